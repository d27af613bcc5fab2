"""The offline page, and a figure's words, as a browser draws them."""

from itertools import combinations

import pytest
from playwright.sync_api import expect

import geoprune
from geoprune.explanation.tables import by_interest
from geoprune.explanation.verdicts import reason_of
from geoprune.picture.figure import figure_of

_TEXT_BOXES = """svgs => svgs.map(svg => [svg, ...svg.querySelectorAll("text")].map(element => {
  const {left, top, right, bottom} = element.getBoundingClientRect();
  return {words: element.textContent, left, top, right, bottom};
}))"""


@pytest.fixture(scope="module")
def report():
    run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=2000, requests=600))
    return geoprune.explain(run, run.scenario.request_ids[-1])


def test_on_a_phone_any_vehicle_can_be_chosen_and_the_map_moves(browser, report, tmp_path):
    figure_of(report.explanation).save(file := tmp_path / "page.html")
    assert file.stat().st_size < 1_000_000
    table, problems = report.verdicts(), []
    with browser.new_context(viewport={"width": 390, "height": 800}, has_touch=True) as context:
        page = context.new_page()
        page.on("request", lambda request: problems.append(request.url))
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(error))
        page.goto(file.as_uri())
        verdict, timeline = page.get_by_test_id("verdict"), page.get_by_test_id("timeline")
        assert page.locator("[data-vehicle]").count() == 2000
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        expect(page.get_by_text("and verdicts for all 2,000")).to_be_visible()

        winner = page.locator(f'[data-vehicle="{report.winner}"]')
        winner.tap()
        expect(verdict).to_have_text(f"Vehicle {report.winner}. {table.message[report.winner]}")
        expect(timeline).to_contain_text("Added driving")
        shown = page.locator("[data-picture]:visible")
        expect(shown).to_have_attribute("data-picture", str(report.winner))

        before = winner.bounding_box()
        page.mouse.move(200, 300)
        page.mouse.down()
        page.mouse.move(230, 280, steps=2)
        page.mouse.up()
        page.mouse.move(before["x"] + 30, before["y"] - 20)
        assert winner.bounding_box()["x"] == pytest.approx(before["x"] + 30, abs=1)
        page.get_by_role("button", name="Zoom in").click()
        assert winner.bounding_box()["x"] != pytest.approx(before["x"] + 30, abs=1)
        assert winner.bounding_box()["width"] == pytest.approx(before["width"], abs=1)

        dullest = int(by_interest(report.explanation)[-1])
        page.get_by_label("Vehicle", exact=True).select_option(str(dullest))
        expect(verdict).to_have_text(f"Vehicle {dullest}. {table.message[dullest]}")
        expect(timeline).to_have_count(0)
    assert problems == [file.as_uri()]


def test_a_figure_s_words_are_apart_and_inside_it_at_every_size(browser, report):
    explanation = report.explanation
    examples = {reason_of(explanation, v): v for v in by_interest(explanation)[600::-1].tolist()}
    figures = [
        figure_of(explanation, vehicle=vehicle, size=size).svg()
        for size in ("page", "column")
        for vehicle in (None, *examples.values())
    ]
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content("".join(figures))
        measured = page.locator("body > svg").evaluate_all(_TEXT_BOXES)
    assert len(measured) >= 14
    for frame, *boxes in measured:
        assert [box["words"] for box in boxes if not _is_inside(box, frame)] == []
        assert [(a["words"], b["words"]) for a, b in combinations(boxes, 2) if _overlap(a, b)] == []


def _is_inside(box, frame):
    is_after = box["left"] >= frame["left"] and box["top"] >= frame["top"]
    return is_after and box["right"] <= frame["right"] and box["bottom"] <= frame["bottom"]


def _overlap(a, b):
    """A line's box is a little higher than its letters."""
    across = min(a["right"], b["right"]) - max(a["left"], b["left"])
    return across > 0.5 and min(a["bottom"], b["bottom"]) - max(a["top"], b["top"]) > 1.5
