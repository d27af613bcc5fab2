import pytest
from playwright.sync_api import expect

from geoprune.lessons.gallery import examples
from geoprune.picture.palette import GREEN, MAGENTA
from geoprune.snapshots import to_json
from tests.browser.driver import vehicle_of

SCARCE = "/debug?vehicles=100&requests=1000"


def open_second_request(visitor):
    """The table is a canvas, which takes clicks only some time after it is in the page."""
    wanted = visitor.until(visitor.page.get_by_test_id("glide-cell-0-1").text_content)

    def click():
        visitor.page.get_by_test_id("stDataFrame").click(position={"x": 200, "y": 77}, delay=60)
        visitor.page.wait_for_timeout(500)
        visitor.settle()
        return visitor.params["request"] == wanted

    visitor.until(click)


def fits_sideways(visitor):
    return visitor.page.locator(".gp-choices").evaluate("box => box.scrollWidth <= box.clientWidth")


def test_from_an_unserved_request_to_serving_it_and_passing_it_on(visit):
    visitor = visit(f"{SCARCE}&vehicle=3")
    visitor.choose("Find a request")
    visitor.click("Open the first")
    visitor.sees("Unserved:")
    visitor.until(lambda: "vehicle" not in visitor.params)
    open_second_request(visitor)
    visitor.sees("Unserved:")
    visitor.choose("Verdicts")
    visitor.screenshot("debug-unserved")
    visitor.click("Nearest miss 1")
    visitor.sees("It could with a wait limit of")
    visitor.screenshot("debug-miss")
    visitor.click("Try a wait of")
    served = f"Vehicle {visitor.params['vehicle']} takes it"
    visitor.sees(served)

    other = visit(visitor.page.url)
    other.sees(served)
    assert other.params == visitor.params
    assert other.layers() == visitor.layers()
    other.click("Back to the real request")
    other.sees("Unserved:")


def test_the_table_and_the_map_choose_the_same_vehicle(visit):
    visitor = visit("/debug?requests=1000")
    rows = visitor.page.get_by_test_id("verdicts").locator("[data-choice]")
    chosen = rows.nth(2).get_attribute("data-choice")
    rows.nth(2).click()
    visitor.sees(f"Vehicle {chosen}. ")
    visitor.until(
        lambda: visitor.layer("chosen-label")[0]["label"].startswith(f"Vehicle {chosen}\n")
    )
    assert visitor.params["vehicle"] == chosen
    winner = visitor.layer("vehicles-winner")[0]
    assert str(vehicle_of(winner)) != chosen
    visitor.settle()
    visitor.click_place(winner["p"])
    visitor.sees(f"Vehicle {vehicle_of(winner)}. Winner")
    expect(rows.get_by_role("button", pressed=True)).to_have_text(str(vehicle_of(winner)))
    rows.first.click()  # The map chose this row, so a click lets it go.
    visitor.until(lambda: "vehicle" not in visitor.params)
    visitor.click("Later rows")
    visitor.sees("101 to 200 of 400")


def test_one_vehicle_in_depth(visit):
    visitor = visit("/debug?panel=schedule&requests=1000&stop_time=30&strict_detour=1")
    expect(visitor.page.get_by_test_id("timeline")).to_be_in_viewport(ratio=1)
    visitor.page.locator(".gp-stop[data-kind]").first.dispatch_event("pointerover")
    visitor.until(lambda: visitor.layer("marked-detour-ellipses"))
    visitor.sees("Departure")
    assert fits_sideways(visitor)
    visitor.screenshot("debug-schedule")
    visitor.choose("Legs")
    visitor.click("Leg 2")
    visitor.until(
        lambda: (
            [row["t"][:23] for row in visitor.layer("detour-ellipses")]
            == ["Detour ellipse of leg 2"]
        )
    )
    assert len(visitor.layer("detour-boxes")) == 1 < len(visitor.layer("reachable-streets"))
    visitor.sees("GeoPrune keeps it, as")
    visitor.screenshot("debug-legs")
    visitor.choose("Slots")
    visitor.sees("keeps every limit")
    best = visitor.layer("route")
    visitor.page.locator('[data-choice="0-0"]').click()
    visitor.sees("On the map, pickup first, drop-off first:")
    visitor.until(lambda: visitor.layer("route") != best)
    visitor.screenshot("debug-slots")
    visitor.open(visitor.page.url).sees("On the map, pickup first, drop-off first:")


def test_the_best_slot_is_in_sight(visit):
    visitor = visit("/debug?requests=1700&request=2050&vehicle=320&panel=slots", size=(1440, 800))
    expect(visitor.page.get_by_role("button", name="its best")).to_be_in_viewport(ratio=1)


def test_one_click_on_an_empty_spot_starts_a_request_there(visit):
    visitor = visit("/debug?panel=what-if&vehicles=1&requests=100")
    pickup, dropoff = (row["p"] for row in visitor.layer("request-ends"))
    between = [(pickup[0] + dropoff[0]) / 2, (pickup[1] + dropoff[1]) / 2]
    visitor.click_place(between)
    visitor.sees("What if: A new request")
    ends = [row["p"] for row in visitor.layer("request-ends")]
    assert ends == [pytest.approx(between, abs=0.002), dropoff] and ends[0] != pickup
    party = visitor.page.get_by_label("Party size")
    party.fill("3")
    with visitor.rerun():
        visitor.page.evaluate("dispatchEvent(new PopStateEvent('popstate'))")  # The script reruns.
    assert party.input_value() == "3" and "if_party" not in visitor.params
    visitor.fill("Party size", 5)
    visitor.sees("too large for any vehicle")


def test_wrongly_pruned_vehicles_stand_out(visit):
    visitor = visit("/debug?bound_speed=20&requests=1000&panel=find")
    visitor.choose("Feasible vehicle lost")
    visitor.click("Open the first")
    visitor.choose("Verdicts")
    visitor.await_colour(MAGENTA)
    visitor.sees("(kept at ")
    assert fits_sideways(visitor)
    visitor.fill("Vehicle id", vehicle_of(visitor.layer("vehicles-lost")[0]))
    visitor.sees("km/h would have kept it")
    visitor.screenshot("debug-lost")


def test_a_snapshots_file_with_long_ids_opens_with_its_panels(visit, tmp_path):
    snapshot = examples()["low-bound"].snapshot
    names = [f"drt_veh_of_the_northern_depot_5_{number}" for number in (1, 2)]
    fleet = [
        one._replace(vehicle_id=name) for one, name in zip(snapshot.vehicles, names, strict=True)
    ]
    (tmp_path / "case.json").write_text(to_json(snapshot.replace(vehicles=tuple(fleet))))
    visitor = visit("/debug?panel=find&vehicles=1&requests=100")
    visitor.page.get_by_text("A decision from a file").click()
    visitor.page.locator("input[type=file]").set_input_files(tmp_path / "case.json")
    visitor.sees(f"Vehicle {names[1]} takes it")
    visitor.choose("Verdicts")
    expect(visitor.page.get_by_test_id("verdicts").get_by_role("button")).to_have_text(names[::-1])
    assert fits_sideways(visitor)
    visitor.screenshot("debug-snapshot")
    visitor.choose("What if")
    visitor.fill("Wait limit (s)", 30)
    visitor.sees("Unserved:")
    visitor.click("Edit this moment")
    expect(visitor.page.get_by_test_id("vehicle-handle")).to_have_count(2)
    visitor.sees("Unserved:")


def test_a_mangled_link_falls_back_with_notes(visit):
    visitor = visit("/debug?vehicles=-4&detour=nan&request=<b>x&vehicle=9999&if_from=1&panel=zzz")
    for note in ('vehicles "-4"', 'detour "nan"', 'no request "<b>x"', 'no vehicle "9999"'):
        visitor.sees(note)
    visitor.sees('There is no panel "zzz"')
    visitor.await_colour(GREEN)
    visitor.fill("Request id", "nope")
    visitor.sees('no request "nope"')
    visit("/debug?city=own&request=5").sees("uploads are private")
