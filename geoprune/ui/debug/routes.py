"""The Debug page's frames."""

from geoprune.explanation.sources import matches_record
from geoprune.explanation.summary import brute_force_sentence, logged_sentence
from geoprune.picture.markup import paragraph
from geoprune.picture.scene import picture_of
from geoprune.simulation.run import Run
from geoprune.ui.debug.picture import Overlay, show_of
from geoprune.ui.map import gestures
from geoprune.ui.map.frames import caption_html
from geoprune.ui.request_text import outcome_html, request_html, story_html
from geoprune.ui.routing import Query, route
from geoprune.ui.sandbox.entry import edit_button
from geoprune.ui.state.shown_request import ShownRequest


@route(*gestures.GESTURES, *Overlay._fields)
def frame(query: Query) -> bytes:
    with gestures.shown_request_for(query) as shown_request:
        overlay, hover = _overlay(query, shown_request), gestures.hovered(query)
        picture = picture_of(shown_request.explanation, show_of(shown_request, overlay, hover))
        edit = f'<div style="float:right">{edit_button(shown_request.view_of(query.visit))}</div>'
        story = edit + _story(shown_request) + _checks(shown_request)
        slots = {"story": story, "caption": caption_html(picture)}
        shown = gestures.frame_of(
            query, shown_request, [gestures.request_pane(shown_request, picture, hover)], slots
        )
        shown.focus, shown.topic = picture.focus, f"{shown.topic} {overlay.leg}"
        return shown.packed()


def _overlay(query: Query, shown_request: ShownRequest) -> Overlay:
    vehicle = shown_request.vehicle
    stops = 0 if vehicle is None else len(shown_request.explanation.fleet.legs(vehicle))
    pickup_slot = query.whole("pickup_slot", 0, stops, default=None)
    return Overlay(
        query.whole("leg", 1, stops, default=None),
        pickup_slot,
        query.whole("dropoff_slot", pickup_slot or 0, stops, default=None),
    )


def _story(shown_request: ShownRequest) -> str:
    """A snapshot of an audit's decision remembers what the log did."""
    explanation = shown_request.explanation
    if shown_request.run_at.snapshot is None or not (logged := logged_sentence(explanation)):
        return story_html(shown_request)
    return request_html(shown_request) + paragraph(logged, "info") + outcome_html(explanation)


def _checks(shown_request: ShownRequest) -> str:
    explanation = shown_request.explanation
    is_sound = explanation.brute_force == explanation.match and not explanation.wrongly_lost.any()
    html = paragraph(brute_force_sentence(explanation), "quiet" if is_sound else "error")
    run = shown_request.run_at.run
    if isinstance(run, Run) and not (shown_request.is_imagined or matches_record(run, explanation)):
        note = "Deciding this request again does not give what the run recorded."
        html += paragraph(note, "warning")
    return html
