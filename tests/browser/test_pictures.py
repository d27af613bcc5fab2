"""Labels, Walk through and a batch's links, as the browser draws them."""

from itertools import combinations

import numpy as np
import shapely
from playwright.sync_api import expect

import geoprune
from geoprune.explanation.report import explain_at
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
    assert "Pruned" in visitor.hover(visitor.screen_point(misses[-1]["p"]))
    visitor.await_colour(FAULT)
    for miss in misses[1:] + misses[:1]:  # The first would fit the opening view as it is.
        visitor.fill("Vehicle id", miss["vehicle"])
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
