"""A round of a batch on the map: its requests, the vehicles that each could have, and the pairs."""

from typing import Any

import numpy as np

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.requests import Request
from geoprune.picture.drawing import Drawing
from geoprune.picture.layers import places
from geoprune.picture.legend import dot_key, line_key
from geoprune.picture.marks import Dots, Lines, Row
from geoprune.picture.palette import KEPT, REQUEST, WHITE, WINNER, Mark

MAX_OFFERS = 600
_FRAMED_RADII = 2.5
"""Of the waiting circle. A view that held a whole city would shrink the pairs to dots."""

_REQUEST_MARK = Mark(REQUEST, 5, WHITE, False, "Request of the batch", "Click one to open it.")
_UNPLACED_MARK = Mark(REQUEST, 5, None, True, "Not placed", "It got no vehicle in this round.")


def opening_gesture(explanation: Explanation, request: Request) -> dict[str, Any]:
    """The arguments with which a map asks for another request of the run."""
    return {"request": str(explanation.request_id(request.number)), "time": None, "real": 1}


def draw_batch(drawing: Drawing) -> str:
    """Returns a sentence on the round. Where there are too many offers, the best are drawn."""
    explanation, positions = drawing.explanation, drawing.poses.positions
    played = explanation.round
    assert played is not None
    most = max(MAX_OFFERS // len(played.requests), 1)
    network, circle = explanation.scenario.city.network, explanation.waiting_circle
    origins = [request.origin for request in played.requests]
    away_m = np.hypot(network.x[origins] - circle.ax, network.y[origins] - circle.ay)
    is_near = away_m <= _FRAMED_RADII * circle.major_m / 2
    offers: list[Row] = []
    pairs: list[Row] = []
    others: list[Row] = []
    for at, request in enumerate(played.requests):
        pickup, name = drawing.place(request.origin), explanation.request_id(request.number)
        vehicles = played.shortlists[at]["vehicle"][:most]
        offers += [{"path": [pickup, place]} for place in places(positions[vehicles])]
        tip = f"Request {name}: no vehicle in this round"
        if match := played.matches.get(at):
            tip = f"Request {name} gets vehicle {explanation.vehicle_id(match.vehicle)}"
            path = [pickup, places(positions[match.vehicle])]
            pairs.append({"path": path, "t": tip, "vehicle": match.vehicle})
        if at != explanation.position:
            row = {"p": pickup, "t": tip, "gesture": opening_gesture(explanation, request)}
            others.append(row | {"is_placed": bool(match)})
        if is_near[at]:
            drawing.frame([pickup])
    placed, unplaced = ([row for row in others if row["is_placed"] == it] for it in (True, False))
    chosen = [{"p": pair["path"][1], "vehicle": pair.pop("vehicle")} for pair in pairs]
    drawing.over += [
        Lines("batch-offers", offers, KEPT, 1.3, opacity=0.85, pickable=False),
        Lines("batch-pairs", pairs, WINNER, 5),
        Dots("batch-vehicles", chosen, Mark(WINNER, 4.5, WHITE, False, "", "")),
        Dots("batch-requests", placed, _REQUEST_MARK),
        Dots("batch-unplaced", unplaced, _UNPLACED_MARK),
    ]
    drawing.keys += [
        dot_key(_REQUEST_MARK),
        *[dot_key(_UNPLACED_MARK)] * bool(unplaced),
        line_key(KEPT, "Could serve it", "One of that request's best candidates.", width_px=1),
        line_key(WINNER, "Chosen pair", "The round's best assignment.", width_px=4),
    ]
    is_cut = any(len(shortlist) > most for shortlist in played.shortlists)
    return (
        f"Round {explanation.round_number + 1} of its batch places {len(pairs):,} of "
        f"{wording.count(len(played.requests), 'request')}."
        + " Some are outside the frame." * (not is_near.all())
        + f" Drawing the best {most} offers of each." * is_cut
    )
