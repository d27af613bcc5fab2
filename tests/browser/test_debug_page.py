import io
import json

import pandas as pd
import pytest
from playwright.sync_api import expect

from geoprune.picture.palette import GREEN, MAGENTA
from tests.browser.driver import vehicle_of

SCARCE = "/debug?vehicles=100&requests=1000"


def click_cell(visitor, x, y):
    """Tables are drawn on a canvas, so a cell is known only by its place."""
    box = visitor.page.get_by_test_id("data-grid-canvas").bounding_box()
    visitor.page.mouse.move(box["x"] + x, box["y"] + y)
    visitor.page.wait_for_timeout(300)
    with visitor.rerun():
        visitor.page.mouse.click(box["x"] + x, box["y"] + y, delay=60)


def download(visitor, label):
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name=label).click()
    return started.value.path().read_bytes()


def test_from_an_unserved_request_to_serving_it_and_passing_it_on(visit):
    visitor = visit(SCARCE)
    visitor.choose("Find a request")
    click_cell(visitor, 200, 35 + 14)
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
    click_cell(visitor, 260, 35 + 28 * 2 + 14)
    chosen = visitor.params["vehicle"]
    assert visitor.layer("chosen-label")[0]["label"].startswith(f"Vehicle {chosen}")
    winner = visitor.layer("vehicles-winner")[0]
    assert str(vehicle_of(winner)) != chosen
    visitor.click_place(winner["p"])
    visitor.sees(f"Vehicle {vehicle_of(winner)}. Winner")
    first_cell = visitor.page.get_by_test_id("glide-cell-1-0")
    visitor.until(lambda: first_cell.text_content() == str(vehicle_of(winner)))
    click_cell(visitor, 16, 35 + 14)  # The map ticked this row, so a click unticks it.
    visitor.until(lambda: "vehicle" not in visitor.params)


def test_one_vehicle_in_depth(visit):
    visitor = visit("/debug?panel=schedule&requests=1000&stop_time=30&strict_detour=1")
    visitor.sees("Seconds after the request")
    visitor.until(lambda: "Departure" in visitor.page.get_by_test_id("stDataFrame").text_content())
    visitor.screenshot("debug-schedule")
    visitor.choose("Legs")
    visitor.click("Leg 2")
    visitor.until(
        lambda: visitor.layer("detour-ellipses")[0]["t"].startswith("Detour ellipse of leg 2")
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
    visitor.fill("Vehicle id", vehicle_of(visitor.layer("vehicles-lost")[0]))
    visitor.sees("km/h would have kept it")
    visitor.screenshot("debug-lost")


def test_downloads(visit, tmp_path):
    visitor = visit("/debug?requests=1000")
    winner = vehicle_of(visitor.layer("vehicles-winner")[0])
    visitor.page.get_by_role("button", name="Share").click()
    table = pd.read_csv(io.BytesIO(download(visitor, "Verdicts as CSV")))
    assert len(table) == 400 and table.query("reason == 'winner'").vehicle_id.tolist() == [winner]
    assert json.loads(download(visitor, "Verdicts as JSON"))["winner"] == winner
    features = json.loads(download(visitor, "Scene as GeoJSON"))["features"]
    kinds = [(f["properties"]["layer"], f["geometry"]["type"]) for f in features]
    assert sum(layer.startswith("vehicles-") for layer, _ in kinds) == 400
    assert {("waiting-circle", "Polygon"), ("route", "LineString")} <= set(kinds)

    (tmp_path / "map.html").write_bytes(download(visitor, "Map as offline HTML"))
    visitor.context.set_offline(True)
    visitor.requested.clear()
    visitor.page.goto((tmp_path / "map.html").as_uri())
    visitor.until(
        lambda: (abs(visitor.map_pixels(selector="#map") - GREEN).max(2) < 14).sum() > 200
    )
    visitor.sees(f"Vehicle {winner} wins")
    visitor.screenshot("debug-offline")
    assert [url for url in visitor.requested if url.startswith("http")] == []


def test_a_mangled_link_falls_back_with_notes(visit):
    visitor = visit("/debug?vehicles=-4&detour=nan&request=<b>x&vehicle=9999&if_from=1&panel=zzz")
    for note in ('vehicles "-4"', 'detour "nan"', 'no request "<b>x"', 'no vehicle "9999"'):
        visitor.sees(note)
    visitor.sees('There is no panel "zzz"')
    visitor.await_colour(GREEN)
    visitor.fill("Request id", "nope")
    visitor.sees('no request "nope"')
    visit("/debug?city=own&request=5").sees("uploads are private")
