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
from geoprune.picture.layers import areas, dots, hairlines, lines, outline, places
from geoprune.picture.legend import line_key
from geoprune.picture.palette import FAULT, GREY, ORANGE, REQUEST, TEAL, Colour, Mark
from geoprune.picture.streets import streets_of
from geoprune.wording import clock, count, distance, duration

FAULT_KEY = line_key(FAULT, "What fails", "The gap, the late drive or the full leg.", width_px=4)

_FAULT_RING = Mark(FAULT, 12, None, True, "", "")
_MAX_SEATS_DRAWN = 8
_OF_THE_VEHICLE = ShapeKind.DETOUR_ELLIPSE, ShapeKind.TIME_LEFT_ELLIPSE, ShapeKind.TIME_LEFT_CIRCLE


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
        text = f"Leaves here only in {duration(leaves_ms)}"
        drawing.note("departure", drawing.place(test.node), text, ORANGE)
    if found.passed is not None:
        draw_passed(drawing, found.passed)
    if found.in_reach is not None:
        _draw_reach(drawing, found.in_reach)


def draw_late_stop(drawing: Drawing, late: LateStop) -> None:
    """Its arrival against its deadline."""
    explanation, place = drawing.explanation, drawing.place(late.way[-1])
    excess = duration(late.arrival_ms - late.deadline_ms)
    stop = "ride" if late.is_ride_limit else "pickup" if late.is_pickup else "drop-off"
    if late.request == explanation.request.number:
        stop = f"New {stop}"
    else:
        stop = f"Rider {explanation.request_id(late.request)}'s {stop}"
    fault = f"{stop} {excess} {'too long' if late.is_ride_limit else 'late'}"
    times = f"arrives {clock(late.arrival_ms)}, due {clock(late.deadline_ms)}"
    how = "" if late.by_road else "\neven in a straight line"
    drawing.note("late", place, f"✗ {fault}{how}\n{times}", FAULT)
    drawing.over.append(dots("late-stop", [{"p": place, "t": f"{fault}: {times}"}], _FAULT_RING))
    drawing.frame([drawing.place(node) for node in late.way])


def draw_passed(drawing: Drawing, passed: ShapeTest) -> None:
    """The larger shape that let the vehicle get this far."""
    network, colour = drawing.explanation.scenario.city.network, _colour(passed)
    ring, name = outline(network, passed.shape), passed.kind.capitalize()
    rows = [{"path": ring, "t": f"{name}, which it passed"}]
    drawing.under.append(lines("passed-shape", rows, colour, 2, opacity=0.45))
    drawing.under.insert(0, areas("passed-area", [{"ring": ring}], colour, 0.06))
    drawing.note_along("passed", ring, f"✓ {name}: {duration(passed.time_ms)}", colour)
    drawing.frame([places(network.to_degrees(*passed.gap()[0]))])


def draw_seats(drawing: Drawing, vehicle: int, seats: Seats) -> None:
    """The seats taken on each leg, and the leg that has too few left."""
    pickup, fitting = drawing.place(drawing.explanation.request.origin), []
    party = f"{_seat_marks(seats.party, seats.party)}needs {count(seats.party, 'seat')}"
    drawing.note("party", pickup, party, FAULT)
    if seats.full_leg is None:
        has = f"{_seat_marks(0, seats.capacity)}only {count(seats.capacity, 'seat')}"
        drawing.tags[vehicle].append(f"✗ {has}")
        return
    for number, leg in sorted(enumerate(seats.legs, 1), key=lambda at: at[0] != seats.full_leg):
        path = drawing.road([leg.start, leg.end])
        taken = f"{_seat_marks(leg.taken, seats.capacity)}{leg.taken} of {seats.capacity}"
        if number == seats.full_leg:
            text = f"✗ {taken} seats taken"
            drawing.over.append(lines("full-leg", [{"path": path, "t": text}], FAULT, 6))
            drawing.note("full", path[len(path) // 2], text, FAULT)
        else:
            fitting.append((f"seats-{number}", path, taken))
        if number <= seats.full_leg:
            drawing.frame(path)
    for name, path, taken in fitting:
        drawing.note_along(name, path, taken, GREY)


def _seat_marks(taken: int, capacity: int) -> str:
    return "●" * taken + "○" * (capacity - taken) + " " if capacity <= _MAX_SEATS_DRAWN else ""


def _colour(test: ShapeTest) -> Colour:
    return ORANGE if test.kind in _OF_THE_VEHICLE else REQUEST


def _draw_shape(drawing: Drawing, test: ShapeTest, found: Evidence) -> None:
    ring, colour = outline(drawing.explanation.scenario.city.network, test.shape), _colour(test)
    time = duration(test.time_ms)
    goal = "pickup" if found.late is None or found.late.is_pickup else "drop-off"
    title = {
        ShapeKind.DETOUR_ELLIPSE: f"Detour ellipse: as far as\nleg {found.leg} may stray",
        ShapeKind.WAITING_CIRCLE: f"Waiting circle: {time}\nfrom the pickup",
        ShapeKind.REQUEST_ELLIPSE: "Request ellipse: as far as\nthe new rider may be taken",
        ShapeKind.TIME_LEFT_CIRCLE: f"Near enough to the {goal}\nfor the {time} that are left",
        ShapeKind.TIME_LEFT_ELLIPSE: f"In reach with the {time}\nleft for leg {found.leg}",
    }[test.kind]
    if not ring or test.allowed_m <= 0:
        text = "No time is left" if test.time_ms <= 0 else f"{time} is too little for any detour"
        drawing.note("shape", drawing.place(test.foci[0]), text, colour)
        return
    rows = [{"path": ring, "t": title.replace("\n", " ")}]
    strength = 0.4 if test.is_inside else 1
    drawing.under.insert(0, areas("test-area", [{"ring": ring}], colour, 0.2 * strength))
    drawing.under.append(lines("test-shape", rows, colour, 2.5, opacity=strength))
    if not test.is_inside:
        drawing.note_along("shape", ring, title, colour)
        drawing.frame(ring)


def _draw_gap(drawing: Drawing, test: ShapeTest, *, is_fault: bool) -> None:
    """From the point to the outline, over the straight way that the rule measured."""
    network = drawing.explanation.scenario.city.network
    (edge, gap_m), point = test.gap(), drawing.place(test.node)
    gap = [point, places(network.to_degrees(*edge))]
    text = f"{distance(gap_m)} outside"
    way = [drawing.place(test.foci[0]), point, drawing.place(test.foci[1])]
    way = way[1:] if test.foci[0] == test.foci[1] else way
    tip = f"In a straight line: {distance(test.need_m)}, of {distance(max(test.allowed_m, 0))}"
    drawing.over.append(lines("straight-way", [{"path": way, "t": tip}], FAULT, dashed=True))
    drawing.frame(way)
    if test.allowed_m <= 0:
        text = "out of reach"
    else:
        drawing.over.append(lines("gap", [{"path": gap, "t": f"Gap: {text}"}], FAULT, 5))
    if is_fault:
        drawing.over.append(dots("missing-point", [{"p": point}], _FAULT_RING, pickable=False))
    if is_fault or test.allowed_m > 0:
        middle = places(np.mean(gap, axis=0))
        drawing.note("gap", middle, f"✗ {test.point_name.capitalize()} is {text}", FAULT)


def _draw_road(drawing: Drawing, test: ShapeTest, late: LateStop, reach: InReach | None) -> None:
    """The drive against the straight line, which would have been in time."""
    explanation = drawing.explanation
    way = late.way[: 3 if test.kind == ShapeKind.TIME_LEFT_ELLIPSE else 2]
    road, line = drawing.road(way), [drawing.place(node) for node in way]
    road_ms = sum(explanation.fleet.times.between(*pair) for pair in pairwise(way))
    by_road = f"✗ By road: {duration(road_ms)}"
    if reach is not None and late.way[len(way) - 1] == reach.destination:
        by_road += f"\nit has {duration(reach.within_ms)}"
    straight = f"✓ Straight line: {duration(straight_ms(explanation, way))}"
    drawing.over.append(lines("late-road", [{"path": road, "t": by_road}], FAULT, 4.5))
    drawing.over.append(
        lines("straight-way", [{"path": line, "t": straight}], TEAL, 3, dashed=True)
    )
    drawing.note_along("road", road, by_road, FAULT)
    drawing.note_along("straight", line, straight, TEAL)
    drawing.frame(road)


def _draw_reach(drawing: Drawing, reach: InReach) -> None:
    explanation = drawing.explanation
    streets = streets_of(explanation.scenario.city.network)
    starts, ends = streets.pieces_of(reach.edges(explanation))
    layer = hairlines("streets-in-reach", {"a": starts, "b": ends}, TEAL, pickable=False, bold=True)
    drawing.under.insert(0, layer)
    title = f"Streets within {duration(reach.within_ms)}"
    drawing.keys.append(line_key(TEAL, title, "Those that can really be driven in the time left."))
