"""The Explore page's frames, and the tracks along which Play moves its vehicles."""

from dataclasses import replace

import numpy as np

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.picture.batch_layers import opening_move
from geoprune.picture.markup import paragraph
from geoprune.picture.scene import Show, later_picture, picture_of
from geoprune.ui.explore.funnel import STAGES, funnel_html
from geoprune.ui.explore.page import SPEEDS
from geoprune.ui.explore.walk import MAX_STEP, walk_banner, walk_scene, walk_steps
from geoprune.ui.map import hand
from geoprune.ui.map.controls import UNSELECT_BUTTON, button, row, switch
from geoprune.ui.map.frames import Frame, caption_html, pack
from geoprune.ui.map.ground import BASEMAP_CREDIT, basemap_layer
from geoprune.ui.map.tracks import track_keys, tracks_between
from geoprune.ui.request_text import story_html, verdict_html
from geoprune.ui.routing import Query, route
from geoprune.ui.state import url
from geoprune.ui.state.moment import Moment
from geoprune.ui.state.place import end_of_day_ms
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import figures

_LEISURELY_MS = 450
"""In a Play with this long between decisions, by the visitor's own time, each can be followed."""
_MAX_SPAN_MS = 600_000


@route(*hand.MOVES, "stage", "boxes", "kept_ellipses", "basemap", "playing", "walk")
def frame(query: Query) -> bytes:
    """`playing` is the speed of a Play, whose tracks then draw the fleet. `walk` is a step."""
    stage = STAGES[query.choice("stage", STAGES, default="candidate")]
    speed = query.number("playing", min(SPEEDS), max(SPEEDS), default=None)
    with hand.subject_for(query) as subject:
        explanation, moment, hover = subject.explanation, subject.moment, hand.hovered(query)
        if stage not in explanation.funnel():
            stage = STAGES["candidate"]
        walk = query.whole("walk", 0, MAX_STEP, default=None)
        if walk is not None and speed is None:
            return _walk_frame(query, subject, walk).packed()
        boxes, kept_ellipses = query.switch("boxes"), query.switch("kept_ellipses")
        show = Show(moment.vehicle, hover, stage=stage, boxes=boxes, kept_ellipses=kept_ellipses)
        if speed is not None:
            scene = later_picture(explanation, moment.fleet_afterwards, show, is_playing=True)
        elif subject.fleet is not explanation.fleet:
            scene = later_picture(explanation, subject.fleet, show)
        else:
            scene = picture_of(explanation, show)
        if speed is not None:
            scene.keys[:0] = track_keys(moment.run)
        city, has_basemap = moment.scenario.city, query.switch("basemap")
        if has_basemap and not city.is_local:
            scene.layers.insert(0, basemap_layer())
            scene.notes.append(BASEMAP_CREDIT)
        pane = hand.request_pane(subject, scene, hover)
        slots = {
            "story": story_html(subject),
            "funnel": funnel_html(explanation, stage),
            "verdict": _verdict(query, subject),
            "totals": _run_so_far(moment),
            "caption": caption_html(scene),
            "basemap": ""
            if city.is_local
            else switch("Online basemap", "basemap", is_on=has_basemap),
        }
        shown = hand.frame_of(query, subject, [pane], slots)
        shown.focus = scene.focus
        if speed is not None:
            shown.facts |= {"isPlaying": True, "isLeisurely": _is_leisurely(moment, speed)}
        return shown.packed()


def _walk_frame(query: Query, subject: Subject, number: int) -> Frame:
    explanation, hover = subject.explanation, hand.hovered(query)
    steps = walk_steps(explanation)
    number = min(number, len(steps) - 1)
    scene, step = walk_scene(explanation, steps, number, hover), steps[number]
    pane = replace(hand.request_pane(subject, scene, hover), banner=walk_banner(steps, number))
    slots = {
        "story": story_html(subject),
        "funnel": funnel_html(explanation, step.stage, int(step.left.sum())),
        "verdict": _verdict(query, subject),
        "totals": _run_so_far(subject.moment),
        "caption": caption_html(scene),
    }
    shown = hand.frame_of(query, subject, [pane], slots)
    shown.topic += " walk"
    shown.facts["walk"] = {"step": number, "lastStep": len(steps) - 1}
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


def _verdict(query: Query, subject: Subject) -> str:
    debug = button("Debug this request", go=url.link("debug", subject.view_of(query.visit)))
    if (vehicle := subject.moment.vehicle) is None:
        return row(debug)
    return verdict_html(subject.explanation, vehicle) + row(
        debug, UNSELECT_BUTTON, _taker_button(subject.explanation, vehicle)
    )


def _taker_button(explanation: Explanation, vehicle: int) -> str:
    if (taker := explanation.taken_by(vehicle)) is None:
        return ""
    move = opening_move(explanation, taker)
    return button(f"Open request {move['request']}", move=move)


def _run_so_far(moment: Moment) -> str:
    totals = moment.run.outcomes.totals(moment.number + 1, moment.time_ms)
    wait_s, pruned = totals.mean_wait_s, totals.pruned_share
    return paragraph(
        f"The run so far: {wording.count(totals.requests, 'request')}", "quiet"
    ) + figures(
        {
            "served": f"{totals.served:,}",
            "shared": f"{totals.shared:,}",
            "mean wait": "–" if wait_s is None else f"{wait_s:.0f} s",
            "of busy pruned": "–" if pruned is None else f"{pruned:.1%}",
        }
    )
