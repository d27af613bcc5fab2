"""Debug's tables, for the decisions of other dispatchers and other pruners."""

import numpy as np

import geoprune
from geoprune.explanation.evidence import offer_of
from geoprune.lessons.gallery import examples
from geoprune.ui.debug.schedule_panel import stops_html
from geoprune.ui.debug.verdicts_panel import listed_vehicles, vehicle_groups, verdicts_html
from tests.auditing.logs import avenue_audit
from tests.sandbox.test_routes import words

PAPER = examples()["paper"].snapshot


class Choosy(geoprune.Pruner):
    def candidates(self, request):
        return np.array([1])

    def why_dropped(self, request, vehicle):
        return geoprune.Drop("<b>too plain</b>", 3, "stars")


def rows(explanation, group="all"):
    vehicles = listed_vehicles(explanation, vehicle_groups(explanation)[group]).tolist()
    html = verdicts_html(explanation, vehicles, None)
    return [words(row) for row in html.split("</tr>")[1:-1]]


def test_the_logs_vehicle_leads_the_verdicts():
    explanation = avenue_audit([1, 4], [(0, 0, 6, 1, 40, 100)]).explanation(0)
    theirs, ours = rows(explanation)
    assert theirs.startswith("1 Their choice.") and ours.startswith("0 Winner")


def test_a_declared_reason_is_shown_as_text_with_its_margin():
    explanation = PAPER.replace(pruner=Choosy).explanation()
    assert rows(explanation, "lost") == [
        "A Wrongly pruned. <b>too plain</b>: 3 stars adds 1 min of driving"
    ]


def test_the_schedule_shows_what_the_request_changes():
    explanation = PAPER.explanation()
    table = words(stops_html(explanation, offer_of(explanation, 0)))
    assert "▲2 Rider 2 09:08:00 → 09:09:00 09:12:00 4 min → 3 min 2 → 3" in table
