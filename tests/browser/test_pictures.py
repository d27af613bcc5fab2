"""Labels, Walk through and a batch's links, as the browser draws them."""

from itertools import combinations

import numpy as np
import shapely
from playwright.sync_api import expect

import geoprune
from geoprune.explanation.sources import explain_at
from geoprune.explanation.verdicts import reason_of
from geoprune.picture.palette import FAULT
from tests.browser.driver import PANE

_BOXES = """parts => parts.map(part => {
  const {left, top, right, bottom} = part.getBoundingClientRect();
  return [part.textContent, [left, top, right, bottom]];
})"""


def boxes(visitor, selector):
    found = visitor.page.locator(selector).evaluate_all(_BOXES)
    return [(text, shapely.box(*corners)) for text, corners in found]


def assert_labels_are_legible(visitor):
    chips, [(_, pane)] = boxes(visitor, ".gp-labels b"), boxes(visitor, PANE)
    rows = [row for rows in visitor.layers().values() for row in rows if row.get("stays")]
    assert {row["label"] for row in rows} <= {text for text, _ in chips}
    assert all(pane.contains(chip) for _, chip in chips)
    assert not [(a, b) for (a, one), (b, other) in combinations(chips, 2) if one.overlaps(other)]
    named = shapely.points(visitor.screen_points(row["p"] for row in rows))
    assert not any(chip.contains(point) for _, chip in chips for point in named)


def test_near_misses_show_why_and_a_walk_plays_by_itself(visit):
    visitor = visit()
    visitor.sees("Point at a vehicle")
    misses, camera = visitor.layer("near-misses"), visitor.camera
    assert not visitor.pixels_of(FAULT).any()
    names = visitor.page.locator(".gp-labels textPath").all_text_contents()
    assert {name.split(":")[0] for name in names} >= {
        "Waiting circle",
        "Request ellipse",
        "Detour ellipse",
    }
    assert f"Vehicle {misses[-1]['vehicle']}." in visitor.hover(
        visitor.screen_point(misses[-1]["p"])
    )
    visitor.await_colour(FAULT)
    for miss in misses[1:] + misses[:1]:  # The first would fit the opening view as it is.
        visitor.more().fill("Vehicle id", miss["vehicle"])
        assert_labels_are_legible(visitor)
        focus = visitor.screen_points(visitor.map.evaluate("({map}) => map.frame.focus"))
        assert boxes(visitor, PANE)[0][1].contains(shapely.multipoints(focus))
        assert visitor.camera != camera
        camera = visitor.camera

    visitor.page.mouse.move(0, 0)
    visitor.click("Walk through")
    visitor.sees("2/7 Boxes")
    assert "vehicle" not in visitor.params
    visitor.click("The stage before")
    visitor.sees("1/7 Start")
    visitor.press("ArrowRight")
    expect(visitor.page.locator(".gp-walk")).to_have_count(0)


def test_a_first_visit_is_told_a_story_that_a_click_ends_and_a_link_skips(visit):
    visitor = visit("/?vehicles=60&requests=200")
    page = visitor.page
    assert not page.locator(".gp-story").count()
    visitor.open("/", skips_story=False).sees("A rider asks")
    visitor.sees("show how far")
    with visitor.rerun():
        page.locator(PANE).click(position={"x": 60, "y": 300})
    visitor.sees("drag me")
    assert "if_from" not in visitor.params and not page.locator(".gp-story").count()

    winner, timeline = visitor.map.get_attribute("data-winner"), page.get_by_test_id("timeline")
    expect(timeline).to_be_in_viewport(ratio=1)
    timeline.locator(".gp-stop circle").first.hover(force=True)
    visitor.settle()
    (stop,), (ellipse,) = (visitor.layer(f"marked-{name}") for name in ("stops", "detour-ellipses"))
    assert (stop["p"], ellipse) == (
        visitor.layer("stops")[0]["p"],
        visitor.layer("detour-ellipses")[0],
    )

    # What is on top gets the pointer: a label stands for its vehicle, and a stop hides a faded one.
    miss = visitor.layer("near-misses")[0]
    for words, vehicle in ((miss["label"], str(miss["vehicle"])), (f"{winner} wins", winner)):
        [(_, label)] = [it for it in boxes(visitor, ".gp-labels b") if words in it[0]]
        with visitor.rerun():
            page.mouse.click(*label.centroid.coords[0])
        assert visitor.params["vehicle"] == vehicle and "if_from" not in visitor.params
        page.mouse.move(0, 0)
        visitor.settle()
        stops = visitor.screen_points(row["p"] for row in visitor.layer("stops"))
        ends = visitor.screen_points(row["p"] for row in visitor.layer("request-ends"))
        clearest = stops[np.linalg.norm(stops[:, None] - ends, axis=2).min(axis=1).argmax()]
        assert "Stop " in visitor.hover(clearest.tolist())
        page.mouse.move(0, 0)
        visitor.press("Escape")


def test_a_vehicle_that_its_batch_took_leads_to_the_request_that_got_it(visit):
    run = geoprune.run(
        geoprune.load_city(), geoprune.Settings(vehicles=60, requests=200, batch_s=5)
    )
    explanation, vehicle = next(
        (explanation, vehicle)
        for explanation in (explain_at(run, number) for number in range(200))
        for vehicle in np.flatnonzero(explanation.feasible).tolist()
        if reason_of(explanation, vehicle) == "taken_by_batch"
    )
    own, taker = (
        explanation.request_id(r.number)
        for r in (explanation.request, explanation.taken_by(vehicle))
    )
    visitor = visit(f"/?vehicles=60&requests=200&batch=5&request={own}&vehicle={vehicle}")
    assert_labels_are_legible(visitor)
    visitor.click(f"Open request {taker}")
    visitor.sees(f"Vehicle {vehicle} takes it")
    assert visitor.params["request"] == str(taker)
    visitor.click("Unselect")
    assert len(visitor.layer("batch-pairs")) == len(explanation.round.matches)
