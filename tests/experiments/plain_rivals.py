"""Each rival's definition in slow, plain Python, with no index."""

import math
from itertools import groupby

import numpy as np
from scipy.sparse.csgraph import floyd_warshall


def anchor_metres(fleet, regions):
    network = fleet.times.network
    lengths = np.full((len(network), len(network)), np.inf)
    np.minimum.at(lengths, (network.source, network.target), network.length_m)
    return floyd_warshall(lengths)[np.ix_(regions.anchors, regions.anchors)].astype(int)


def legs_of(fleet, vehicle):
    """For each leg of the latest schedule: its last stop, and every (node, time) on the way."""
    state, times = fleet.state.vehicles[vehicle], fleet.times
    for row in range(state["start"] + 1, state["end"]):
        before, stop = fleet.log[row - 1], fleet.log[row]
        arcs = times.roads.arcs[times.route(before["node"], stop["node"])]
        clock = before["departure_ms"] + np.cumsum([0, *arcs["ms"].tolist()])
        yield stop, list(zip([before["node"], *arcs["node"].tolist()], clock, strict=True))


def stays(path, regions):
    for region, nodes in groupby(path, key=lambda place: regions.of_node[place[0]]):
        clock = [time_ms for _, time_ms in nodes]
        yield region, clock[0], clock[-1]


def greedy_grids(fleet, request, regions, speed_kph):
    x, y = fleet.times.x, fleet.times.y
    radius_m = (request.latest_pickup_ms - fleet.now_ms) * speed_kph / 3600
    kept = set()
    for vehicle, node in enumerate(fleet.whereabouts()[0]):
        gaps = []
        for axis in x, y:
            low = axis.min() + (axis[node] - axis.min()) // 1000 * 1000
            gaps.append(max(low - axis[request.origin], axis[request.origin] - low - 1000, 0))
        if math.hypot(*gaps) <= radius_m + 1e-4:
            kept.add(vehicle)
    return kept


def road_reach(fleet, request, regions, speed_kph):
    nodes, ready_ms = fleet.whereabouts()
    arrivals_ms = ready_ms + fleet.times.between_each(nodes, request.origin)
    return set(np.flatnonzero(arrivals_ms <= request.latest_pickup_ms).tolist())


def radius(fleet, request, regions, speed_kph):
    x, y, nodes = fleet.times.x, fleet.times.y, fleet.whereabouts()[0]
    away_m = np.hypot(x[nodes] - x[request.origin], y[nodes] - y[request.origin])
    found = (set(np.flatnonzero(away_m <= within_m)) for within_m in (1000, 2000, 4000, 5000))
    return next(filter(None, found), set())


def tshare(fleet, request, regions, speed_kph):
    to_pickup_m = anchor_metres(fleet, regions)[:, regions.of_node[request.origin]]
    to_pickup_ms = (to_pickup_m / (speed_kph / 3600)).astype(int)
    now_ms, kept = request.time_ms, set()
    for vehicle, node in enumerate(fleet.whereabouts()[0]):
        path = [(node, now_ms)]
        if fleet.legs(vehicle):
            path = [place for _, places in legs_of(fleet, vehicle) for place in places]
        for cell, enter_ms, leave_ms in stays(path, regions):
            arrival_ms = max(enter_ms, now_ms) + to_pickup_ms[cell]
            if leave_ms >= now_ms and arrival_ms <= request.latest_pickup_ms:
                kept.add(vehicle)
    return kept


def xhare_busy(fleet, request, regions, speed_kph):
    metres, m_per_ms = anchor_metres(fleet, regions), speed_kph / 3600

    def reaches(vehicle, node, deadline_ms):
        wanted, ways = regions.of_node[node], []
        for stop, path in legs_of(fleet, vehicle):
            goal = regions.of_node[stop["node"]]
            for here, enter_ms, leave_ms in stays(path, regions):
                detour_m = metres[here, wanted] + metres[wanted, goal] - metres[here, goal]
                if detour_m <= stop["slack_ms"] * m_per_ms:
                    ways.append((enter_ms + int(metres[here, wanted] / m_per_ms), leave_ms))
        return any(arrival_ms <= deadline_ms for arrival_ms, _ in ways) and any(
            leave_ms >= request.time_ms for _, leave_ms in ways
        )

    return {
        vehicle
        for vehicle in fleet.busy_vehicles().tolist()
        if reaches(vehicle, request.origin, request.latest_pickup_ms)
        and reaches(vehicle, request.destination, request.latest_dropoff_ms)
    }
