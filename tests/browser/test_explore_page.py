import socket
from urllib.parse import urlsplit

import numpy as np
import pytest

import geoprune
from geoprune.ui.map.palette import BLUE, GREEN, ORANGE, PURPLE
from tests.browser.driver import MAP, vehicle_of

ROLES = "idle", "pruned", "nearest_idle", "kept", "lost", "winner"


def vehicles(visitor):
    return {role: visitor.layer(f"vehicles-{role}") for role in ROLES}


def test_it_opens_on_a_drawn_shared_ride_that_the_engine_decided(visit):
    visitor = visit()
    for colour in (GREEN, BLUE, ORANGE, PURPLE):
        visitor.await_colour(colour)
    visitor.sees("sharing the ride")
    visitor.sees("replayed in order at 2 a second")
    visitor.screenshot("explore")

    run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=400, requests=2_000))
    report = geoprune.explain(run, visitor.params["request"])
    drawn, verdicts = vehicles(visitor), report.verdicts()
    assert sum(map(len, drawn.values())) == 400
    assert {vehicle_of(row) for row in drawn["kept"] + drawn["winner"]} == set(
        verdicts.query("busy and kept").vehicle_id
    )
    assert [vehicle_of(row) for row in drawn["winner"]] == [report.winner]
    bars = visitor.page.locator(".gp-bar b").all_inner_texts()
    assert bars == [str(count) for count in report.funnel.values()]
    assert visitor.layer("route-before") and visitor.layer("route") and visitor.layer("stops")


def test_stepping_changes_the_map_and_going_back_restores_it(visit):
    visitor = visit()
    visitor.await_colour(GREEN)
    opening, circle = visitor.decks[-1], visitor.pixels_of(PURPLE)
    visitor.press("ArrowRight")
    visitor.until(lambda: (visitor.pixels_of(PURPLE) != circle).sum() > 200)
    visitor.press("ArrowLeft")
    assert visitor.decks[-1] == opening
    visitor.click("+5 s")
    assert vehicles(visitor)["pruned"] and visitor.decks[-1] != opening
    visitor.click("−5 s")
    assert visitor.decks[-1] == opening
    box = visitor.page.get_by_test_id("stSlider").bounding_box()
    with visitor.rerun():
        visitor.page.mouse.click(box["x"] + box["width"] * 0.7, box["y"] + box["height"] / 2)
    assert int(visitor.params["request"]) > 10_000
    assert sum(url.endswith(".json") for url in visitor.requested) == 2  # land and streets, once


def test_a_clicked_vehicle_shows_its_ellipses_and_stays_chosen(visit):
    visitor = visit()
    visitor.await_colour(GREEN)
    everyone = np.array(
        [visitor.screen_point(r["p"]) for rs in vehicles(visitor).values() for r in rs]
    )
    box = visitor.page.locator(MAP).bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def elbow_room(row):
        point = visitor.screen_point(row["p"])
        in_view = abs(point[1] - centre[1]) < 180
        return in_view * np.sort(np.hypot(*(everyone - point).T))[1]

    target = max(vehicles(visitor)["pruned"], key=elbow_room)
    orange = visitor.pixels_of(ORANGE).sum()
    visitor.click_place(target["p"])
    visitor.sees(f"Vehicle {vehicle_of(target)}. Pruned:")
    assert visitor.layer("detour-ellipses") and not visitor.layer("route-before")
    visitor.until(lambda: visitor.pixels_of(ORANGE).sum() > orange + 200)
    visitor.screenshot("explore-clicked")
    visitor.press("ArrowRight")
    assert visitor.layer("chosen-label")[0]["label"] == f"Vehicle {vehicle_of(target)}"
    assert visitor.params["vehicle"] == str(vehicle_of(target))


def test_the_camera_holds_until_it_is_refitted(visit):
    visitor = visit()
    visitor.await_colour(GREEN)

    def circle_is_at(mask):
        return (visitor.pixels_of(PURPLE) != mask).sum() < 0.1 * mask.sum()

    fitted, mouse = visitor.pixels_of(PURPLE), visitor.page.mouse
    mouse.move(100, 300)
    mouse.down()
    mouse.move(220, 330, steps=4)
    visitor.page.wait_for_timeout(400)
    mouse.up()
    mouse.wheel(0, 100)
    visitor.until(lambda: not circle_is_at(fitted))
    visitor.page.wait_for_timeout(1500)
    moved = visitor.pixels_of(PURPLE)
    visitor.press("ArrowRight")
    visitor.until(lambda: not circle_is_at(moved))
    visitor.press("ArrowLeft")
    visitor.until(lambda: circle_is_at(moved))
    visitor.click("Refit view")
    visitor.until(lambda: circle_is_at(fitted))


def test_stages_and_switches_redraw_the_map(visit):
    visitor = visit()
    visitor.choose("Box hit")
    box_hits = visitor.page.locator('[data-stage="box_hit"] b').inner_text()
    assert len(vehicles(visitor)["kept"]) == int(box_hits)
    shown = visitor.params["request"]
    visitor.press("ArrowRight")  # The key steps, rather than choosing the next stage.
    visitor.until(lambda: visitor.params["request"] != shown)
    assert visitor.page.get_by_role("radio", name="Box hit").is_checked()
    visitor.choose("Candidates")
    assert not visitor.layer("detour-boxes") and not visitor.layer("kept-ellipses")
    visitor.choose("Boxes")
    visitor.choose("All kept ellipses")
    assert len(visitor.layer("detour-boxes")) == len(visitor.layer("detour-ellipses")) > 0
    kept = vehicles(visitor)["kept"] + vehicles(visitor)["winner"]
    assert {vehicle_of(row) for row in visitor.layer("kept-ellipses")} == {
        vehicle_of(row) for row in kept
    }
    visitor.screenshot("explore-switches")


def test_changing_settings_keeps_the_place_in_time(visit):
    visitor = visit("/?request=3001")
    visitor.page.get_by_role("button", name="Settings").click()
    visitor.select("Preset", "Bound speed too low")
    visitor.sees("may lose feasible vehicles")
    visitor.screenshot("explore-settings")
    assert (visitor.params["request"], visitor.params["bound_speed"]) == ("3001", "25")
    before = vehicles(visitor)
    visitor.select("Index", "R-trees (the paper's)")
    assert (visitor.params["index"], vehicles(visitor)) == ("rtree", before)


def test_playback_draws_moving_trails_and_controls_still_answer(visit):
    visitor = visit()
    visitor.await_colour(GREEN)
    opening = visitor.params["request"]
    visitor.page.get_by_role("button", name="Play").click()
    visitor.until(lambda: int(visitor.params["request"]) > int(opening) + 20)
    trails = [layer for layer in visitor.decks[-1]["layers"] if layer["@@type"] == "TripsLayer"]
    assert sum(len(layer.get("data", [])) for layer in trails) > 200
    assert all(layer["transitions"]["currentTime"] >= 1000 for layer in trails)
    visitor.await_colour(ORANGE, at_least=100)
    visitor.screenshot("explore-playing")
    visitor.page.get_by_text("Boxes", exact=True).click()
    visitor.until(lambda: visitor.layer("request-boxes"))
    visitor.page.get_by_role("button", name="Pause").click()
    visitor.sees("play_arrow")
    visitor.until(lambda: len(vehicles(visitor)["pruned"]) > 100)


def test_the_largest_fleet_draws_some_idle_vehicles_and_says_so(visit):
    visitor = visit("/?vehicles=131072&requests=1000")
    visitor.sees("Drawing 2,00")
    visitor.await_colour(GREEN)


def test_a_step_with_2000_vehicles_sends_under_150_kb(visit):
    visitor = visit("/?vehicles=2000&requests=2000")
    before = visitor.bytes_received
    visitor.press("ArrowRight")
    assert sum(map(len, vehicles(visitor).values())) == 2000
    assert visitor.bytes_received - before <= 150_000


def test_the_server_listens_on_the_loopback_address_alone(server):
    with pytest.raises(OSError):
        socket.create_connection(("127.0.0.2", urlsplit(server.url).port), timeout=5)
