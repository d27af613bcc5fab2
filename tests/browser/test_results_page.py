import json
import re
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

import geoprune
from geoprune import wording
from geoprune.results.figures import FIGURES
from tests.browser.driver import serve
from tests.results.conftest import TRIPS, run_on, street

SMALL = "/results?vehicles=40&requests=300"


@pytest.fixture(scope="module")
def results():
    settings = geoprune.Settings(vehicles=40, requests=300)
    return geoprune.report(geoprune.run(geoprune.load_city(), settings))


def shows_figures(visitor, results):
    figures = results.figures
    expected = [
        FIGURES["served_share"].show(figures["served_share"]),
        wording.duration(1000 * round(figures["mean_wait_s"])),
        FIGURES["saved_share"].show(figures["saved_share"]),
        f"{results.funnel().pruned_share:.1%}",
    ]
    expect(visitor.page.locator(".gp-headline b")).to_have_text(expected)


def marks(visitor, kind, chart=0):
    charts = visitor.page.get_by_test_id("stVegaLiteChart")
    return charts.nth(chart).locator(f".mark-{kind}.role-mark > path[aria-label]")


def opens_in_debug(visitor, link):
    request_id = link.inner_text()
    link.click()
    visitor.sees(f"Request {request_id}")
    assert "/debug" in visitor.page.url and visitor.params["request"] == request_id


def test_a_span_filters_the_rest_and_its_requests_open_in_debug(visit, results):
    visitor = visit(SMALL)
    page = visitor.page
    shows_figures(visitor, results)
    expect(marks(visitor, "rect").first).to_be_visible()
    box = page.get_by_test_id("stVegaLiteChart").first.bounding_box()
    page.mouse.move(box["x"] + 90, box["y"] + 70)
    page.mouse.down()
    page.mouse.move(box["x"] + 160, box["y"] + 70, steps=3)
    page.mouse.up()
    span = results.between(
        *map(float, visitor.until(lambda: visitor.params.get("span")).split("-"))
    )
    assert 0 < len(span.rides) < 300
    shows_figures(visitor, span)

    visitor.choose("Why unserved")
    visitor.sees(f"{len(span.causes())} of {len(span.rides)} requests went unserved")
    visitor.sees(span.what_would_help()[next(iter(span.unserved()))])
    opens_in_debug(visitor, page.get_by_test_id("requests").get_by_role("link").first)
    visitor.sees("Unserved:")
    page.go_back()
    shows_figures(visitor, span)
    visitor.click("Only from")
    shows_figures(visitor, results)

    visitor.choose("Pruning")
    visitor.sees(str(results.funnel()))
    visitor.choose("All figures")
    marks(visitor, "rect").last.click()
    expect(page.get_by_test_id("requests")).to_contain_text(re.compile("waited [34] min"))

    visitor.click("Share")
    with page.expect_download() as download:
        page.get_by_role("button", name="Tracks for kepler.gl").click()
    assert Path(download.value.path()).read_bytes() == results.tracks_geojson()


def test_a_hexagon_lists_its_requests(visit, results):
    visitor = visit(f"{SMALL}&view=where")
    table = results.hexagons()
    assert len(visitor.layer("hexagons")) == len(table)
    hexagon = table["requests"].sort_values().index[-3]
    centre = table.loc[hexagon, ["lon", "lat"]].tolist()
    inside = results.run.scenario.request_ids[results.grid.of_request == hexagon]
    assert f"Requests: {len(inside)}" in visitor.hover(visitor.screen_point(centre))
    visitor.click_place(centre)
    links = visitor.page.get_by_test_id("requests").get_by_role("link")
    assert sorted(map(int, links.all_inner_texts())) == sorted(inside)
    before = visitor.layer("hexagons")
    visitor.click("Mean wait", role="radio")
    shaded = visitor.until(lambda: (now := visitor.layer("hexagons")) != before and now)
    opens_in_debug(visitor, links.last)
    visitor.page.go_back()
    expect(links).to_have_count(len(inside))
    assert visitor.layer("hexagons") == shaded


def test_a_vehicle_s_marks_lead_to_its_moments_and_decisions(visit, results):
    visitor = visit(f"{SMALL}&view=vehicle&vehicle=7")
    taken = results.requests_table().query("vehicle_id == 7")
    visitor.sees(f"it took {len(taken)} request")
    stops = np.array([row["p"] for row in visitor.layer("track-stops")])
    for end in "origin", "destination":
        for place in taken[[f"{end}_lon", f"{end}_lat"]].to_numpy():
            assert abs(stops - place).sum(axis=1).min() < 2e-5
    marks(visitor, "symbol").last.click()
    visitor.until(lambda: "/debug" in visitor.page.url)
    assert visitor.params["request"] == str(taken["request_id"].iloc[-1])
    assert visitor.params["vehicle"] == "7"
    visitor.page.go_back()
    marks(visitor, "rect").last.click()
    visitor.until(lambda: "/results" not in visitor.page.url)
    assert float(visitor.params["time"]) == taken["dropoff_s"].max()


def test_pin_a_run_then_size_the_fleet_and_see_what_changed(visit, results):
    visitor = visit(f"{SMALL}&view=change")
    visitor.click("Pin this run")
    visitor.sees("This run is pinned")
    visitor.choose("Fleet size")
    visitor.click("Find the fleet")
    city, settings = results.run.scenario.city, results.run.scenario.settings
    found = geoprune.size(city, settings, serve=0.95)
    visitor.sees(str(found))
    visitor.screenshot("results-size")
    with visitor.rerun():
        visitor.page.reload()
    visitor.sees(str(found))
    visitor.click(f"Run with {found.vehicles} vehicles")
    larger = geoprune.run(city, geoprune.Settings(vehicles=found.vehicles, requests=300))
    shows_figures(visitor, geoprune.report(larger))

    visitor.choose("Before and after")
    parting = geoprune.RunDifference(results.run, larger).first
    visitor.sees(f"The first request decided differently is {parting.request_id}.")
    visitor.page.get_by_role("link", name="Open in Debug").first.click()
    visitor.until(lambda: "/debug" in visitor.page.url)
    assert visitor.params["request"] == str(parting.request_id)
    assert visitor.params["vehicles"] == "40"
    visitor.go_to("Results")
    visitor.sees(f"The first request decided differently is {parting.request_id}.")
    assert visitor.params["vehicles"] == str(found.vehicles)
    assert "vehicles=40" in visitor.params["pinned"]


def test_a_search_can_be_stopped(visit):
    visitor = visit("/results?view=size")
    visitor.page.get_by_role("button", name="Find the fleet").click()
    visitor.sees(re.compile(r"Run [2-9]:"))
    visitor.page.get_by_role("button", name="Stop searching").dispatch_event("click")
    visitor.sees("is not finished. So far")
    expect(visitor.page.get_by_role("button", name="Resume")).to_be_visible()


def test_a_saved_run_that_served_nobody_shows_no_nan_and_keeps_text_as_text(visit, tmp_path):
    trips = [("<i>far</i>", *TRIPS[2][1:])]
    geoprune.save_run(run_on(street(trips, {"<i>van</i>": 0})), tmp_path)
    with serve("--run", tmp_path) as server:
        visitor = visit("/results", server=server)
        visitor.sees("<i>far</i>")
        for view in visitor.page.get_by_role("radiogroup").first.get_by_role("radio").all()[1:]:
            with visitor.rerun():
                view.click()
            text = visitor.page.get_by_test_id("stMain").inner_text()
            assert not re.search(r"\b(nan|inf|infinity|undefined|None)\b", text, re.IGNORECASE)
            visitor.check_healthy()


def test_the_report_draws_every_chart_with_no_network(browser, tmp_path):
    tiny = run_on(street(TRIPS, {"van": 0}))
    geoprune.save_results(geoprune.report(tiny), tmp_path, other=geoprune.report(tiny))
    with browser.new_context(offline=True) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        page.goto((tmp_path / "report.html").as_uri())
        specs = [json.loads(text) for text in page.locator("script.chart").all_text_contents()]
        expect(page.locator("div.chart svg.marks")).to_have_count(len(specs))
        assert len(specs) == 10 and errors == []
        expect(page.get_by_text("Another 600 s of waiting").first).to_be_visible()
