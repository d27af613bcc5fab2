"""The words round Explore's map: its headline, a chosen vehicle's verdict, and the run so far."""

from html import escape

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.picture.batch_layers import opening_gesture
from geoprune.picture.markup import coloured, paragraph
from geoprune.picture.palette import KEPT, LOST, PRUNED, SLACK
from geoprune.picture.picture import Picture
from geoprune.pruning.registry import pruner_title
from geoprune.ui.map.controls import UNSELECT_BUTTON, button, row
from geoprune.ui.map.frames import timeline_html
from geoprune.ui.request_text import story_html, verdict_html
from geoprune.ui.routing import Query
from geoprune.ui.state import url
from geoprune.ui.state.run_at_clock import RunAtClock
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.text import figures


def words_beside(query: Query, shown_request: ShownRequest) -> dict[str, str]:
    """HTML by slot."""
    view = shown_request.view_of(query.visit)
    debug = url.link("debug", view)
    return {
        "headline": _headline(shown_request.explanation),
        "story": story_html(shown_request),
        "verdict": _verdict(shown_request, debug),
        "totals": _run_so_far(shown_request.run_at),
        "links": row(
            button("Debug this request", go=debug),
            button("Edit this moment", go=url.link("sandbox", view, edit="1")),
        ),
    }


def timeline_words(picture: Picture) -> str:
    """The timeline, and for a vehicle that has ellipses, what they have to do with it."""
    if not any(layer.id == "detour-ellipses" for layer in picture.layers):
        return timeline_html(picture)
    link = (
        f"The more {coloured('time to spare', SLACK)}, the wider {coloured('its ellipse', SLACK)}"
    )
    return f"{timeline_html(picture)}<p>{link}.</p>"


def _headline(explanation: Explanation) -> str:
    tried = coloured(f"tries {len(explanation.candidates):,}", KEPT)
    fleet = wording.count(len(explanation.fleet), "vehicle")
    title = f"Who takes this rider? {escape(pruner_title(explanation.pruner_choice))} {tried}"
    how = "Shapes and quick checks" if explanation.uses_geoprune else "Its own rules"
    end = "Trying them all would choose the same"
    if explanation.lost.any() and explanation.brute_force != explanation.match:
        end = f"Trying them all would {coloured('choose otherwise', LOST)}"
    return (
        f"<h1>{title} of {fleet}</h1><p>{how} {coloured('rule out the rest', PRUNED)}. {end}. "
        "<span>Point at a vehicle to see why.</span></p>"
    )


def _verdict(shown_request: ShownRequest, debug_link: str) -> str:
    explanation, vehicle = shown_request.explanation, shown_request.run_at.vehicle
    if vehicle is None:
        return ""
    buttons = [UNSELECT_BUTTON, button("Debug this vehicle", go=debug_link)]
    if (taker := explanation.taken_by(vehicle)) is not None:
        gesture = opening_gesture(explanation, taker)
        buttons.append(button(f"Open request {gesture['request']}", gesture=gesture))
    return verdict_html(explanation, vehicle) + row(*buttons)


def _run_so_far(run_at: RunAtClock) -> str:
    if run_at.snapshot is not None:
        return ""
    totals = run_at.run.outcomes.totals(run_at.number + 1, run_at.time_ms)
    wait_s, pruned = totals.mean_wait_s, totals.pruned_share
    heading = paragraph(f"The run so far: {wording.count(totals.requests, 'request')}", "quiet")
    return heading + figures(
        {
            "served": f"{totals.served:,}",
            "shared": f"{totals.shared:,}",
            "mean wait": "–" if wait_s is None else wording.duration(1000 * round(wait_s)),
            "of busy pruned": "–" if pruned is None else f"{pruned:.1%}",
        }
    )
