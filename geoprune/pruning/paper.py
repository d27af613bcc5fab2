"""The paper's three algorithms in plain Python, under its own names. Start reading here.

`rules.py` has the shapes and the checks. `geoprune.py` is the same method made fast, and tests hold
it to this one. The paper's *segment* is a leg, known by the row of the log at which it ends, and
an *empty* vehicle is an idle one.
"""

from bisect import insort

import numpy as np

from geoprune.compiled import Ints
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import is_idle
from geoprune.geometry import bounding_box, metres_per_ms
from geoprune.network.reach import reach_ms
from geoprune.pruning import rules
from geoprune.pruning.idle import idle_wanted
from geoprune.pruning.indexes.rtrees import RTree
from geoprune.pruning.shapes import WithShapes


class Paper(WithShapes):
    def __init__(self, fleet: Fleet, bound_speed_kph: float) -> None:
        super().__init__(fleet, bound_speed_kph)
        self.v = metres_per_ms(bound_speed_kph)
        self.t_seg, self.t_end, self.t_ev = RTree(), RTree(), RTree()
        """The detour ellipses of segments, the ending stops, and the empty vehicles."""
        for vehicle in fleet.idle_vehicles().tolist():
            update_index_move(self, vehicle)
        for vehicle in fleet.busy_vehicles().tolist():
            update_index_match(self, vehicle)
        self.t_seg.writes = self.t_end.writes = self.t_ev.writes = 0

    def candidates(self, request: Request) -> Ints:
        return self.candidates_in_round(request, 1)

    def candidates_in_round(self, request: Request, size: int) -> Ints:
        empty = nearest_empty_vehicles(self, request, idle_wanted(self.fleet, size))
        return np.array([*empty, *prune_non_empty_vehicles(self, request)], np.int64)

    def on_match(self, vehicle: int) -> None:
        update_index_match(self, vehicle)

    def on_move(self, vehicles: Ints) -> None:
        for vehicle in vehicles.tolist():
            update_index_move(self, vehicle)

    @property
    def index_writes(self) -> int:
        return self.t_seg.writes + self.t_end.writes + self.t_ev.writes

    @property
    def index_bytes(self) -> int:
        return self.t_seg.nbytes + self.t_end.nbytes + self.t_ev.nbytes


def prune_non_empty_vehicles(index: Paper, request: Request) -> set[int]:
    """Algorithm 1: the busy vehicles that might serve the request."""
    fleet, v = index.fleet.state_for(request), index.v
    waiting_circle = rules.waiting_circle(fleet, v)
    request_ellipse = rules.request_ellipse(fleet, v)

    q1 = index.t_seg.query(rules.node_box(fleet, request.origin))
    q2 = index.t_seg.query(rules.node_box(fleet, request.destination))
    q3 = index.t_end.query(bounding_box(waiting_circle))
    q4 = index.t_end.query(bounding_box(request_ellipse))

    # Each answer must keep to the exact shape, the seats and the deadlines.
    o1, o2, o3, o4 = (
        {vehicle for vehicle, row in answers if rules.passes_all(fleet, question, row, v)}
        for question, answers in zip(rules.QUESTIONS, (q1, q2, q3, q4), strict=True)
    )

    insert_insert = o1 & o2
    insert_append = o1 & o4
    append_append = o3
    return insert_insert | insert_append | append_append


def update_index_match(index: Paper, vehicle: int) -> None:
    """Algorithm 2: the vehicle has a new schedule, so all of its entries are made again."""
    fleet, segments = index.fleet.state, index.fleet.legs(vehicle)
    index.t_ev.remove(vehicle)
    index.t_seg.remove(vehicle)
    index.t_end.remove(vehicle)

    for segment in segments:
        detour_ellipse = rules.detour_ellipse(fleet, segment, index.v)
        index.t_seg.insert(vehicle, segment, bounding_box(detour_ellipse))
    ending_stop = segments.stop - 1
    index.t_end.insert(vehicle, ending_stop, rules.last_box(fleet, ending_stop, index.v))


def update_index_move(index: Paper, vehicle: int) -> None:
    """Algorithm 3: the vehicle has reached a stop, so the segments behind it are obsolete."""
    fleet = index.fleet.state
    index.t_seg.remove(vehicle, keeping=index.fleet.legs(vehicle))

    if is_idle(fleet, vehicle):
        node = int(fleet.vehicles["node"][vehicle])
        index.t_end.remove(vehicle)
        index.t_ev.insert(vehicle, node, rules.node_box(fleet, node))


def nearest_empty_vehicles(index: Paper, request: Request, count: int) -> list[int]:
    """IER: try them in straight-line order, until that line is slower than the drives found."""
    fleet, v, seats = index.fleet.state_for(request), index.v, index.fleet.capacities
    waiting_circle = rules.waiting_circle(fleet, v)
    in_circle = [
        (rules.straight_ms(fleet, node, request.origin, v), vehicle, node)
        for vehicle, node in index.t_ev.query(bounding_box(waiting_circle))
        if seats[vehicle] >= request.passengers and rules.excess_m(fleet, waiting_circle, node) <= 0
    ]

    by_road: list[tuple[int, int]] = []
    for straight_ms, vehicle, node in sorted(in_circle):
        if len(by_road) >= count and straight_ms > by_road[count - 1][0]:
            break
        insort(by_road, (reach_ms(fleet.request.to_origin, node), vehicle))
    return [vehicle for _, vehicle in by_road[:count]]
