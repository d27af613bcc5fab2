"""Whole errands across pages, as a new user would do them."""

import pytest

import geoprune
from geoprune.lessons.steps import STEPS
from geoprune.picture.palette import GREEN, PURPLE
from tests.browser.driver import serve
from tests.browser.test_compare_page import downloaded, sees_all_charts
from tests.browser.test_data_page import upload
from tests.browser.test_learn_page import PANEL

PROJECTOR = {"size": (1920, 1080), "theme": "dark"}

_CLIPPED = """() => [...document.querySelectorAll('[data-testid="stMain"] *')].filter(element => {
  const style = getComputedStyle(element), box = element.getBoundingClientRect();
  if (!element.innerText?.trim() || box.width < 3 || element.closest("canvas, svg")) return false;
  const isCut = style.overflowX !== "visible" && element.scrollWidth > element.clientWidth + 1;
  return !element.children.length && (isCut || box.right > innerWidth);
}).map(element => element.innerText)"""


def look(visitor, name):
    assert visitor.page.evaluate(_CLIPPED) == []
    visitor.screenshot(f"journey-{name}")


def test_a_student_does_the_lesson_and_then_explores(visit):
    student = visit("/learn", theme="dark")
    for step in STEPS[1:]:
        student.press("ArrowRight")
        student.page.get_by_role("heading", name=step.title, exact=True).wait_for()
        student.settle()
    student.click("Pruned")
    look(student, "student-quiz")
    with student.rerun():
        student.page.locator(PANEL).get_by_role("link", name="Explore").click()
    student.sees("Vehicles left at each stage")
    student.await_colour(PURPLE)
    look(student, "student-explore")
    student.press("ArrowRight")
    chosen = student.params
    student.click("Debug this vehicle")
    student.sees("Brute force")
    student.sees(f"Request {chosen['request']} at")
    student.sees(f"Vehicle {chosen['vehicle']}. ")
    student.until(lambda: student.params == chosen)
    look(student, "student-debug")


def test_a_researcher_loads_delft_and_compares_pruners(visit, real_data):
    researcher = visit("/data?vehicles=50&requests=500", **PROJECTOR)
    upload(
        researcher, "streets", {"Delft.graphml": (real_data / "formats/Delft.graphml").read_bytes()}
    )
    researcher.sees("generated trips")
    look(researcher, "researcher-data")
    researcher.click("Use this city")
    researcher.sees("500 generated trips")
    researcher.await_colour(PURPLE)
    look(researcher, "researcher-explore")
    request_id = researcher.params["request"]
    researcher.go_to("Compare")
    researcher.sees(f"Request {request_id} at")
    researcher.sees("50 vehicles")
    researcher.await_colour(PURPLE)
    look(researcher, "researcher-request")
    researcher.choose("Whole run")
    researcher.click("Run the comparison")
    sees_all_charts(researcher)
    look(researcher, "researcher-run")
    results = downloaded(researcher).set_index("name")
    assert results.loc["geoprune", "false_negatives"] == 0
    assert (
        results.loc["geoprune", "mean_candidates"] < results.loc["greedy-grids", "mean_candidates"]
    )


def test_an_engineer_opens_a_saved_run_and_learns_why_a_request_was_refused(visit, tmp_path):
    settings = geoprune.Settings(vehicles=77, requests=400, max_wait_s=200, party_sizes=True)
    run = geoprune.run(geoprune.load_city(), settings)
    geoprune.save_run(run, tmp_path)
    refused = run.requests_table().query("vehicle_id.isna() and passengers == 1").request_id.max()
    report = geoprune.explain(run, refused)
    with serve("--run", tmp_path) as server:
        engineer = visit("/debug", server=server)
        engineer.sees("77 vehicles")
        engineer.fill("Request id", refused)
        engineer.sees(report.outcome)
        engineer.click("Nearest miss 1")
        miss = report.vehicle(report.nearest_misses()[0]["vehicle_id"])
        engineer.sees(miss["remedy"]["message"])
        look(engineer, "engineer-miss")
        colleague = visit(engineer.page.url, server=server)
        colleague.sees(miss["message"].partition(" It could serve with")[0])
        colleague.sees(miss["remedy"]["message"])
        assert colleague.params["city"] == "run"


@pytest.mark.parametrize("screen", [{}, PROJECTOR], ids=["laptop", "projector"])
def test_one_vehicle_that_is_never_busy_and_serves_nobody(visit, screen):
    name = "projector" if screen else "laptop"
    visitor = visit("/?vehicles=1&max_wait=0&requests=100&vehicle=0", **screen)
    visitor.sees("Unserved:")
    visitor.await_colour(PURPLE)
    look(visitor, f"nothing-explore-{name}")
    visitor.more().click("Debug this request")
    for panel in ("Schedule", "Legs", "Slots", "What if", "Find a request", "Verdicts"):
        visitor.choose(panel)
        visitor.check_healthy()
        assert visitor.page.evaluate(_CLIPPED) == []
    look(visitor, f"nothing-debug-{name}")
    visitor.click("Try a wait of")
    visitor.await_colour(GREEN)
