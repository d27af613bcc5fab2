"""Why a vehicle was ruled out, as a picture: the shape it missed, the late stop, the full leg.

Every number is the engine's, from `explanation.evidence`. Red is always what fails.
"""

from itertools import pairwise

import numpy as np

from geoprune.explanation.evidence import (
    Evidence,
    InReach,
    LateStop,
    Seats,
    ShapeKind,
    ShapeTest,
    straight_ms,
)
from geoprune.picture.drawing import Drawing
from geoprune.picture.layers import outline, places
from geoprune.picture.legend import line_key
from geoprune.picture.marks import Dots, Hairlines, Inset, Lines, Row
from geoprune.picture.palette import FAULT, GREY, REACH, REQUEST, SLACK, Colour
from geoprune.picture.schedule_layers import FAULT_RING, key_of
from geoprune.picture.streets import streets_of
from geoprune.wording import count, distance, duration

BESIDE_ROUTE_PX = 4.5

_MAX_SEATS_DRAWN = 8
_OF_THE_VEHICLE = ShapeKind.DETOUR_ELLIPSE, ShapeKind.TIME_LEFT_ELLIPSE


def draw_test(drawing: Drawing, found: Evidence) -> None:
    """The picture of a verdict that a shape shows."""
    test, late = found.test, found.late
    assert test is not None
    if late is not None:
        draw_late_stop(drawing, late)
    if late is not None and late.by_road:
        _draw_road(drawing, test, late, found.in_reach)
    else:
        _draw_gap(drawing, test, is_fault=late is None)
    _draw_shape(drawing, test, found)
    if test.kind == ShapeKind.TIME_LEFT_CIRCLE and test.point_name != "vehicle" and late:
        leaves_ms = late.deadline_ms - test.time_ms - drawing.explanation.fleet.now_ms
        text = f"Leaves here in {duration(leaves_ms)}"
        drawing.note("departure", drawing.place(test.node), text, drawing.colour(found.vehicle))
    if found.passed is not None:
        draw_passed(drawing, found)
    if found.in_reach is not None:
        _draw_reach(drawing, found.in_reach)


def draw_late_stop(drawing: Drawing, late: LateStop) -> None:
    """Its arrival against its deadline."""
    explanation, place = drawing.explanation, drawing.place(late.way[-1])
    excess, clock = duration(late.arrival_ms - late.deadline_ms), explanation.scenario.clock
    stop = "ride" if late.is_ride_limit else "pickup" if late.is_pickup else "drop-off"
    if late.request == explanation.request.number:
        stop = f"New {stop}"
    else:
        stop = f"Rider {explanation.request_id(late.request)}'s {stop}"
    fault = f"✗ {stop} {excess} {'too long' if late.is_ride_limit else 'late'}"
    times = f"arrives {clock(late.arrival_ms)}, due {clock(late.deadline_ms)}"
    how = "" if late.by_road else f"\n{drawing.judged('even ')}in a straight line"
    text = f"{drawing.judged(fault, stop)}{how}\n{times}"
    drawing.note("due", place, text, FAULT)
    drawing.over.append(Dots("due-stop", [{"p": place, "t": text}], FAULT_RING))
    drawing.frame([drawing.place(node) for node in late.way])


def draw_passed(drawing: Drawing, found: Evidence) -> None:
    """The larger shape that let the vehicle get this far."""
    passed = found.passed
    assert passed is not None
    name, time = passed.kind.capitalize(), duration(passed.time_ms)
    label = f"{drawing.judged('✓ ')}{name}: {time}"
    row = _shape_row(drawing, passed, found) | {"label": label, "short": name, "t": label}
    drawing.shape("indexed-shape", [row], _colour(passed), strength=0.6)
    drawing.frame([places(drawing.network.to_degrees(*passed.gap()[0]))])


def draw_seats(drawing: Drawing, vehicle: int, seats: Seats) -> None:
    """The seats taken on each leg, and the leg that has too few left."""
    pickup, fitting = drawing.place(drawing.explanation.request.origin), []
    party = f"{_seat_marks(seats.party, seats.party)}needs {count(seats.party, 'seat')}"
    drawing.note("party", pickup, party, REQUEST)
    if seats.full_leg is None:
        marks, has = _seat_marks(0, seats.capacity), count(seats.capacity, "seat")
        drawing.tags[vehicle].append(drawing.judged(f"✗ {marks}only {has}", f"{marks}{has}"))
        return
    for number, leg in enumerate(seats.legs, 1):
        path = drawing.road([leg.start, leg.end])
        taken = f"{_seat_marks(leg.taken, seats.capacity)}{leg.taken} of {seats.capacity}"
        if number == seats.full_leg:
            text = f"{drawing.judged('✗ ')}{taken} seats taken"
            drawing.over.append(Lines("full-leg", [{"path": path, "t": text}], FAULT, 5))
            drawing.note("full", path[len(path) // 2], text, FAULT)
        else:
            fitting.append((f"seats-{number}", path, taken))
    for name, path, taken in fitting:
        drawing.note_along(name, path, taken, GREY)


def _seat_marks(taken: int, capacity: int) -> str:
    return "●" * taken + "○" * (capacity - taken) + " " if capacity <= _MAX_SEATS_DRAWN else ""


def _colour(test: ShapeTest) -> Colour:
    return SLACK if test.kind in _OF_THE_VEHICLE else REQUEST


def _shape_row(drawing: Drawing, test: ShapeTest, found: Evidence) -> Row:
    drawing.shapes.append(test.shape)
    row: Row = {"path": outline(drawing.network, test.shape)}
    if test.kind == ShapeKind.DETOUR_ELLIPSE and found.leg:
        stop = drawing.fleet.schedule(found.vehicle)[found.leg]
        row["stops"] = [key_of(drawing.explanation, stop)]
    return row


def _draw_shape(drawing: Drawing, test: ShapeTest, found: Evidence) -> None:
    row, colour, time = _shape_row(drawing, test, found), _colour(test), duration(test.time_ms)
    goal = "pickup" if found.late is None or found.late.is_pickup else "drop-off"
    name, meaning = {
        ShapeKind.DETOUR_ELLIPSE: ("Detour ellipse", f": as far as leg {found.leg} may stray"),
        ShapeKind.WAITING_CIRCLE: ("Waiting circle", f": within {time} of the pickup"),
        ShapeKind.REQUEST_ELLIPSE: ("Request ellipse", ": as far as this ride may stray"),
        ShapeKind.TIME_LEFT_CIRCLE: (f"{time} left", f" to reach the {goal}"),
        ShapeKind.TIME_LEFT_ELLIPSE: (f"{time} left", f" for leg {found.leg}"),
    }[test.kind]
    if not row["path"] or test.allowed_m <= 0:
        text = "No time is left" if test.time_ms <= 0 else f"{time} left: none for a detour"
        drawing.note("shape", drawing.place(test.foci[0]), text, colour)
        return
    row |= {"t": name + meaning, "label": name + meaning, "short": name}
    drawing.shape("test-shape", [row], colour, strength=0.6 if test.is_inside else 1.6)
    if not test.is_inside:
        drawing.frame(row["path"])


def _draw_gap(drawing: Drawing, test: ShapeTest, *, is_fault: bool) -> None:
    """From the point to the outline, over the straight way that the rule measured."""
    (edge, gap_m), point = test.gap(), drawing.place(test.node)
    # Unrounded, as an inset may magnify a gap of a metre.
    ends = np.transpose(drawing.network.to_degrees(*np.transpose([test.point, edge]))).tolist()
    name, text = test.point_name.capitalize(), f"{distance(gap_m)} outside"
    way = [drawing.place(test.foci[0]), point, drawing.place(test.foci[1])]
    way = way[1:] if test.foci[0] == test.foci[1] else way
    tip = f"In a straight line: {distance(test.need_m)}, of {distance(max(test.allowed_m, 0))}"
    drawing.over.append(Lines("straight-way", [{"path": way, "t": tip}], FAULT, 1.5, dashed=True))
    drawing.frame(way)
    if test.allowed_m <= 0:
        words = drawing.judged(f"✗ {name} is out of reach") if is_fault else ""
    else:
        words = drawing.judged(f"✗ {name} is {text}", f"{name} to outline: {distance(gap_m)}")
        drawing.over.append(Lines("gap", [{"path": ends, "t": words}], FAULT, 5))
        drawing.inset = Inset((ends[0], ends[1]), distance(gap_m))
    if is_fault:
        drawing.over.append(Dots("tested-point", [{"p": point}], FAULT_RING, pickable=False))
    drawing.note("gap", places(np.mean(ends, axis=0)), words, FAULT)


def _draw_road(drawing: Drawing, test: ShapeTest, late: LateStop, reach: InReach | None) -> None:
    """The drive against the straight line, which would have been in time."""
    explanation = drawing.explanation
    way = late.way[: 3 if test.kind == ShapeKind.TIME_LEFT_ELLIPSE else 2]
    road, line = drawing.road(way), [drawing.place(node) for node in way]
    road_ms = sum(explanation.fleet.times.between(*pair) for pair in pairwise(way))
    by_road = f"{drawing.judged('✗ ')}By road: {duration(road_ms)}"
    if reach is not None and late.way[len(way) - 1] == reach.destination:
        by_road += f"\nit has {duration(reach.within_ms)}"
    straight = f"{drawing.judged('✓ ')}Straight line: {duration(straight_ms(explanation, way))}"
    drawing.over += [
        Lines("drive", [{"path": road, "t": by_road}], FAULT, 3.5, offset_px=BESIDE_ROUTE_PX),
        Lines("straight-way", [{"path": line, "t": straight}], REACH, 2.5, dashed=True),
    ]
    drawing.note_along("road", road, by_road, FAULT)
    drawing.note_along("straight", line, straight, REACH)
    drawing.frame(road)


def _draw_reach(drawing: Drawing, reach: InReach) -> None:
    starts, ends = streets_of(drawing.network).pieces_of(reach.edges(drawing.explanation))
    drawing.under.insert(0, Hairlines("streets-in-reach", {"a": starts, "b": ends}, REACH, 1.6))
    title = f"Streets within {duration(reach.within_ms)}"
    drawing.keys.append(line_key(REACH, title, "Those that can really be driven in the time left."))
