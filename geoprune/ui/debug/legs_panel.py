"""Q1 to Q4 leg by leg, and one leg's box, ellipse and reachable streets on the map."""

from html import escape
from typing import Any

import streamlit as st

from geoprune import wording
from geoprune.explanation.reach import allowed_ms
from geoprune.explanation.reasons import CHECK_NAMES
from geoprune.explanation.tables import check_records
from geoprune.pruning.rules import CHECKS
from geoprune.ui.debug.picture import Overlay
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import say


def legs_panel(subject: Subject) -> Overlay | None:
    explanation, vehicle = subject.explanation, subject.vehicle
    if vehicle is None:
        return None
    if not explanation.busy[vehicle]:
        say("An idle vehicle has no legs. It faces the waiting circle, its seats and road time.")
        return None
    schedule = explanation.fleet.schedule(vehicle)
    leg = st.segmented_control(
        "Leg on the map",
        range(1, len(schedule)),
        default=1,
        required=True,
        format_func="Leg {}".format,
        label_visibility="collapsed",
        key=f"leg_{subject.key}_{vehicle}",
    )
    leg = leg or 1
    cases, within_ms = explanation.cases(vehicle), allowed_ms(schedule, leg)
    kept = f"GeoPrune keeps it by {' and '.join(cases)}." if cases else "It fits no insertion case."
    say(
        f"{kept} A vehicle needs Q1 and Q2 (insert-insert), Q1 and Q4 (insert-append), or Q3 "
        f"(append-append). Leg {leg} may take {wording.duration(within_ms)}: the map shows the "
        "streets within that time, inside the leg's ellipse, inside its box.",
        "quiet",
    )
    with st.container(height=340, border=False):
        st.html(checks_html(check_records(explanation, vehicle), leg))
    return Overlay(leg=leg)


def checks_html(records: list[dict[str, Any]], chosen_leg: int) -> str:
    checks = [CHECK_NAMES[check] for check in CHECKS]
    head = "".join(f"<th>{name.capitalize()}</th>" for name in ("leg", "question", *checks))
    rows = []
    for record in records:
        cells = "".join(
            f'<td class="{"gp-failed" if "✗" in record[name] else ""}">{escape(record[name])}</td>'
            for name in checks
        )
        classes = "gp-passed " * record["passed"] + "gp-chosen" * (record["leg"] == chosen_leg)
        question = " ".join(record["question"].split()[:2])
        rows.append(
            f'<tr class="{classes}"><td>{record["leg"]}</td>'
            f'<td title="{record["question"]}">{question}</td>{cells}</tr>'
        )
    return f'<table class="gp-table"><tr>{head}</tr>{"".join(rows)}</table>'
