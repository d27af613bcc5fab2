"""The Explore page's frames, and the tracks along which Play moves its vehicles."""

from typing import Any

import numpy as np

from geoprune.picture.legend import legend
from geoprune.picture.markup import paragraph
from geoprune.picture.scene import Picture, Show, later_picture
from geoprune.ui.explore import story
from geoprune.ui.explore.funnel import funnel_html
from geoprune.ui.explore.look import BASEMAP, OPTIONS, SPEEDS, picture_at_clock, show_of
from geoprune.ui.explore.walk import MAX_STEP, walk_banner, walk_picture, walk_steps
from geoprune.ui.explore.words import timeline_words, words_beside
from geoprune.ui.map import gestures
from geoprune.ui.map.frames import Frame, pack
from geoprune.ui.map.ground import basemap
from geoprune.ui.map.tracks import track_keys, tracks_between
from geoprune.ui.request_text import request_html
from geoprune.ui.routing import Query, route
from geoprune.ui.state.bookmark import end_of_day_ms
from geoprune.ui.state.run_at_clock import RunAtClock
from geoprune.ui.state.shown_request import ShownRequest

_LEISURELY_MS = 450
"""In a Play with this long between decisions, by the visitor's own time, each can be followed."""
_OPENING_MS = 300
_MAX_SPAN_MS = 600_000
_BEATS = [*map(str, story.BEATS), story.INVITATION]


@route(*gestures.GESTURES, *OPTIONS, "playing", "walk", "story")
def frame(query: Query) -> bytes:
    """`playing` is the speed of a Play, `walk` a step of Walk through, and `story` a beat."""
    speed = query.number("playing", min(SPEEDS), max(SPEEDS), default=None)
    step = query.whole("walk", 0, MAX_STEP, default=None)
    beat = query.choice("story", _BEATS, default=None)
    with gestures.shown_request_for(query) as shown_request:
        if speed is not None:
            return _playing(query, shown_request, speed).packed()
        if step is not None:
            return _walking(query, shown_request, step).packed()
        if beat not in (None, story.INVITATION):
            return _telling(query, shown_request, int(beat)).packed()
        explanation, show = shown_request.explanation, _show(query, shown_request)
        picture = picture_at_clock(shown_request, show)
        if beat == story.INVITATION:
            story.invite_drag(picture)
        return _frame(query, shown_request, picture, funnel_html(explanation, show.stage)).packed()


def _show(query: Query, shown_request: ShownRequest) -> Show:
    return show_of(shown_request, query.get)._replace(pointed=gestures.hovered(query))


def _frame(
    query: Query, shown_request: ShownRequest, picture: Picture, funnel: str, **facts: Any
) -> Frame:
    pane = gestures.request_pane(shown_request, picture, gestures.hovered(query))
    credit = picture.credit
    if query.get(BASEMAP) and not shown_request.run_at.scenario.city.is_local:
        tiles, tiles_credit = basemap()
        pane.layers = [tiles, *pane.layers]
        credit += f" {tiles_credit}."
    slots = words_beside(query, shown_request) | {
        "funnel": funnel,
        "timeline": timeline_words(picture),
        "notes": "".join(paragraph(note, "quiet") for note in picture.notes),
        "caption": legend(picture.keys) + paragraph(credit, "small"),
    }
    shown = gestures.frame_of(query, shown_request, [pane], slots)
    shown.focus = picture.focus
    shown.facts |= facts
    return shown


def _playing(query: Query, shown_request: ShownRequest, speed: float) -> Frame:
    """The tracks draw the fleet."""
    explanation, run_at, show = (
        shown_request.explanation,
        shown_request.run_at,
        _show(query, shown_request),
    )
    picture = later_picture(explanation, run_at.fleet_afterwards, show, is_playing=True)
    picture.keys += track_keys(run_at.run)
    is_leisurely = _is_leisurely(run_at, speed)
    shown = _frame(
        query, shown_request, picture, funnel_html(explanation, show.stage), isPlaying=True
    )
    shown.facts |= {"isLeisurely": is_leisurely, "openingMs": _OPENING_MS * is_leisurely}
    if (on_duty := run_at.scenario) is not (whole := run_at.run.scenario):
        shown.facts["tracked"] = np.flatnonzero(np.isin(whole.vehicle_ids, on_duty.vehicle_ids))
    return shown


def _walking(query: Query, shown_request: ShownRequest, number: int) -> Frame:
    explanation = shown_request.explanation
    steps = walk_steps(explanation)
    number = min(number, len(steps) - 1)
    picture = walk_picture(explanation, steps, number, gestures.hovered(query))
    funnel = funnel_html(explanation, steps[number].stage, is_walking=True)
    shown = _frame(query, shown_request, picture, funnel)
    shown.panes[0].banner = walk_banner(steps, number)
    shown.topic += " walk"
    shown.facts["walk"] = {"step": number, "lastStep": len(steps) - 1}
    return shown


def _telling(query: Query, shown_request: ShownRequest, number: int) -> Frame:
    explanation = shown_request.explanation
    beat, is_last = story.beat_of(explanation, number), number == story.WINS
    funnel = funnel_html(explanation, beat.stage, is_walking=True)
    shown = _frame(query, shown_request, story.beat_picture(explanation, number), funnel)
    shown.panes[0].banner = story.beat_banner(beat)
    if number == story.ASKS:
        shown.panes[0].handles = [it for it in shown.panes[0].handles if it.name != "rim"]
    if not is_last:
        shown.slots["story"] = request_html(shown_request)
    del shown.facts["hovered"]  # A pointer that rests on the map asks for no verdict.
    shown.facts["story"] = {"beat": number, "isLast": is_last, "holdMs": beat.hold_ms}
    shown.facts["openingMs"] = story.OPENING_MS * (number == story.OPENS)
    return shown


@route("from_ms", "span_ms", "playing")
def tracks(query: Query) -> bytes:
    scenario, vehicle_id = query.live.scenario, query.visit.vehicle_id
    from_ms = query.whole("from_ms", 0, end_of_day_ms(scenario))
    to_ms = from_ms + query.whole("span_ms", 1, _MAX_SPAN_MS)
    speed = query.number("playing", min(SPEEDS), max(SPEEDS), default=1)
    run = query.live.covering(int(scenario.decided_ms.searchsorted(to_ms, side="right")) + 1)
    chosen = None if vehicle_id is None else scenario.vehicle_number(vehicle_id)
    return pack(tracks_between(run, from_ms, to_ms, speed=speed, always=chosen))


def _is_leisurely(run_at: RunAtClock, speed: float) -> bool:
    """Judged by the decisions around this one, so that the camera keeps to one manner."""
    times_ms = np.unique(
        run_at.scenario.decided_ms[max(run_at.number - 20, 0) : run_at.number + 21]
    )
    return len(times_ms) < 2 or bool(np.diff(times_ms).mean() >= _LEISURELY_MS * speed)
