"""A request, the fleet and one vehicle's verdict or plans, stacked into a picture."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from geoprune.errors import InputError
from geoprune.explanation.evidence import offer_of
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.near_misses import near_misses
from geoprune.explanation.questions import detour_ellipses
from geoprune.explanation.reasons import REASON_NAMES, Stage
from geoprune.explanation.verdicts import reason_of, short_verdict
from geoprune.fleet.fleet import Fleet
from geoprune.picture import vehicle_layers as vehicles
from geoprune.picture.batch_layers import draw_batch
from geoprune.picture.drawing import Drawing
from geoprune.picture.legend import Key, area_key, dot_key
from geoprune.picture.marks import Dots, Labels, Layer, Lines, Path, rows_of
from geoprune.picture.palette import PRUNED, SLACK, WHITE, Mark, Role
from geoprune.picture.picture import Picture, Show
from geoprune.picture.request_layers import (
    box_layers,
    end_layers,
    request_focus,
    request_shape_layers,
)
from geoprune.picture.rival_layers import searched_layers
from geoprune.picture.schedule_layers import (
    draw_ellipses,
    draw_leg,
    draw_route,
    kept_ellipse_layer,
    stop_layers,
)
from geoprune.picture.verdict_layers import draw_offer, draw_rival, draw_verdict
from geoprune.pruning import rules

__all__ = ["Picture", "Show", "later_picture", "logged_vehicle", "picture_of", "stacked"]

MAX_KEPT_ELLIPSES = 400
MAX_VERDICTS = 40
FADED = 0.35

_WIDER_SHARE = 0.12
_DOT_SHARE = 0.04
"""About a dot's width, as a share of the waiting circle's."""
_NEAR_MISS_MARK = Mark(PRUNED, 5, WHITE, False, "", "")
_NAMED_MISSES = rules.ROAD_TIME, rules.SHAPE, rules.SEATS, rules.STRAIGHT_TIME, rules.BOX
_MOVED_ON = "The fleet has driven on. A verdict is drawn at the moment of its decision."
_OVERVIEW = Show()


def picture_of(explanation: Explanation, show: Show = _OVERVIEW) -> Picture:
    """The decision, on the fleet that the request met."""
    if show.pointed not in (None, show.vehicle):
        show = show._replace(offer=None, leg=None)
    drawing = Drawing(explanation, stage=show.stage, hides_verdict=show.verdicts == "none")
    notes = _draw_overview(drawing, show) if show.asked is None else _draw_asked(drawing, show)
    subject = next(iter(drawing.tags), None)
    is_framed = show.vehicle is not None and show.vehicle == show.asked
    focus = drawing.focus + ([] if is_framed else request_focus(explanation, show.vehicle))
    if show.asked is None:
        focus += _nearly_in(focus, drawing)
    if show.verdicts == "all":
        notes += _draw_everyone(drawing)
        focus += drawing.focus
    drawn = vehicles.drawn_vehicles(explanation, [show.vehicle, show.pointed], show.max_idle)
    crowd, keys = _crowd(drawing, drawn, show.stage)
    is_busy_map = show.asked is not None or explanation.round_size > 1
    if show.verdicts == "all" and len(drawing.fleet) <= MAX_VERDICTS:
        keys = []
    elif is_busy_map:
        crowd = [replace(layer, opacity=layer.opacity * FADED) for layer in crowd]
    picture = stacked(drawing, show, crowd, keys)
    picture.notes[:0] = filter(None, [*notes, vehicles.undrawn_note(explanation, drawn)])
    if subject is None:
        picture.vehicles = []  # Of those that are only named, none is the subject.
    picture.focus, picture.offer = focus, show.offer
    return picture


def later_picture(
    explanation: Explanation, fleet: Fleet, show: Show, *, is_playing: bool = False
) -> Picture:
    """A fleet that has driven on, marked by the last decision. A vehicle shows only its plans.

    If it `is_playing`, the vehicles that the request had no use for are left to the tracks.
    """
    drawing = Drawing(explanation, fleet, stage=show.stage)
    drawn = vehicles.drawn_vehicles(explanation, [show.vehicle, show.pointed], show.max_idle)
    notes = [_MOVED_ON * (show.asked is not None), vehicles.undrawn_note(explanation, drawn)]
    if (subject := explanation.winner if show.asked is None else show.asked) is not None:
        drawing.tags[subject] = []
        draw_route(drawing, subject)
        draw_ellipses(drawing, subject, boxes=show.boxes)
    if is_playing:
        drawn &= drawing.roles > vehicles.ROLES.index(Role.PRUNED)
    crowd, keys = _crowd(drawing, drawn, show.stage)
    picture = stacked(drawing, show, crowd, keys[:-2] if is_playing else keys)
    picture.notes += [] if is_playing else filter(None, notes)
    picture.focus = request_focus(explanation, show.vehicle)
    if show.vehicle is not None and not is_playing:
        picture.focus += drawing.focus
    return picture


def stacked(drawing: Drawing, show: Show, crowd: Sequence[Layer], keys: list[Key]) -> Picture:
    """The drawing round the `crowd` of vehicles, between the request's shapes and its ends."""
    explanation = drawing.explanation
    shapes = request_shape_layers(
        explanation, boxes=show.boxes, is_faint=show.asked is not None, besides=drawing.shapes
    )
    picture = Picture(explanation, inset=drawing.inset, hides_verdict=drawing.hides_verdict)
    picture.keys = [*keys, *drawing.keys]
    picture.vehicles = list(dict.fromkeys([*drawing.tags][:1] + drawing.compared))
    if show.kept_ellipses:
        _add_kept_ellipses(picture, drawing, show)
    if show.vehicle is not None:
        drawing.tags.setdefault(show.vehicle, [])
    *outlines, names = shapes
    words = [*reversed(drawing.names), names] if show.asked is None else [names, *drawing.names]
    picture.layers += [*outlines, *drawing.under, *crowd, *words, *drawing.over]
    picture.layers += [*reversed(drawing.notes), *_tags(drawing), *end_layers(explanation)]
    picture.layers = [layer for layer in picture.layers if len(layer.data)]
    return picture


def _draw_overview(drawing: Drawing, show: Show) -> list[str]:
    """The winner, and the near misses or the request's batch. Returns notes."""
    explanation, winner = drawing.explanation, drawing.explanation.winner
    is_settled = show.stage == Stage.CANDIDATE and not drawing.hides_verdict
    is_batch = is_settled and explanation.round_size > 1
    drawing.under += searched_layers(explanation)
    if winner is not None and is_batch and not show.boxes:
        drawing.tags[winner] = []  # Its route would pass for one of the pairs.
    elif winner is not None:
        draw_offer(drawing, offer_of(explanation, winner))
        draw_ellipses(drawing, winner, boxes=show.boxes)
    theirs = logged_vehicle(explanation)
    if theirs not in (None, winner):
        draw_rival(drawing, offer_of(explanation, theirs))
    # A long route would shrink the request.
    drawing.focus = [] if theirs is None else [drawing.position(theirs)]
    if is_batch:
        return [draw_batch(drawing)]
    if is_settled and show.verdicts == "chosen":
        _name_near_misses(drawing)
    return []


def _nearly_in(focus: Path, drawing: Drawing) -> Path:
    """The corners of the detour ellipses that a slightly wider view would hold whole."""
    low, high = np.min(focus, axis=0), np.max(focus, axis=0)
    margin = _WIDER_SHARE * (high - low)
    layers = (layer for layer in drawing.under if layer.id == "detour-ellipses")
    rings = (np.array(row["path"]) for layer in layers for row in rows_of(layer))
    boxes = (np.array([ring.min(axis=0), ring.max(axis=0)]) for ring in rings)
    held = (box for box in boxes if ((low - margin < box) & (box < high + margin)).all())
    return [corner for box in held for corner in box.tolist()]


def _draw_asked(drawing: Drawing, show: Show) -> list[str]:
    vehicle = show.asked
    assert vehicle is not None
    drawing.tags[vehicle] = []
    if show.leg is not None:
        draw_leg(drawing, vehicle, show.leg)
        return []
    if show.offer is None:
        draw_verdict(drawing, vehicle)
    else:
        draw_offer(drawing, show.offer)
    draw_ellipses(drawing, vehicle, boxes=show.boxes)
    return []


def _draw_everyone(drawing: Drawing) -> list[str]:
    """Each vehicle's short verdict, and quietly the plans of those that are not drawn in full."""
    explanation = drawing.explanation
    for vehicle in range(min(len(drawing.fleet), MAX_VERDICTS)):
        if vehicle not in drawing.tags:
            schedule = drawing.fleet.schedule(vehicle)
            path, colour = drawing.route(vehicle, schedule), drawing.colour(vehicle)
            rows = [{"path": path, "vehicle": vehicle}]
            drawing.under.append(Lines(f"route-{vehicle}", rows, colour, 2, opacity=0.7))
            drawing.over += stop_layers(drawing, vehicle, schedule, f"vehicle-{vehicle}-stop")
            drawing.frame([drawing.position(vehicle), *path])
        tag = drawing.tags.setdefault(vehicle, [])
        if vehicle != explanation.winner and not any("✗" in line for line in tag):
            tag[:] = [short_verdict(explanation, vehicle), *(it for it in tag if it != "idle")]
            tag += ["yet it could serve"] * bool(
                explanation.wrongly_lost[vehicle] and len(tag) == 1
            )
    is_cut = len(drawing.fleet) > MAX_VERDICTS
    return [f"The first {MAX_VERDICTS} vehicles are named. Point at any other." * is_cut]


def _crowd(drawing: Drawing, drawn: np.ndarray, stage: Stage) -> tuple[list[Dots], list[Key]]:
    if drawing.hides_verdict:
        layers = vehicles.unjudged_layers(drawing.poses, drawing.explanation.busy, drawn)
        return layers, [dot_key(layer.mark) for layer in reversed(layers)]
    layers = vehicles.crowd_layers(drawing.poses, drawing.roles, drawn)
    winner, busy = drawing.explanation.winner, drawing.explanation.busy
    was = None if winner is None else Role.KEPT if busy[winner] else Role.NEAREST_IDLE
    return layers, vehicles.role_keys(drawing.roles, stage, was)


def _tags(drawing: Drawing) -> list[Layer]:
    """The first vehicle that the drawing tags is its subject, and lies on top."""
    layers: list[Layer] = []
    for at, (vehicle, facts) in enumerate(drawing.tags.items()):
        name = "chosen" if at == 0 else "rival" if vehicle in drawing.compared else f"other-{at}"
        title = f"Vehicle {drawing.explanation.vehicle_id(vehicle)}"
        title += drawing.judged(_standing(drawing, vehicle))
        words = "\n".join(filter(None, [title, *facts]))
        row = drawing.poses.row(vehicle)
        layers[:0] = vehicles.tag_layers(name, row, drawing.colour(vehicle), words)
    return layers


def _standing(drawing: Drawing, vehicle: int) -> str:
    is_ours = drawing.role(vehicle) == Role.WINNER
    if drawing.explanation.logged is None:
        return " wins" * is_ours
    if vehicle == logged_vehicle(drawing.explanation):
        return ": their choice" + ", and ours" * is_ours
    return ": our choice" * is_ours


def logged_vehicle(explanation: Explanation) -> int | None:
    """The one that another dispatcher chose, if it is in the fleet."""
    if explanation.logged is None or explanation.logged.vehicle_id is None:
        return None
    try:
        return explanation.scenario.vehicle_number(explanation.logged.vehicle_id)
    except InputError:
        return None


def _name_near_misses(drawing: Drawing) -> None:
    """Two vehicles that look near enough and are not, each for its own reason."""
    explanation = drawing.explanation
    if not explanation.uses_geoprune:
        return
    misses = near_misses(explanation, _beside_candidates(drawing))
    named = [misses[check] for check in _NAMED_MISSES if check in misses][:2]
    rows = [
        drawing.poses.row(miss) | {"label": REASON_NAMES[reason_of(explanation, miss)]}
        for miss in named
    ]
    drawing.over.append(Dots("near-misses", rows, _NEAR_MISS_MARK))
    drawing.names.append(Labels("near-miss-labels", rows, PRUNED, size_px=12))


def _beside_candidates(drawing: Drawing) -> np.ndarray:
    """A mask of the busy vehicles whose larger dot would hide a candidate's."""
    explanation, beside = drawing.explanation, np.zeros(len(drawing.fleet), bool)
    busy, kept = (
        shapely.points(*drawing.network.to_metres(*drawing.poses.positions[mask].T))
        for mask in (explanation.busy, explanation.is_candidate)
    )
    reach_m = _DOT_SHARE * explanation.waiting_circle.major_m
    near = shapely.STRtree(kept).query(busy, "dwithin", reach_m)[0]
    beside[np.flatnonzero(explanation.busy)[near]] = True
    return beside


def _add_kept_ellipses(picture: Picture, drawing: Drawing, show: Show) -> None:
    explanation = drawing.explanation
    owned = [
        (vehicle, ellipse)
        for vehicle in np.flatnonzero(explanation.in_stage(show.stage) & explanation.busy).tolist()
        for ellipse in detour_ellipses(drawing.fleet, vehicle, explanation.bound_speed_kph)
    ]
    if len(owned) > MAX_KEPT_ELLIPSES:
        picture.notes.append(f"Drawing {MAX_KEPT_ELLIPSES} of {len(owned):,} ellipses.")
        owned = owned[:MAX_KEPT_ELLIPSES]
    picture.layers.append(kept_ellipse_layer(explanation, owned, 0.7))
    if show.boxes:
        picture.layers += box_layers("kept-boxes", drawing.network, [it for _, it in owned], SLACK)
    meaning = "One for each of their legs."
    picture.keys.append(area_key(SLACK, "Kept vehicles' ellipses", meaning, opacity=0))
