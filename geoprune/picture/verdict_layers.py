"""One vehicle's verdict as a picture that can be read with no text beside it."""

import numpy as np

from geoprune.compiled import Floats
from geoprune.explanation.evidence import Evidence, Offer, evidence, late_stop_of, offer_of
from geoprune.explanation.reasons import Reason
from geoprune.explanation.slots import describe_breach, worst_breach
from geoprune.explanation.verdicts import cost_clause, margin_text, tie_break, verdict
from geoprune.picture.batch_layers import opening_move
from geoprune.picture.drawing import Drawing
from geoprune.picture.evidence_layers import (
    FAULT_KEY,
    draw_late_stop,
    draw_passed,
    draw_seats,
    draw_test,
)
from geoprune.picture.layers import Path, dots, lines, places
from geoprune.picture.legend import line_key
from geoprune.picture.palette import BLUE, FAULT, GREEN, GREY, MAGENTA, REQUEST, TEAL, Colour
from geoprune.picture.request_layers import END_MARK
from geoprune.picture.rival_layers import searched_layers
from geoprune.picture.schedule_layers import draw_ellipses, draw_route
from geoprune.pruning.registry import pruner_name
from geoprune.wording import duration

_AMONG_IDLE = Reason.IDLE_NOT_NEAREST, Reason.IDLE_PASSED_OVER
_SHORT_RIDE_WAITS = 2


def draw_verdict(drawing: Drawing, vehicle: int, positions: Floats, colour: Colour) -> None:
    """`positions` are those of the fleet that the request met."""
    explanation = drawing.explanation
    found, fleet = evidence(explanation, vehicle), explanation.fleet
    drawing.tags[vehicle] = []
    drawing.frame([places(positions[vehicle])])
    drawing.frame_around(explanation.request.origin)
    if found.test is None and found.seats is None:
        _draw_offers(drawing, found, positions, colour)
        return
    if found.test is not None:
        draw_test(drawing, found)
    if found.seats is not None:
        draw_seats(drawing, vehicle, found.seats)
        if found.passed is not None:
            draw_passed(drawing, found.passed)
    if found.reason in (Reason.PICKUP_OUTSIDE, Reason.DROPOFF_OUTSIDE):
        draw_ellipses(drawing, fleet, vehicle, colour)
        if found.leg is None and len(fleet.legs(vehicle)):
            is_pickup, request = found.reason == Reason.PICKUP_OUTSIDE, explanation.request
            stop = drawing.place(request.origin if is_pickup else request.destination)
            drawing.note("ellipses", stop, "✗ In none of its\ndetour ellipses", FAULT)
            drawing.frame([stop])
    if not explanation.busy[vehicle]:
        drawing.tags[vehicle].insert(0, "idle")
    draw_route(drawing, positions[vehicle], fleet.schedule(vehicle), None, colour)
    drawing.keys.append(FAULT_KEY)
    if found.offer is not None:
        drawing.tags[vehicle] += ["yet it could serve:", cost_clause(explanation, vehicle)]
        path = _path(drawing, found.offer, positions)
        rows = [{"path": path, "t": "The route by which it could have served"}]
        drawing.under.append(lines("rival-route", rows, MAGENTA, 8, opacity=0.4))


def draw_offer(drawing: Drawing, offer: Offer, positions: Floats, colour: Colour) -> None:
    """One way to take the request, with its cost or the worst that it breaks."""
    explanation, vehicle, insertion = drawing.explanation, offer.vehicle, offer.insertion
    tag, best = drawing.tags.setdefault(vehicle, []), explanation.best_match(vehicle)
    if late := late_stop_of(offer):
        draw_late_stop(drawing, late)
        rows = [{"path": drawing.road(late.way), "t": "The drive to the late stop"}]
        drawing.under.append(lines("late-road", rows, FAULT, 8, opacity=0.6))
        drawing.keys.append(FAULT_KEY)
    elif insertion.breaches:
        tag.append(f"✗ {describe_breach(explanation, worst_breach(insertion))}")
    is_best = best is not None and best[2:] == insertion[:2]
    added = f"{'would add' if insertion.breaches else 'adds'} {duration(insertion.added_ms)}"
    other = f"{'this way ' * (best is not None)}{added} of driving"
    tag.append(cost_clause(explanation, vehicle) if is_best else other)
    now = explanation.fleet.schedule(vehicle)
    draw_route(drawing, positions[vehicle], now, offer.schedule, colour)
    _frame_offer(drawing, offer, positions)


def _draw_offers(drawing: Drawing, found: Evidence, positions: Floats, colour: Colour) -> None:
    """Its best route, beside the one that was preferred or, for the winner, the next best."""
    explanation, vehicle, reason = drawing.explanation, found.vehicle, found.reason
    assert found.offer is not None
    draw_offer(drawing, found.offer, positions, BLUE if reason in _AMONG_IDLE else colour)
    rival = _runner_up(drawing) if reason == Reason.WINNER else found.rival
    if rival is not None:
        _draw_rival(drawing, rival, positions)
    if reason in _AMONG_IDLE:
        for idle in drawing.tags:
            drawing.tags[idle].insert(0, f"idle, {duration(explanation.drive_ms[idle])} away")
    if reason == Reason.PRUNED_BY_OTHER_PRUNER:
        _draw_searched(drawing)
    if reason == Reason.TAKEN_BY_BATCH:
        _draw_taker(drawing, found, positions)
    elif loss := _loss(drawing, found):
        drawing.tags[vehicle].append(f"✗ {loss}")


def _draw_searched(drawing: Drawing) -> None:
    layers = searched_layers(drawing.explanation)
    drawing.under[:0] = layers
    if layers and layers[-1].id == "searched" and layers[-1].data:
        name = pruner_name(drawing.explanation.pruner_choice)
        drawing.note_along("searched", layers[-1].data[0]["path"], f"Where {name} looked", REQUEST)


def _loss(drawing: Drawing, found: Evidence) -> str:
    said = verdict(drawing.explanation, found.vehicle)
    margin = margin_text(found.reason, said.margin, said.unit)
    match found.reason:
        case Reason.COSTS_MORE:
            return f"{margin} than the winner"
        case Reason.LOST_TIE:
            return f"the same, but {tie_break(drawing.explanation, found.vehicle)}"
        case Reason.IDLE_NOT_NEAREST:
            return f"{margin} than the nearest" if said.margin else "as near, but has a higher id"
        case Reason.IDLE_PASSED_OVER:
            return f"{margin}, yet never tried" if found.rival else "never tried"
        case Reason.PICKUP_OUTSIDE:
            return "its move's box misses the circle"
        case Reason.PRUNED_BY_OTHER_PRUNER:
            return f"not found by {said.rule}"
    return ""


def _runner_up(drawing: Drawing) -> Offer | None:
    explanation = drawing.explanation
    others = np.flatnonzero(explanation.is_candidate & explanation.feasible).tolist()
    others = [other for other in others if other != explanation.winner]
    best = min(others, key=explanation.rank, default=None)
    return None if best is None else offer_of(explanation, best)


def _draw_rival(drawing: Drawing, rival: Offer, positions: Floats) -> None:
    explanation, path = drawing.explanation, _path(drawing, rival, positions)
    is_winner = rival.vehicle == explanation.winner
    colour, title = (GREEN, "The winner's route") if is_winner else (BLUE, "The other's route")
    rows = [{"path": path, "t": title}]
    drawing.under.insert(0, lines("rival-route", rows, colour, 11, opacity=0.45))
    # Without this, a winner with a long route of its own would seem to add the most.
    if len(explanation.fleet.legs(rival.vehicle)):
        own, text = (
            drawing.road(explanation.fleet.schedule(rival.vehicle)["node"]),
            "Its route before the request",
        )
        drawing.under.insert(1, lines("rival-before", [{"path": own, "t": text}], GREY, 2))
        name = explanation.vehicle_id(rival.vehicle)
        drawing.note_along("rival", own, f"Vehicle {name} drives\nhere anyway", GREY)
    drawing.keys.append(line_key(colour, title, "Its best way to take the request.", width_px=7))
    drawing.tags[rival.vehicle] = [cost_clause(explanation, rival.vehicle)]
    _frame_offer(drawing, rival, positions)


def _frame_offer(drawing: Drawing, offer: Offer, positions: Floats) -> None:
    """As far as the pickup, and a short ride too: a long one would shrink what differs."""
    explanation, nodes = drawing.explanation, offer.schedule["node"]
    request = explanation.request
    is_short = request.direct_ms <= _SHORT_RIDE_WAITS * 1000 * request.max_wait_s
    last = offer.dropoff_row if is_short else offer.pickup_row
    drawing.frame([places(positions[offer.vehicle]), *drawing.road(nodes[: last + 1])])


def _draw_taker(drawing: Drawing, found: Evidence, positions: Floats) -> None:
    """The drive to the other request, whose pickup opens it."""
    explanation, taker, offer = drawing.explanation, found.taken_by, found.taken_offer
    assert taker is not None and offer is not None
    name, said = explanation.request_id(taker.number), verdict(explanation, found.vehicle)
    gain = margin_text(found.reason, said.margin, said.unit) or "one more request served"
    way = drawing.road(offer.schedule["node"][: offer.pickup_row + 1])
    path, pickup = [places(positions[found.vehicle]), *way], drawing.place(taker.origin)
    row = {"t": f"Request {name}: click to open it", "move": opening_move(explanation, taker)}
    drawing.over.append(lines("taken-route", [row | {"path": path}], TEAL, 5))
    drawing.over.append(dots("taker", [row | {"p": pickup}], END_MARK._replace(colour=TEAL)))
    drawing.note("taker", pickup, f"▲ It goes to request {name} instead\n{gain}", TEAL)
    drawing.frame(path)


def _path(drawing: Drawing, offer: Offer, positions: Floats) -> Path:
    return [places(positions[offer.vehicle]), *drawing.road(offer.schedule["node"])]
