"""Q1 to Q4 leg by leg, and one leg's box, ellipse and reachable streets on the map."""

from html import escape
from itertools import groupby
from typing import Any

from geoprune import wording
from geoprune.explanation.evidence import evidence
from geoprune.explanation.reasons import CASE_MEANINGS, CHECK_NAMES
from geoprune.explanation.tables import check_records
from geoprune.fleet.schedule import driving_allowed_ms
from geoprune.pruning.registry import pruner_title
from geoprune.pruning.rules import CHECKS
from geoprune.ui.debug.choices import choice_table, chosen_in
from geoprune.ui.debug.parameters import LEG
from geoprune.ui.debug.picture import Overlay
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.text import say


def legs_panel(shown_request: ShownRequest) -> Overlay | None:
    explanation, vehicle = shown_request.explanation, shown_request.vehicle
    if vehicle is None:
        return None
    if not explanation.busy[vehicle]:
        say("An idle vehicle has no legs. It faces the waiting circle, its seats and road time.")
        return None
    if not explanation.uses_geoprune:
        title = pruner_title(explanation.pruner_choice)
        say(
            f"{title} decided this by its own rules. To compare, these are GeoPrune's checks.",
            "quiet",
        )
    records = check_records(explanation, vehicle)
    legs = {str(leg): leg for leg in range(1, len(explanation.fleet.legs(vehicle)) + 1)}
    if not legs:
        say("It has no stops left, so it is only asked whether the pickup may come next.", "quiet")
        choice_table(shown_request, LEG, checks_html(records, 0))
        return None
    leg = legs.get(chosen_in(shown_request, LEG)) or evidence(explanation, vehicle).leg or 1
    within_ms = driving_allowed_ms(explanation.fleet.schedule(vehicle), leg)
    say(
        f"{_cases_sentence(explanation.cases(vehicle))} Leg {leg} may take "
        f"{wording.duration(within_ms)}: the map shows the streets within that time, inside the "
        "leg's ellipse, inside its box. Click a row to see its leg.",
        "quiet",
    )
    choice_table(shown_request, LEG, checks_html(records, leg))
    return Overlay(leg=leg)


def _cases_sentence(cases: list[str]) -> str:
    if cases:
        return f"GeoPrune keeps it, as {', and as '.join(CASE_MEANINGS[case] for case in cases)}."
    return (
        "GeoPrune keeps a vehicle if the pickup may go in a leg and the drop-off anywhere, or the "
        "pickup may follow the last stop. Here neither holds."
    )


def checks_html(records: list[dict[str, Any]], chosen_leg: int) -> str:
    checks = [CHECK_NAMES[check] for check in CHECKS]
    head = "".join(
        f"<th scope='col'>{name.capitalize()}</th>" for name in ("leg", "new stop", *checks)
    )
    rows = []
    for leg, group in groupby(records, key=lambda record: record["leg"]):
        questions = list(group)
        first = (
            f'<th scope="row" rowspan="{len(questions)}">'
            f'<button aria-pressed="{str(leg == chosen_leg).lower()}">'
            f"{f'Leg {leg}' if leg else 'No leg'}</button></th>"
        )
        for record in questions:
            cells = "".join(
                f'<td class="{_style(record, name)}">{escape(record[name])}</td>' for name in checks
            )
            symbol, _, question = record["question"].partition(" ")
            rows.append(
                f'<tr data-choice="{leg}">{first}<td title="{symbol} in the paper">'
                f"{question.removesuffix(' in this leg').capitalize()}</td>{cells}</tr>"
            )
            first = ""
    return f'<table class="gp-rows gp-legs"><tr>{head}</tr>{"".join(rows)}</table>'


def _style(record: dict[str, Any], check: str) -> str:
    return "gp-passed" if record["passed"] else "gp-failed" * record[check].startswith("✗")
