"""What holds on all pages: nothing chosen is ever lost, and axe-core finds nothing serious."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from geoprune.lessons.steps import STEPS
from geoprune.ui.state.session import PAGES
from tests.conftest import skip_or_fail_in_ci

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"

_SERIOUS = """async () => (await axe.run({resultTypes: ["violations"]})).violations
  .filter(({impact}) => ["serious", "critical"].includes(impact))
  .map(({id, nodes}) => `${id}, ${nodes.length} times: ` +
    nodes.slice(0, 3).map(({html, failureSummary}) => `${html.slice(0, 160)} ${failureSummary}`))"""


class Choice(NamedTuple):
    make: Callable
    is_shown: Callable

    def wait(self, visitor, *, shown=True):
        visitor.until(lambda: bool(self.is_shown(visitor)) == shown)
        visitor.settle()


def segment(name):
    def is_shown(visitor):
        return visitor.page.get_by_role("radio", name=name, exact=True, checked=True).count() == 1

    return Choice(lambda visitor: visitor.choose(name), is_shown)


def choose_a_vehicle_and_boxes(visitor):
    visitor.more()
    visitor.fill("Vehicle id", 7)
    visitor.choose("Boxes")


def shows_a_vehicle_and_boxes(visitor):
    if (
        not visitor.page.get_by_label("Boxes", exact=True)
        .and_(visitor.page.locator(":checked"))
        .count()
    ):
        return False
    return visitor.page.get_by_label("Vehicle id").input_value() == "7"


CHOICES = {
    "Explore": Choice(choose_a_vehicle_and_boxes, shows_a_vehicle_and_boxes),
    "Debug": segment("Legs"),
    "Sandbox": Choice(
        lambda visitor: visitor.click("Add a vehicle"),
        lambda visitor: visitor.page.get_by_test_id("vehicle-handle").count() == 4,
    ),
    "Results": segment("Why unserved"),
    "Learn": Choice(
        lambda visitor: visitor.press("ArrowRight"),
        lambda visitor: visitor.page.get_by_role(
            "heading", name=STEPS[1].title, exact=True
        ).count(),
    ),
    "Compare": segment("Sweep"),
    "Data": segment("Bundled"),
}


def serious_findings(visitor):
    if not AXE.exists():
        return []
    if not visitor.page.evaluate("'axe' in window"):
        visitor.page.add_script_tag(path=AXE)
    return [f"{visitor.page.url}: {finding}" for finding in visitor.page.evaluate(_SERIOUS)]


def test_back_a_reload_another_page_and_a_copied_link_lose_nothing_and_axe_agrees(visit):
    assert [title.lower() for title in CHOICES] == list(PAGES)
    visitor, findings, links = visit("/?vehicles=40&requests=300"), [], {}
    for title, choice in CHOICES.items():
        if title != "Explore":
            visitor.go_to(title)
        findings += serious_findings(visitor)
        assert not choice.is_shown(visitor), title
        choice.make(visitor)
        choice.wait(visitor)
        links[title] = visitor.params
        visitor.page.go_back()
        choice.wait(visitor, shown=False)
        visitor.page.go_forward()
        choice.wait(visitor)

    with visitor.rerun():
        visitor.page.reload()
    assert CHOICES["Data"].is_shown(visitor)
    colleague = None
    for title, choice in CHOICES.items():
        visitor.go_to(title)
        choice.wait(visitor)
        assert visitor.params == links[title]
        link = visitor.page.url
        colleague = colleague.open(link) if colleague else visit(link, theme="dark")
        choice.wait(colleague)
        if title == "Results":
            colleague.click("Settings")
        findings += serious_findings(colleague)

    if not AXE.exists():
        skip_or_fail_in_ci("axe-core is not installed; run `npm install`.")
    assert not findings, "\n".join(findings)
