"""Their choice beside ours, for Explore and Debug."""

from html import escape

from geoprune.auditing import Audit, Finding, words
from geoprune.auditing.findings import FINDING_TITLES
from geoprune.picture.markup import coloured, paragraph
from geoprune.picture.palette import css
from geoprune.ui.audit.colours import FINDING_COLOURS

# The map's slots are not styled by the page, so this carries its own.
_BOX = "border-left:4px solid {};padding:0.1rem 0 0.1rem 0.6rem;margin-bottom:0.5rem"
_PAIR = "display:grid;grid-template-columns:1fr 1fr;gap:0 0.8rem;overflow-wrap:anywhere"


def choice_html(audit: Audit, number: int) -> str:
    """The logged decision of a request, our model's, and what the audit makes of the two."""
    found = audit.findings.iloc[number]
    finding = Finding(found["finding"])
    colour, choices = FINDING_COLOURS[finding], (words.their_choice(found), words.our_choice(found))
    heads = "".join(f"<small>{head}</small>" for head in ("Their choice", "Our model's"))
    cells = "".join(f"<b>{escape(one[0].upper() + one[1:])}</b>" for one in choices)
    doubt = " Our travel times fit this log badly." * audit.fit.is_bad
    sentence = words.finding_sentence(found, audit.scenario.settings, audit.fit) + doubt
    return (
        f'<div data-testid="choice" data-finding="{finding}" style="{_BOX.format(css(colour))}">'
        f'{coloured(FINDING_TITLES[finding], colour)}<div style="{_PAIR}">{heads}{cells}</div>'
        f"{paragraph(sentence, 'quiet')}</div>"
    )
