"""What an audit found: the counts that matter, each opening its worst cases."""

from html import escape

import streamlit as st

from geoprune.auditing import Audit, Finding, words
from geoprune.auditing.findings import DISAGREEMENTS, FINDING_TITLES, MARGIN_TITLES
from geoprune.auditing.saved import FINDINGS, findings_csv
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import css
from geoprune.ui.audit.colours import FINDING_COLOURS
from geoprune.ui.browser import static_text
from geoprune.ui.results.parts import link, table
from geoprune.ui.state import url
from geoprune.ui.state.address import chosen
from geoprune.ui.state.parameters import choice
from geoprune.ui.state.visit import Visit
from geoprune.ui.text import say

MOST_CASES = 100
_DOUBTS = (
    *("assumed_", "no_fleet", "no_request_time", "last_word", "not_modelled", "soft_limits"),
    *("stop_only", "cut_off"),
)
"""How the codes begin of the notes that bear on the findings."""


def show_summary(audit: Audit, visit: Visit) -> None:
    """The fit comes first if it is bad."""
    summary = audit.summary()
    first = next(finding for finding in FINDING_TITLES if summary["findings"][finding])
    finding = Finding(chosen(choice("finding", list(map(str, Finding)), str(first))))
    st.html(f"<style>{static_text('audit/audit.css')}</style>")
    if audit.fit.is_bad:
        say(audit.fit.sentence, "warning")
    say(words.scope_sentence(audit.name, summary), "quiet")
    st.html(counts_html(audit, visit, finding))
    cases, method = st.columns([1.7, 1], gap="medium")
    cases.html(cases_html(audit, visit, finding))
    with method:
        st.html(method_html(audit))
        st.download_button(
            "Every finding (CSV)",
            lambda: findings_csv(audit),
            FINDINGS,
            "text/csv",
            on_click="ignore",
        )


def counts_html(audit: Audit, visit: Visit, shown: Finding) -> str:
    """A link for each finding. The three on which our model disagrees are the large ones."""
    summary, cards = audit.summary(), []
    for finding, title in FINDING_TITLES.items():
        address = escape(url.link("results", visit, finding=finding))
        remark = "" if finding == Finding.NOT_JUDGED else words.count_remark(finding, summary)
        cards.append(
            f'<a href="{address}" data-in-app data-finding="{finding}"'
            f' class="{"gp-major" * (finding in DISAGREEMENTS)}"'
            f' aria-current="{str(finding == shown).lower()}"'
            f' style="--colour:{css(FINDING_COLOURS[finding])}">'
            f"<b>{summary['findings'][finding]:,}</b><span>{title}</span><small>{remark}</small></a>"
        )
    opening = '<nav class="gp-findings" data-testid="findings" aria-label="Findings">'
    return f"{opening}{''.join(cards)}</nav>"


def cases_html(audit: Audit, visit: Visit, finding: Finding) -> str:
    """The finding's worst cases, each with a link to its decision in Debug."""
    cases, scenario, rows = audit.worst(finding), audit.scenario, []
    heading = paragraph(FINDING_TITLES[finding], "heading")
    if cases.empty:
        return heading + paragraph("There is no such request.", "quiet")
    for number, found in cases.head(MOST_CASES).iterrows():
        request_id = scenario.request_id(number)
        rows.append(
            (
                link(request_id, "debug", visit.at(request=request_id)),
                scenario.clock(scenario.decided_ms[number]),
                words.their_choice(found),
                words.our_choice(found),
                words.case_remark(found, scenario.settings),
            )
        )
    which = "worst" if finding in MARGIN_TITLES else "first"
    scope = f"The {which} {MOST_CASES} of {len(cases):,}. " * (len(cases) > MOST_CASES)
    last = MARGIN_TITLES.get(finding, "Why" if finding == Finding.NOT_JUDGED else "Could serve")
    heads = "Request", "Decided at", "Their choice", "Our model's", last
    return (
        f"{heading}{paragraph(f'{scope}Each opens in Debug.', 'quiet')}"
        f'<div class="gp-scroll" data-testid="cases">{table(heads, rows)}</div>'
    )


def method_html(audit: Audit) -> str:
    """What pruning would have saved, and how far to trust the findings."""
    summary = audit.summary()
    assumed = [note.finding for note in audit.notes if note.code.startswith(_DOUBTS)]
    others = [note.finding for note in audit.notes if not note.code.startswith(_DOUBTS)]
    sentences = [audit.fit.sentence] * (not audit.fit.is_bad) + assumed + audit.scenario.warnings()
    if all(note.code != "assumed_objective" for note in audit.notes):
        sentences.append(words.cheapest_sentence(summary["objective"]))
    more = "".join(paragraph(sentence, "quiet") for sentence in others)
    return "".join(
        [
            '<div class="gp-method">',
            paragraph("What GeoPrune would have saved", "heading"),
            paragraph(words.pruning_sentence(summary), "quiet"),
            paragraph("How far to trust this", "heading"),
            *(paragraph(sentence, "quiet") for sentence in sentences),
            more
            and f"<details><summary>Notes on the log ({len(others)})</summary>{more}</details>",
            "</div>",
        ]
    )
