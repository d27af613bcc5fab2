"""One vehicle's verdict as a picture that can be read with no text beside it."""

import numpy as np

from geoprune.explanation.evidence import Evidence, Offer, evidence, late_stop_of, offer_of
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Reason
from geoprune.explanation.slots import describe_breach, worst_breach
from geoprune.explanation.verdicts import (
    cost_clause,
    margin_text,
    short_verdict,
    tie_break,
    verdict,
)
from geoprune.picture.batch_layers import opening_gesture
from geoprune.picture.drawing import Drawing
from geoprune.picture.evidence_layers import (
    BESIDE_ROUTE_PX,
    draw_late_stop,
    draw_passed,
    draw_seats,
    draw_test,
)
from geoprune.picture.marks import Dots, Lines, Names
from geoprune.picture.palette import FAULT, GREY, KEPT, REQUEST, Colour
from geoprune.picture.request_layers import END_MARK
from geoprune.picture.rival_layers import declared_layers
from geoprune.picture.schedule_layers import ROUTE_PX, draw_route, stop_layers
from geoprune.wording import duration

_AMONG_IDLE = Reason.IDLE_NOT_NEAREST, Reason.IDLE_PASSED_OVER


def draw_verdict(drawing: Drawing, vehicle: int) -> None:
    """On the fleet that the request met, with the vehicle's whole schedule in the frame."""
    explanation = drawing.explanation
    found = evidence(explanation, vehicle)
    tag = drawing.tags[vehicle] = []
    drawing.frame_around(explanation.request.origin)
    if found.test is None and found.seats is None:
        _draw_offers(drawing, found)
        return
    if found.test is not None:
        draw_test(drawing, found)
    if found.seats is not None:
        draw_seats(drawing, vehicle, found.seats)
        if found.passed is not None:
            draw_passed(drawing, found)
    is_outside = found.reason in (Reason.PICKUP_OUTSIDE, Reason.DROPOFF_OUTSIDE)
    if is_outside and found.leg is None and len(drawing.fleet.legs(vehicle)):
        is_pickup, request = found.reason == Reason.PICKUP_OUTSIDE, explanation.request
        stop = drawing.place(request.origin if is_pickup else request.destination)
        drawing.note("ellipses", stop, drawing.judged("✗ In none of its\ndetour ellipses"), FAULT)
        drawing.frame([stop])
    if not explanation.busy[vehicle]:
        tag.insert(0, "idle")
    draw_route(drawing, vehicle)
    if found.offer is not None:
        tag += [drawing.judged("yet it could serve:"), cost_clause(explanation, vehicle)]
        _draw_beside(drawing, found.offer, "Its route with the request", drawing.colour(vehicle))


def draw_offer(drawing: Drawing, offer: Offer) -> None:
    """One way to take the request, with its cost or the worst that it breaks."""
    explanation, vehicle, insertion = drawing.explanation, offer.vehicle, offer.insertion
    tag, best = drawing.tags.setdefault(vehicle, []), explanation.best_match(vehicle)
    if late := late_stop_of(offer):
        draw_late_stop(drawing, late)
        rows = [{"path": drawing.road(late.way), "t": "The drive to that stop"}]
        drawing.under.append(Lines("drive", rows, FAULT, ROUTE_PX, offset_px=-BESIDE_ROUTE_PX))
    elif insertion.breaches:
        tag.append(drawing.judged(f"✗ {describe_breach(explanation, worst_breach(insertion))}"))
    is_best = best is not None and best[2:] == insertion[:2]
    added = f"{'would add' if insertion.breaches else 'adds'} {duration(insertion.added_ms)}"
    other = f"{'this way ' * (best is not None)}{added} of driving"
    tag.append(cost_clause(explanation, vehicle) if is_best else other)
    draw_route(drawing, vehicle, offer.schedule)


def draw_tried(drawing: Drawing, vehicles: list[int]) -> None:
    """Each one's way to the pickup, by its best offer."""
    offers = [offer_of(drawing.explanation, vehicle) for vehicle in vehicles]
    rows = [{"path": drawing.route(it.vehicle, it.schedule[: it.pickup_row + 1])} for it in offers]
    drawing.under.append(Lines("tried-routes", rows, KEPT, 2.5, pickable=False))


def runner_up(explanation: Explanation) -> int | None:
    others = np.flatnonzero(explanation.is_candidate & explanation.feasible).tolist()
    others = [other for other in others if other != explanation.winner]
    return min(others, key=explanation.rank, default=None)


def _draw_offers(drawing: Drawing, found: Evidence) -> None:
    """Its best route, beside the one that was preferred or, for the winner, the next best."""
    explanation, vehicle, reason = drawing.explanation, found.vehicle, found.reason
    assert found.offer is not None
    draw_offer(drawing, found.offer)
    rival = found.rival
    if reason == Reason.WINNER and (second := runner_up(explanation)) is not None:
        rival = offer_of(explanation, second)
    if rival is not None:
        draw_rival(drawing, rival)
    if reason in _AMONG_IDLE:
        for idle in drawing.tags:
            drawing.tags[idle].insert(0, f"idle, {duration(explanation.drive_ms[idle])} away")
    if not explanation.is_candidate[vehicle]:
        drawing.under[:0] = declared_layers(explanation, vehicle)
    if reason == Reason.TAKEN_BY_BATCH:
        _draw_taker(drawing, found)
    elif loss := _loss(explanation, found):
        drawing.tags[vehicle].append(drawing.judged(f"✗ {loss}"))


def _loss(explanation: Explanation, found: Evidence) -> str:
    if found.reason in (Reason.WINNER, Reason.KEPT_IN_VAIN):
        return ""
    said = verdict(explanation, found.vehicle)
    margin = margin_text(found.reason, said.margin, said.unit)
    match found.reason:
        case Reason.COSTS_MORE:
            return f"{margin} than the winner"
        case Reason.LOST_TIE:
            return f"the same, but {tie_break(explanation, found.vehicle)}"
        case Reason.IDLE_NOT_NEAREST:
            return f"{margin} than the nearest" if said.margin else "as near, but has a higher id"
        case Reason.IDLE_PASSED_OVER:
            return f"{margin}, yet never tried" if found.rival else "never tried"
        case Reason.PICKUP_OUTSIDE:
            return "its drive's box misses the circle"
        case Reason.PRUNED_BY_OTHER_PRUNER if explanation.declared.drop(found.vehicle) is None:
            return f"not found by {said.rule}"
        case Reason.PRUNED_BY_OTHER_PRUNER | Reason.CANNOT_WIN:
            return short_verdict(explanation, found.vehicle)
    return ""


def draw_rival(drawing: Drawing, rival: Offer) -> None:
    explanation, vehicle = drawing.explanation, rival.vehicle
    drawing.compared.append(vehicle)
    if rival.insertion.breaches:
        breach = describe_breach(explanation, worst_breach(rival.insertion))
        drawing.tags[vehicle] = [drawing.judged(f"✗ {breach}")]
    else:
        drawing.tags[vehicle] = [cost_clause(explanation, vehicle)]
    name = f"Vehicle {explanation.vehicle_id(vehicle)}'s route"
    # Without this, a winner with a long route of its own would seem to add the most.
    if own := drawing.route(vehicle, drawing.fleet.schedule(vehicle)):
        rows = [{"path": own, "t": f"{name} before the request"}]
        before = Lines("rival-before", rows, GREY, 2, dashed=True, offset_px=BESIDE_ROUTE_PX)
        drawing.under.append(before)
    _draw_beside(drawing, rival, name, drawing.colour(vehicle))
    drawing.over += stop_layers(drawing, vehicle, rival.schedule, "rival-stop")[:2]


def _draw_beside(drawing: Drawing, offer: Offer, name: str, colour: Colour) -> None:
    """A second route, whole, alongside the first where they share a street."""
    path = drawing.route(offer.vehicle, offer.schedule)
    rows = [{"path": path, "t": name}]
    drawing.under.append(Lines("rival-route", rows, colour, ROUTE_PX, offset_px=BESIDE_ROUTE_PX))
    if offer.vehicle not in drawing.compared:
        drawing.names.append(Names("rival-name", [{"path": path, "label": name}], colour))
    drawing.frame(path)


def _draw_taker(drawing: Drawing, found: Evidence) -> None:
    """The drive to the other request, whose pickup opens it."""
    explanation, taker, offer = drawing.explanation, found.taken_by, found.taken_offer
    assert taker is not None and offer is not None
    name, said = explanation.request_id(taker.number), verdict(explanation, found.vehicle)
    gain = margin_text(found.reason, said.margin, said.unit) or "one more request served"
    path = drawing.route(found.vehicle, offer.schedule[: offer.pickup_row + 1])
    pickup = drawing.place(taker.origin)
    row = {"t": f"Request {name}: click to open it", "gesture": opening_gesture(explanation, taker)}
    way = Lines("taken-route", [row | {"path": path}], REQUEST, 3, offset_px=-BESIDE_ROUTE_PX)
    drawing.over += [way, Dots("taker", [row | {"p": pickup}], END_MARK)]
    text = drawing.judged(f"▲ It goes to request {name} instead\n{gain}", f"▲ Request {name}")
    drawing.note("taker", pickup, text, REQUEST, **row)
    drawing.frame(path)
