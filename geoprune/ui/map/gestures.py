"""What the visitor's hand did to the view, read from a frame route's arguments.

The browser sends the view that it has and the gestures made since. The frame names the view that
they lead to, so the browser needs to know nothing of ids, nodes or limits.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from geoprune import limits
from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.tables import by_interest
from geoprune.explanation.verdicts import verdict_line
from geoprune.geometry import metres_per_ms
from geoprune.network.graph import Network
from geoprune.picture.request_layers import request_focus, request_handles
from geoprune.picture.scene import Picture
from geoprune.simulation.scenario import Scenario
from geoprune.ui.map.controls import button
from geoprune.ui.map.frames import Frame, Pane
from geoprune.ui.routing import Query, Refusal
from geoprune.ui.state import url
from geoprune.ui.state.bookmark import Bookmark, end_of_day_ms
from geoprune.ui.state.opening import opening_bookmark
from geoprune.ui.state.run_at_clock import borrowing, run_at_clock
from geoprune.ui.state.shown_request import ShownRequest, shown_request_of
from geoprune.ui.state.visit import Visit, WhatIf

GESTURES = {
    "to_ms": "set the clock",
    "by_ms": "move the clock",
    "prefer": "the request to show, if the clock comes to several decided in one instant",
    "by": "step this many requests",
    "real": "drop the what-if",
    "choose": "choose the vehicle at this position in the fleet",
    "pick": "choose the vehicle this much further on among the verdicts",
    "hover": "draw the vehicle at this position, without choosing it",
    "click": "start a new request at this place",
    "pickup": "move the pickup to this place",
    "dropoff": "move the drop-off to this place",
    "rim": "set the wait limit whose circle passes through this place",
}
_FAR = 10**15
_WHAT_IF_BANNER = "<span><b>What if.</b> The run is not changed.</span>" + button(
    "Back to the real request", gesture={"real": 1}
)


@contextmanager
def shown_request_for(query: Query) -> Iterator[ShownRequest]:
    """The view after the GESTURES. What the run does not have is refused with 404."""
    run_at = run_at_clock(visit := _moved_in_time(query), query.live)
    shown_request = shown_request_of(run_at, visit.what_if)
    if shown_request.notes:
        raise Refusal(404, shown_request.notes[0].removesuffix(" Showing another."))
    with borrowing(query.live, run_at):
        yield _with_vehicle(query, _with_rim(query, _with_ends(query, shown_request)))


def hovered(query: Query) -> int | None:
    return query.whole("hover", 0, len(query.live.scenario.vehicles) - 1, default=None)


def request_pane(shown_request: ShownRequest, picture: Picture, hover: int | None) -> Pane:
    """A map of the picture on which the request can be dragged."""
    explanation = shown_request.explanation
    return Pane.of(
        picture,
        "Map of the request and the fleet",
        handles=request_handles(explanation),
        tip="" if hover is None else verdict_line(explanation, hover),
        banner=what_if_banner(shown_request),
    )


def winner_id(explanation: Explanation) -> str:
    return "" if explanation.winner is None else str(explanation.vehicle_id(explanation.winner))


def what_if_banner(shown_request: ShownRequest) -> str:
    return _WHAT_IF_BANNER if shown_request.is_imagined else ""


def frame_of(
    query: Query, shown_request: ShownRequest, panes: Sequence[Pane], slots: dict[str, str]
) -> Frame:
    """A frame that names the subject's view, and tells the controls where it is in the run."""
    run_at, times_ms = shown_request.run_at, shown_request.run_at.scenario.decided_ms
    is_last = run_at.number + 1 == len(times_ms)
    facts: dict[str, Any] = {
        "request": run_at.request_id,
        "clockMs": run_at.time_ms,
        "nextMs": None if is_last else times_ms[run_at.number + 1],
        "firstMs": times_ms[0],
        "lastMs": end_of_day_ms(run_at.scenario),
        "dayOffsetMs": run_at.scenario.day_offset_ms,
        "isFirst": run_at.number == 0 and run_at.since_decision_ms == 0,
        "vehicle": shown_request.vehicle,
        "chosenId": run_at.vehicle_id,
        "hovered": hovered(query),
    }
    return Frame(
        panes,
        request_focus(shown_request.explanation, run_at.vehicle),
        topic=f"{hash(run_at.scenario.settings)} {run_at.number} {run_at.vehicle}",
        slots=slots,
        params=url.route_params(shown_request.view_of(query.visit)),
        facts=facts,
    )


def _moved_in_time(query: Query) -> Visit:
    visit, scenario = query.visit, query.live.scenario
    if query.switch("real"):
        visit = replace(visit, what_if=WhatIf())
    to_ms = query.whole("to_ms", 0, _FAR, default=None)
    by_ms, by = (query.whole(name, -_FAR, _FAR, default=0) for name in ("by_ms", "by"))
    if to_ms is None and not by_ms and not by:
        return _at_decision(query, visit)
    place = visit.bookmark if to_ms is None else Bookmark(time_ms=to_ms)
    if place.request_id is not None and place.time_ms is None:
        _check_request(scenario, place.request_id)
    number, time_ms = (opening_bookmark(query.live) if place == Bookmark() else place).find(
        scenario
    )
    if by_ms:
        number, time_ms = Bookmark(query.text("prefer", default=None), time_ms + by_ms).find(
            scenario
        )
    place = Bookmark.of(scenario, number, time_ms)
    if by:
        # From between two requests, the first step back goes to the one just past.
        number += by + (by < 0 and place.time_ms is not None)
        place = Bookmark.of(scenario, min(max(number, 0), len(scenario.requests) - 1))
    return replace(visit, bookmark=place, what_if=WhatIf())


def _at_decision(query: Query, visit: Visit) -> Visit:
    """A drag of the real request stands in for it, so it goes back to the fleet that it met."""
    is_dragged = any(name in query.params for name in ("pickup", "dropoff", "rim"))
    is_new = "click" in query.params or visit.what_if.places is not None
    if not is_dragged or is_new or visit.bookmark.time_ms is None:
        return visit
    scenario = query.live.scenario
    return replace(visit, bookmark=Bookmark.of(scenario, visit.bookmark.find(scenario)[0]))


def _check_request(scenario: Scenario, request_id: str) -> None:
    try:
        scenario.request_number(request_id)
    except InputError as error:
        raise Refusal(404, str(error)) from None


def _with_ends(query: Query, shown_request: ShownRequest) -> ShownRequest:
    """A dragged request keeps its party and its limits. A new one has the run's usual ones."""
    click, pickup, dropoff = (query.place(n, default=None) for n in ("click", "pickup", "dropoff"))
    if not (click or pickup or dropoff):
        return shown_request
    run_at, before = shown_request.run_at, shown_request.request
    network, origin, destination = run_at.scenario.city.network, before.origin, before.destination
    if start := pickup or click:
        origin = nearest_node(network, start, other_than=destination)
    if dropoff:
        destination = nearest_node(network, dropoff, other_than=origin)
    if not click and (origin, destination) == (before.origin, before.destination):
        return shown_request
    places = str(network.node_ids[origin]), str(network.node_ids[destination])
    what_if = WhatIf(places=places) if click else replace(shown_request.what_if, places=places)
    if not click and shown_request.what_if.places is None:
        usual = run_at.scenario.new_request(before.time_ms, before.origin, before.destination)
        if before.latest_pickup_ms != usual.latest_pickup_ms:
            wait_s = min(max(before.max_wait_s, 0), limits.MAX_WAIT_S)
            what_if, usual = replace(what_if, max_wait_s=wait_s), usual.changed(max_wait_s=wait_s)
        if before.latest_dropoff_ms != usual.latest_dropoff_ms and what_if.detour is None:
            detour = min(max(round(before.detour, 3), 0), limits.MAX_DETOUR)
            what_if = replace(what_if, detour=detour)
        if before.passengers != usual.passengers:
            what_if = replace(what_if, passengers=min(before.passengers, limits.MAX_SEATS))
    return shown_request_of(run_at, what_if)


def _with_rim(query: Query, shown_request: ShownRequest) -> ShownRequest:
    if (rim := query.place("rim", default=None)) is None:
        return shown_request
    scenario = shown_request.run_at.scenario
    radius_m = distances_m(scenario.city.network, rim)[shown_request.request.origin]
    wait_s = min(radius_m / metres_per_ms(scenario.bound_speed_kph) / 1000, limits.MAX_WAIT_S)
    return shown_request_of(
        shown_request.run_at, replace(shown_request.what_if, max_wait_s=float(round(wait_s)))
    )


def _with_vehicle(query: Query, shown_request: ShownRequest) -> ShownRequest:
    count = len(shown_request.run_at.scenario.vehicles)
    vehicle = query.whole("choose", 0, count - 1, default=shown_request.run_at.vehicle)
    if by := query.whole("pick", -_FAR, _FAR, default=0):
        order = by_interest(shown_request.explanation)
        at = (-1 if by > 0 else 0) if vehicle is None else int(np.argmax(order == vehicle))
        vehicle = int(order[(at + by) % count])
    if vehicle == shown_request.run_at.vehicle:
        return shown_request
    return replace(shown_request, run_at=shown_request.run_at.with_vehicle(vehicle))


def nearest_node(
    network: Network, place: tuple[float, float], *, other_than: int | None = None
) -> int:
    away_m = distances_m(network, place)
    if other_than is not None:
        away_m[other_than] = np.inf
    return int(away_m.argmin())


def distances_m(network: Network, place: tuple[float, float]) -> np.ndarray:
    x, y = network.to_metres(*place)
    if not np.isfinite([x, y]).all():
        raise Refusal(400, "That place is too far from the city.")
    return np.hypot(network.x - x, network.y - y)
