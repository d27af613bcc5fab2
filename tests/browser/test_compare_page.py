import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

import geoprune
from geoprune.experiments import compare, open_sweep
from geoprune.experiments.charts import FIGURES
from geoprune.explanation.explanation import Explanation
from geoprune.picture.palette import MAGENTA
from geoprune.ui.compare.parameters import WHOLE_RUN, rivals_in
from tests.browser.driver import PANE, serve, vehicle_of

FIXTURE = Path(__file__).parents[1] / "fixtures/sweep-format-1"
COUNTS = [
    "name",
    "served",
    "changed_decisions",
    "mean_candidates",
    "false_negatives",
    "lookups",
    "index_writes",
]
SETTINGS = geoprune.Settings(vehicles=400, requests=500)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    return Path(shutil.copytree(FIXTURE, tmp_path_factory.mktemp("saved") / "sweep"))


@pytest.fixture(scope="module")
def server(browser, saved):
    with serve("--sweep", saved) as running:
        yield running


def vehicles_in(layers, *roles):
    return {vehicle_of(row) for role in roles for row in layers[f"vehicles-{role}"]}


def downloaded(visitor):
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Download CSV").click()
    return pd.read_csv(download.value.path())


def sees_all_charts(visitor, count=6):
    charts = visitor.page.get_by_test_id("stVegaLiteChart").locator("svg.marks, canvas.marks")
    expect(charts).to_have_count(count)


def test_one_request_shows_what_each_pruner_kept_and_lost(visit):
    run = geoprune.run(geoprune.load_city("manhattan"), SETTINGS)

    def explained(number, name):
        fleet, request = run.fleet_before(number), run.scenario.request(number)
        return Explanation(run.scenario, fleet, request, pruner=name)

    number = next(n for n in range(400, 499) if explained(n, "xhare").lost.sum() > 5)
    request_id = run.scenario.request_ids[number]
    visitor = visit(f"/compare?view=One+request&requests=500&request={request_id}")
    visitor.sees(f"Request {request_id} at")
    expect(visitor.page.locator(PANE)).to_have_count(2)
    visitor.select("Beside GeoPrune", "Xhare-style")
    visitor.page.keyboard.press("Escape")
    expect(visitor.page.locator(PANE)).to_have_count(3)
    for which, name in enumerate(["geoprune", "tshare", "xhare"]):
        engine, layers = explained(number, name), visitor.layers(which)
        assert vehicles_in(layers, "kept", "nearest_idle", "winner") == set(engine.candidates)
        assert vehicles_in(layers, "lost") == set(engine.lost.nonzero()[0])
        assert len(layers.get("searched", [])) == len(getattr(engine.pruner, "searched", []))
        assert bool(layers["kept-ellipses"]) == (name == "geoprune")
    visitor.page.get_by_role("button", name="Zoom in").click()
    visitor.settle()
    views = "({map}) => map.panes.map(({viewport: v}) => [v.longitude, v.latitude, v.zoom].join())"
    assert len(set(visitor.map.evaluate(views))) == 1
    visitor.await_colour(MAGENTA, which=2, at_least=3)
    visitor.click("Next request")
    visitor.sees(f"Request {run.scenario.request_ids[number + 1]} at")
    expect(visitor.page.locator(PANE)).to_have_count(3)
    assert visitor.params["rivals"] == "tshare,xhare"


def test_a_whole_run_gives_the_librarys_numbers_and_outlasts_back_and_a_reload(visit):
    visitor = visit("/compare?view=Whole+run&requests=600")
    visitor.select("Requests in each run", "the first 500")
    visitor.click("Run the comparison")
    sees_all_charts(visitor)
    table, pruners = downloaded(visitor), ["geoprune", *rivals_in(WHOLE_RUN).default]
    expected = compare(geoprune.load_city("manhattan"), SETTINGS, pruners=pruners).table
    pd.testing.assert_frame_equal(table[COUNTS], expected[COUNTS])
    visitor.choose("Chart every measure")
    visitor.choose("Sweep")
    visitor.sees("Run the sweep")
    visitor.page.go_back()
    sees_all_charts(visitor, len(FIGURES))
    visitor.open(visitor.page.url)
    expect(visitor.page.get_by_text("Only the first 500 of 600")).to_have_count(len(FIGURES) + 1)
    pd.testing.assert_frame_equal(downloaded(visitor), table)


def test_a_stopped_sweep_keeps_its_finished_cells(visit):
    visitor = visit("/compare?view=Sweep&requests=60000")
    visitor.select("Parameter to vary", "Vehicles")
    visitor.fill("Values", "1, 2, 131072")
    visitor.select("Requests in each run", "the first 10,000")
    visitor.page.get_by_role("button", name="Run the sweep").click()
    visitor.sees(re.compile("Measuring .* at 131,072"))
    visitor.click("Stop measuring")
    visitor.sees(re.compile(r"Only \d+ of 12 cells are finished"))
    visitor.sees("Resume")
    assert downloaded(visitor)["value"].tolist()[:8] == [1] * 4 + [2] * 4
    visitor.fill("Values", "**1**, <b>2")
    visitor.sees('"**1**, <b>2" is not a list of values')
    visitor.fill("Values", "1000000")
    visitor.sees("from 1 to 131,072")


def test_one_vehicle_and_nothing_served(visit):
    visitor = visit("/compare?view=One+request&vehicles=1&max_wait=0&requests=100")
    expect(visitor.page.get_by_text("No vehicle can serve.")).to_have_count(2)
    expect(visitor.page.locator(PANE)).to_have_count(2)
    visitor.choose("Whole run")
    visitor.click("Run the comparison")
    sees_all_charts(visitor)
    assert set(downloaded(visitor)["served"]) == {0}


def test_a_saved_sweep_opens_and_a_damaged_one_is_named(visit, saved):
    visitor = visit("/compare?view=Two+requests")
    visitor.sees('There is no view "Two requests". Showing "Saved sweep".')
    visitor.sees("Town: a sweep of wait")
    sees_all_charts(visitor)
    pd.testing.assert_frame_equal(downloaded(visitor), open_sweep(saved).table)
    (saved / "sweep.json").write_text("{")
    visitor.open("/compare").sees("sweep.json is damaged")
