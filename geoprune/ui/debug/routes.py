"""The Debug page's frames."""

from geoprune.explanation.sources import matches_record
from geoprune.explanation.summary import brute_force_sentence, logged_sentence
from geoprune.picture.markup import paragraph
from geoprune.picture.scene import picture_of
from geoprune.simulation.run import Run
from geoprune.ui.debug.picture import Overlay, show_of
from geoprune.ui.map import hand
from geoprune.ui.map.frames import caption_html
from geoprune.ui.request_text import outcome_html, request_html, story_html
from geoprune.ui.routing import Query, route
from geoprune.ui.sandbox.entry import edit_button
from geoprune.ui.state.subject import Subject


@route(*hand.MOVES, *Overlay._fields)
def frame(query: Query) -> bytes:
    with hand.subject_for(query) as subject:
        overlay, hover = _overlay(query, subject), hand.hovered(query)
        picture = picture_of(subject.explanation, show_of(subject, overlay, hover))
        edit = f'<div style="float:right">{edit_button(subject.view_of(query.visit))}</div>'
        story = edit + _story(subject) + _checks(subject)
        slots = {"story": story, "caption": caption_html(picture)}
        shown = hand.frame_of(query, subject, [hand.request_pane(subject, picture, hover)], slots)
        shown.focus, shown.topic = picture.focus, f"{shown.topic} {overlay.leg}"
        return shown.packed()


def _overlay(query: Query, subject: Subject) -> Overlay:
    vehicle = subject.vehicle
    stops = 0 if vehicle is None else len(subject.explanation.fleet.legs(vehicle))
    pickup_slot = query.whole("pickup_slot", 0, stops, default=None)
    return Overlay(
        query.whole("leg", 1, stops, default=None),
        pickup_slot,
        query.whole("dropoff_slot", pickup_slot or 0, stops, default=None),
    )


def _story(subject: Subject) -> str:
    """A snapshot of an audit's decision remembers what the log did."""
    explanation = subject.explanation
    if subject.moment.snapshot is None or not (logged := logged_sentence(explanation)):
        return story_html(subject)
    return request_html(subject) + paragraph(logged, "info") + outcome_html(explanation)


def _checks(subject: Subject) -> str:
    explanation = subject.explanation
    is_sound = explanation.brute_force == explanation.match and not explanation.wrongly_lost.any()
    html = paragraph(brute_force_sentence(explanation), "quiet" if is_sound else "error")
    run = subject.moment.run
    if isinstance(run, Run) and not (subject.is_imagined or matches_record(run, explanation)):
        note = "Deciding this request again does not give what the run recorded."
        html += paragraph(note, "warning")
    return html
