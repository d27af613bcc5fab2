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
from geoprune.ui.map import hand
from geoprune.ui.map.frames import Frame, pack
from geoprune.ui.map.ground import basemap
from geoprune.ui.map.tracks import track_keys, tracks_between
from geoprune.ui.request_text import request_html
from geoprune.ui.routing import Query, route
from geoprune.ui.state.moment import Moment
from geoprune.ui.state.place import end_of_day_ms
from geoprune.ui.state.subject import Subject

_LEISURELY_MS = 450
"""In a Play with this long between decisions, by the visitor's own time, each can be followed."""
_OPENING_MS = 300
_MAX_SPAN_MS = 600_000
_BEATS = [*map(str, story.BEATS), story.INVITATION]


@route(*hand.MOVES, *OPTIONS, "playing", "walk", "story")
def frame(query: Query) -> bytes:
    """`playing` is the speed of a Play, `walk` a step of Walk through, and `story` a beat."""
    speed = query.number("playing", min(SPEEDS), max(SPEEDS), default=None)
    step = query.whole("walk", 0, MAX_STEP, default=None)
    beat = query.choice("story", _BEATS, default=None)
    with hand.subject_for(query) as subject:
        if speed is not None:
            return _playing(query, subject, speed).packed()
        if step is not None:
            return _walking(query, subject, step).packed()
        if beat not in (None, story.INVITATION):
            return _telling(query, subject, int(beat)).packed()
        explanation, show = subject.explanation, _show(query, subject)
        picture = picture_at_clock(subject, show)
        if beat == story.INVITATION:
            story.invite_drag(picture)
        return _frame(query, subject, picture, funnel_html(explanation, show.stage)).packed()


def _show(query: Query, subject: Subject) -> Show:
    return show_of(subject, query.get)._replace(pointed=hand.hovered(query))


def _frame(query: Query, subject: Subject, picture: Picture, funnel: str, **facts: Any) -> Frame:
    pane = hand.request_pane(subject, picture, hand.hovered(query))
    credit = picture.credit
    if query.get(BASEMAP) and not subject.moment.scenario.city.is_local:
        tiles, tiles_credit = basemap()
        pane.layers = [tiles, *pane.layers]
        credit += f" {tiles_credit}."
    slots = words_beside(query, subject) | {
        "funnel": funnel,
        "timeline": timeline_words(picture),
        "notes": "".join(paragraph(note, "quiet") for note in picture.notes),
        "caption": legend(picture.keys) + paragraph(credit, "small"),
    }
    shown = hand.frame_of(query, subject, [pane], slots)
    shown.focus = picture.focus
    shown.facts |= facts
    return shown


def _playing(query: Query, subject: Subject, speed: float) -> Frame:
    """The tracks draw the fleet."""
    explanation, moment, show = subject.explanation, subject.moment, _show(query, subject)
    picture = later_picture(explanation, moment.fleet_afterwards, show, is_playing=True)
    picture.keys += track_keys(moment.run)
    is_leisurely = _is_leisurely(moment, speed)
    shown = _frame(query, subject, picture, funnel_html(explanation, show.stage), isPlaying=True)
    shown.facts |= {"isLeisurely": is_leisurely, "openingMs": _OPENING_MS * is_leisurely}
    if (on_duty := moment.scenario) is not (whole := moment.run.scenario):
        shown.facts["tracked"] = np.flatnonzero(np.isin(whole.vehicle_ids, on_duty.vehicle_ids))
    return shown


def _walking(query: Query, subject: Subject, number: int) -> Frame:
    explanation = subject.explanation
    steps = walk_steps(explanation)
    number = min(number, len(steps) - 1)
    picture = walk_picture(explanation, steps, number, hand.hovered(query))
    funnel = funnel_html(explanation, steps[number].stage, is_walking=True)
    shown = _frame(query, subject, picture, funnel)
    shown.panes[0].banner = walk_banner(steps, number)
    shown.topic += " walk"
    shown.facts["walk"] = {"step": number, "lastStep": len(steps) - 1}
    return shown


def _telling(query: Query, subject: Subject, number: int) -> Frame:
    explanation = subject.explanation
    beat, is_last = story.beat_of(explanation, number), number == story.WINS
    funnel = funnel_html(explanation, beat.stage, is_walking=True)
    shown = _frame(query, subject, story.beat_picture(explanation, number), funnel)
    shown.panes[0].banner = story.beat_banner(beat)
    if number == story.ASKS:
        shown.panes[0].handles = [it for it in shown.panes[0].handles if it.name != "rim"]
    if not is_last:
        shown.slots["story"] = request_html(subject)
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


def _is_leisurely(moment: Moment, speed: float) -> bool:
    """Judged by the decisions around this one, so that the camera keeps to one manner."""
    times_ms = np.unique(
        moment.scenario.decided_ms[max(moment.number - 20, 0) : moment.number + 21]
    )
    return len(times_ms) < 2 or bool(np.diff(times_ms).mean() >= _LEISURELY_MS * speed)
