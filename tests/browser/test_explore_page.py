import gzip
import socket
import urllib.request
from urllib.parse import urlsplit

import numpy as np
import pytest
from playwright.sync_api import expect

import geoprune
from geoprune.picture.palette import BLUE, GREEN, ORANGE, PURPLE
from geoprune.picture.streets import streets_of
from geoprune.ui.state.choices import OPENING
from tests.browser.driver import DIRECT, PANE, vehicle_of

ROLES = "idle", "pruned", "nearest_idle", "kept", "lost", "winner"
SHOWN = 756
SMALL = f"/?requests=800&request={SHOWN}"

# After each change of the map's own marks, what the words beside it say.
_WATCH = """map => {
  window.seen = [];
  new MutationObserver(() => seen.push({
    ...map.dataset, story: document.querySelector('[data-slot="story"]').textContent,
  })).observe(map, {attributeFilter: ["data-request"]});
}"""


@pytest.fixture(scope="module")
def run():
    return geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=400, requests=800))


def vehicles(visitor):
    layers = visitor.layers()
    return {role: layers.get(f"vehicles-{role}", []) for role in ROLES}


def shows(visitor, request_id):
    expect(visitor.map).to_have_attribute("data-request", str(request_id))


def clock_s(visitor):
    return float(visitor.map.get_attribute("data-clock-s"))


def entries(visitor):
    return visitor.page.evaluate("history.length")


def centre(locator):
    box = locator.bounding_box()
    return np.array([box["x"] + box["width"] / 2, box["y"] + box["height"] / 2])


def test_it_opens_on_a_drawn_shared_ride_that_the_engine_decided(visit):
    visitor = visit()
    for colour in (GREEN, BLUE, ORANGE, PURPLE):
        visitor.await_colour(colour)
    visitor.sees("sharing the ride")
    visitor.sees("replayed in order at 2 a second")
    visitor.screenshot("explore")

    report = geoprune.explain(
        geoprune.run(geoprune.load_city(), OPENING), visitor.params["request"]
    )
    drawn, verdicts = vehicles(visitor), report.verdicts()
    assert sum(map(len, drawn.values())) == OPENING.vehicles == int(visitor.params["vehicles"])
    assert {vehicle_of(row) for row in drawn["kept"] + drawn["winner"]} == set(
        verdicts.query("busy and kept").vehicle_id
    )
    assert [vehicle_of(row) for row in drawn["winner"]] == [report.winner]
    assert visitor.map.get_attribute("data-winner") == str(report.winner)
    bars = visitor.page.locator(".gp-bar b").all_inner_texts()
    assert bars == [f"{count:,}" for count in report.explanation.funnel().values()]
    assert visitor.layer("route-before") and visitor.layer("route") and visitor.layer("stops")


def test_steps_run_no_script_and_back_undoes_them(visit, run):
    visitor, first = visit(SMALL), run.scenario.request_number(SHOWN)
    ids, page, runs = run.scenario.request_ids[first:], visitor.page, visitor.runs_finished
    opening, circle, before = visitor.layers(), visitor.pixels_of(PURPLE), entries(visitor)
    visitor.map.evaluate(_WATCH)
    visitor.press("ArrowRight")
    assert (visitor.pixels_of(PURPLE) != circle).sum() > 200
    for _ in range(12):  # All but the first are the repeats of a held key.
        page.keyboard.down("ArrowRight")
    page.keyboard.up("ArrowRight")
    shows(visitor, ids[13])
    assert entries(visitor) == before + 2 and visitor.runs_finished == runs
    for seen in page.evaluate("seen"):
        assert geoprune.explain(run, seen["request"]).outcome in seen["story"]
        assert f"Request {seen['request']} at" in seen["story"]

    with visitor.rerun():  # Another question drops the step that was read ahead.
        visitor.map.evaluate("({map}) => map.setOption('hover', null)")
    asked = visitor.frames_asked
    visitor.map.evaluate("({map}) => { for (let i = 0; i < 20; i++) map.send({by: 1}) }")
    shows(visitor, ids[33])
    assert visitor.frames_asked == asked + 2  # No queue builds up, and no step is lost.

    for expected in (14, 13, 1, 0):
        page.go_back()
        shows(visitor, ids[expected])
    page.go_forward()
    shows(visitor, ids[1])
    visitor.press("ArrowLeft")
    assert visitor.layers() == opening
    visitor.more().click("+5 s")
    assert vehicles(visitor)["pruned"] and visitor.layers() != opening
    visitor.click("−5 s")
    assert visitor.layers() == opening

    box, before = page.get_by_role("slider", name="Clock").bounding_box(), entries(visitor)
    page.mouse.move(box["x"] + 9, box["y"] + box["height"] / 2)
    page.mouse.down()
    for share in (0.1, 0.2):
        was_s = clock_s(visitor)
        page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        visitor.settle()
        assert clock_s(visitor) == int(page.locator("[data-clock]").input_value()) != was_s
    page.mouse.up()
    assert entries(visitor) == before + 1
    assert sum("/ground?" in url for url in visitor.requested) == 1


def test_a_step_is_read_ahead_and_is_dropped_if_the_view_changes(visit, run):
    visitor, first = visit(SMALL), run.scenario.request_number(SHOWN)
    ids, page = run.scenario.request_ids[first:], visitor.page
    with page.expect_request_finished(lambda asked: f"request={ids[1]}&" in asked.url):
        page.keyboard.press("ArrowRight")
    page.route("**/frame?*", lambda route: route.abort())
    with page.expect_event("requestfailed"):
        visitor.press("ArrowRight")
    shows(visitor, ids[2])
    assert visitor.map.get_attribute("data-winner") == str(geoprune.explain(run, ids[2]).winner)
    page.unroute("**/frame?*")
    with page.expect_request_finished(lambda asked: f"request={ids[3]}&" in asked.url):
        visitor.press("ArrowRight")  # Reading this one ahead has failed.
    shows(visitor, ids[3])
    plain = set(visitor.layers())
    visitor.more().choose("All kept ellipses")
    added = set(visitor.layers()) - plain
    visitor.press("ArrowRight")
    shows(visitor, ids[4])
    assert added and added <= set(visitor.layers())


def test_a_vehicle_is_hovered_clicked_and_picked_by_keyboard(visit, run):
    visitor = visit(SMALL)
    everyone = visitor.screen_points(
        row["p"] for rows in vehicles(visitor).values() for row in rows
    )
    pruned = vehicles(visitor)["pruned"]
    points, middle = visitor.screen_points(row["p"] for row in pruned), centre(visitor.map)
    room = [(abs(p - middle).max() < 180) * np.sort(np.hypot(*(everyone - p).T))[1] for p in points]
    target = pruned[np.argmax(room)]
    name = vehicle_of(target)
    verdict = f"Vehicle {name}. {geoprune.explain(run, SHOWN).vehicle(name)['message']}"

    route, before = visitor.layer("route"), entries(visitor)
    assert visitor.hover(visitor.screen_point(target["p"])) == verdict
    assert visitor.layer("route") != route and "vehicle" not in visitor.params
    visitor.screenshot("explore-hovered")
    assert visitor.hover((5, 5)) == "" and visitor.layer("route") == route
    assert entries(visitor) == before

    visitor.click_place(target["p"])
    visitor.sees(verdict)
    visitor.more().page.get_by_label("Follow").check()
    visitor.press("ArrowRight")
    assert visitor.params["vehicle"] == str(name)
    (ring,) = visitor.layer("chosen-dot")
    assert visitor.screen_point(ring["p"]) == pytest.approx(
        centre(visitor.page.locator(PANE)), abs=1
    )

    camera = visitor.camera
    with visitor.rerun():
        visitor.page.reload()
    assert visitor.camera == pytest.approx(camera, abs=0.01)
    expect(visitor.page.get_by_label("Follow")).to_be_checked()

    visitor.press("Escape")
    assert "vehicle" not in visitor.params
    visitor.page.locator(PANE).focus()
    visitor.press("ArrowDown")
    visitor.sees(f"Vehicle {visitor.map.get_attribute('data-winner')}. Winner")
    visitor.more().fill("Vehicle id", "<b>7")
    visitor.sees('no vehicle "<b>7"')
    visitor.fill("Vehicle id", 7)
    visitor.sees("Vehicle 7. ")


def test_the_request_is_decided_again_during_a_drag(visit):
    visitor = visit(SMALL)
    page, real, before = visitor.page, visitor.layers(), entries(visitor)
    runs, camera, winners = visitor.runs_finished, visitor.camera, set()
    start = centre(page.get_by_test_id("pickup-handle"))
    page.mouse.move(*start)
    page.mouse.down()
    for way in ([10, 40], [40, -30], [20, -90]):
        page.mouse.move(*(start + way), steps=3)
        visitor.settle()
        winners.add(visitor.map.get_attribute("data-winner"))
        pickup = visitor.screen_point(visitor.layer("request-ends")[0]["p"])
        assert pickup == pytest.approx(start + way, abs=15)
    visitor.sees("What if: A new request")
    visitor.screenshot("explore-dragged")
    page.mouse.up()
    assert len(winners) > 1 and visitor.camera == camera
    assert (entries(visitor), visitor.runs_finished) == (before + 1, runs)
    visitor.click("Back to the real request")
    assert visitor.layers() == real

    rim = centre(page.get_by_test_id("rim-handle"))
    page.mouse.move(*rim)
    page.mouse.down()
    page.mouse.move(*(rim + start) / 2, steps=2)
    visitor.settle()
    assert float(visitor.params["if_wait"]) == pytest.approx(120, abs=5)
    page.mouse.up()

    page.mouse.down()
    page.mouse.move(*start, steps=2)
    page.mouse.up()
    visitor.settle()
    assert np.hypot(*(centre(page.get_by_test_id("rim-handle")) - start)) > 20

    page.get_by_test_id("dropoff-handle").focus()
    x, _ = centre(page.get_by_test_id("dropoff-handle"))
    for _ in range(2):
        visitor.press("ArrowLeft")
    assert centre(page.get_by_test_id("dropoff-handle"))[0] == pytest.approx(x - 32, abs=12)
    shows(visitor, SHOWN)
    assert {"if_wait", "if_to"} <= set(visitor.params)


def test_the_camera_goes_to_each_request_until_it_is_moved(visit):
    visitor = visit(SMALL)
    page, cameras = visitor.page, []
    box = page.locator(PANE).bounding_box()
    for _ in range(4):
        visitor.press("ArrowRight")
        ends = visitor.screen_points(row["p"] for row in visitor.layer("request-ends"))
        assert (abs(ends - centre(visitor.map)) < [box["width"] / 2, box["height"] / 2]).all()
        cameras.append(visitor.camera)
    assert len({str(camera) for camera in cameras}) > 1

    page.mouse.move(box["x"] + 30, box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 150, box["y"] + 90, steps=4)
    page.mouse.up()
    visitor.until(lambda: visitor.camera["longitude"] < cameras[-1]["longitude"])
    page.mouse.wheel(0, 100)
    visitor.until(lambda: visitor.camera["zoom"] < cameras[-1]["zoom"])
    zoom = visitor.camera["zoom"]
    page.get_by_role("button", name="Zoom in").click()
    visitor.settle()
    moved = visitor.camera
    assert moved["zoom"] == zoom + 1 and "if_from" not in visitor.params

    scale = page.locator(".gp-scale")
    number, unit = scale.inner_text().split()
    lon, lat = moved["longitude"], moved["latitude"]
    degrees = float(number) * (1000 if unit == "km" else 1) / 111_195
    (_, south), (_, north) = visitor.screen_points([[lon, lat], [lon, lat + degrees]])
    assert scale.bounding_box()["width"] == pytest.approx(south - north, abs=1)

    visitor.press("ArrowLeft")
    assert visitor.camera == moved
    linked = [float(part) for part in visitor.params["camera"].split(",")]
    assert linked == pytest.approx([lon, lat, moved["zoom"]], abs=0.01)
    page.get_by_role("button", name="Refit view").click()
    visitor.until(lambda: visitor.camera != moved and "camera" not in visitor.params)


def test_stages_and_switches_redraw_the_map(visit):
    visitor = visit(SMALL)
    page = visitor.page
    with visitor.rerun():
        page.locator('[data-stage="box_hit"]').click()
    box_hits = page.locator('[data-stage="box_hit"] b').inner_text()
    assert len(vehicles(visitor)["kept"]) == int(box_hits)
    visitor.press("ArrowRight")
    assert visitor.params["request"] != str(SHOWN) and visitor.params["stage"] == "box_hit"
    assert not visitor.layer("detour-boxes") and not visitor.layer("kept-ellipses")
    visitor.more().choose("Boxes")
    visitor.choose("All kept ellipses")
    layers = visitor.layers()
    with visitor.rerun():
        page.reload()
    assert visitor.layers() == layers
    with visitor.rerun():
        visitor.more().page.get_by_label("Stage", exact=True).select_option("candidate")
    assert "stage" not in visitor.params
    assert len(visitor.layer("detour-boxes")) == len(visitor.layer("detour-ellipses")) > 0
    kept = vehicles(visitor)["kept"] + vehicles(visitor)["winner"]
    assert {vehicle_of(row) for row in visitor.layer("kept-ellipses")} == {
        vehicle_of(row) for row in kept
    }
    visitor.screenshot("explore-switches")


def test_settings_stand_beside_the_map_and_keep_the_place_in_time(visit):
    visitor = visit(SMALL)
    visitor.press("ArrowRight")
    shown, before = visitor.params["request"], vehicles(visitor)
    visitor.click("Settings")
    visitor.select("Index", "R-trees (the paper's)")
    assert (visitor.params["index"], vehicles(visitor)) == ("rtree", before)
    visitor.select("Index", "Compiled grid (fast)")
    visitor.select("Preset", "Bound speed too low")
    visitor.sees("may lose feasible vehicles")
    visitor.screenshot("explore-settings")
    assert (visitor.params["request"], visitor.params["bound_speed"]) == (shown, "25")
    live, settings = (
        visitor.page.locator(s).bounding_box() for s in (".gp-live", ".st-key-settings")
    )
    assert live["x"] + live["width"] <= settings["x"]

    visitor.select("City", "Coquimbo")
    visitor.until(lambda: visitor.camera["latitude"] < 0)
    visitor.page.go_back()
    visitor.until(lambda: visitor.camera["latitude"] > 0)
    shows(visitor, shown)


def test_play_drives_every_vehicle_where_the_engine_has_it(visit):
    rules = {"stop_time_s": 30, "rebalance_s": 10, "batch_s": 2, "max_wait_s": 60}
    run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=400, requests=900, **rules))
    visitor = visit("/?requests=900&stop_time=30&rebalance=10&batch=2&max_wait=60&time=100")
    page, before, runs = visitor.page, entries(visitor), visitor.runs_finished
    read = """({map, dataset}) => JSON.stringify([dataset.clockS, map.panes[0].layers
      .filter(layer => layer.id.startsWith("driving-")).flatMap(layer => layer.data)])"""
    page.get_by_role("button", name="Play").click()
    for past_s in (101, 117):  # The second is in the next stretch of tracks.
        visitor.until(lambda past_s=past_s: clock_s(visitor) > past_s)
        clock, rows = page.evaluate("JSON.parse", visitor.map.evaluate(read))
        fleet = run.fleet_at(round(1000 * float(clock)))
        drawn = [row["p"] for row in sorted(rows, key=vehicle_of)]
        truth = streets_of(run.scenario.city.network).positions(fleet)
        assert drawn == pytest.approx(truth, abs=2e-5)
    assert visitor.layer("driving-standing") and visitor.layer("riders-waiting")
    assert visitor.layer("driving-rebalancing")
    visitor.sees("Rebalancing")
    visitor.screenshot("explore-playing")
    visitor.more().page.get_by_text("Boxes", exact=True).click()
    visitor.until(lambda: visitor.layer("request-boxes"))
    visitor.click("Pause")
    assert sum(map(len, vehicles(visitor).values())) == 400
    assert float(visitor.params.get("time", clock_s(visitor))) == clock_s(visitor)
    assert (entries(visitor), visitor.runs_finished) == (before + 1, runs)
    page.go_back()
    expect(visitor.map).to_have_attribute("data-clock-s", "100")

    page.emulate_media(reduced_motion="reduce")
    visitor.settle()
    visitor.map.evaluate(_WATCH)
    page.get_by_role("button", name="Play").click()
    visitor.until(lambda: clock_s(visitor) >= 110)
    assert {float(seen["clockS"]) % 5 for seen in page.evaluate("seen")} == {0}


def test_space_plays_after_a_click_and_a_time_can_be_typed(visit, run):
    visitor = visit(SMALL)
    visitor.click("Next request")
    visitor.page.keyboard.press("Space")
    visitor.sees("Pause")
    visitor.press("Space")
    visitor.fill("Time", "0:02:05")
    assert clock_s(visitor) == 125 and "clock" not in visitor.params
    expect(visitor.page.get_by_label("Time", exact=True)).to_have_value(run.scenario.clock(125_000))


def test_the_largest_fleet_draws_some_idle_vehicles_and_says_so(visit):
    visitor = visit("/?vehicles=131072&requests=1000")
    visitor.sees("Drawing 2,00")
    visitor.await_colour(GREEN)


def test_a_step_with_2000_vehicles_sends_at_most_40_kb(server):
    address = f"{server.url}/api/explore/frame?vehicles=2000&requests=2000&time=900&by=1"
    sent = DIRECT.open(urllib.request.Request(address, headers={"Accept-Encoding": "gzip"})).read()
    assert len(sent) <= 40_000 and len(gzip.decompress(sent)) > 2000 * 10


def test_the_server_listens_on_the_loopback_address_alone(server):
    with pytest.raises(OSError):
        socket.create_connection(("127.0.0.2", urlsplit(server.url).port), timeout=5)
