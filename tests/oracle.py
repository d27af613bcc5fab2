"""The model in slow, plain Python: Dijkstra, and every insertion tried. No engine code."""

import heapq
import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import NamedTuple


@dataclass
class Stop:
    node: int
    request: int
    boarding: int
    deadline: int
    longest_ride: float = math.inf


@dataclass
class Vehicle:
    node: int
    seats: int
    time: int = 0
    onboard: int = 0
    stops: list = field(default_factory=list)
    heading_to: int | None = None


class Option(NamedTuple):
    cost: float
    added: int
    vehicle: int
    pickup_slot: int
    dropoff_slot: int
    stops: list

    @property
    def match(self):
        return self[1:5]


class Plan(NamedTuple):
    driving: int
    pickups: dict
    dropoffs: dict


class Oracle:
    """An `objective` is a built-in one's name, or a function of two Plans and the request."""

    def __init__(
        self, network, speed_kph, nodes, seats, stop_ms=0, strict=False, objective="driving"
    ):
        self.out = [{} for _ in range(len(network))]
        for edge, (a, b) in enumerate(zip(network.source, network.target, strict=True)):
            straight = math.dist((network.x[a], network.y[a]), (network.x[b], network.y[b]))
            length = Fraction(max(network.length_m[edge], straight))
            speed = Fraction(speed_kph or network.speed_kph[edge])
            ms = max(1, math.ceil(round(length * 3600 / speed, 6)))
            self.out[a][int(b)] = min(ms, self.out[a].get(b, ms))
        self.vehicles = [Vehicle(int(n), int(s)) for n, s in zip(nodes, seats, strict=True)]
        self.times_from = cache(self._dijkstra)
        self.stop_ms, self.strict, self.objective = stop_ms, strict, objective
        self.now = 0
        self.pickups, self.dropoffs = {}, {}
        self.driven = []
        """(vehicle, from, to, start, end, on board) for each road, as it is entered."""
        self.halts = []
        """(vehicle, node, arrival, departure)."""

    def _dijkstra(self, origin):
        times, queue = {}, [(0, origin)]
        while queue:
            time, node = heapq.heappop(queue)
            if node not in times:
                times[node] = time
                for neighbour, ms in self.out[node].items():
                    heapq.heappush(queue, (time + ms, neighbour))
        return times

    def time(self, a, b):
        return self.times_from(a)[b]

    def next_node(self, node, goal):
        left = self.time(node, goal)
        return min(n for n, ms in self.out[node].items() if ms + self.time(n, goal) == left)

    def advance(self, now):
        self.now = now
        for number, vehicle in enumerate(self.vehicles):
            while vehicle.stops or vehicle.heading_to is not None:
                goal = vehicle.stops[0].node if vehicle.stops else vehicle.heading_to
                if vehicle.node == goal and vehicle.time <= now:
                    self._arrive(number, vehicle)
                elif vehicle.time < now:
                    step, start = self.next_node(vehicle.node, goal), vehicle.time
                    vehicle.time += self.out[vehicle.node][step]
                    road = vehicle.node, step, start, vehicle.time, vehicle.onboard
                    self.driven.append((number, *road))
                    vehicle.node = step
                else:
                    break
            vehicle.time = max(vehicle.time, now)

    def _arrive(self, number, vehicle):
        if not vehicle.stops:
            vehicle.heading_to = None
            return
        while vehicle.stops and vehicle.stops[0].node == vehicle.node:
            stop = vehicle.stops.pop(0)
            vehicle.onboard += stop.boarding
            (self.pickups if stop.boarding > 0 else self.dropoffs)[stop.request] = vehicle.time
        self.halts.append((number, vehicle.node, vehicle.time, vehicle.time + self.stop_ms))
        vehicle.time += self.stop_ms

    def idle(self):
        return [
            number
            for number, vehicle in enumerate(self.vehicles)
            if not vehicle.stops and vehicle.heading_to is None and vehicle.time <= self.now
        ]

    def drive(self, vehicle, stops):
        """The Plan for making these stops, or None if a limit is broken."""
        node, leaves, onboard = vehicle.node, vehicle.time, vehicle.onboard
        driving, pickups, dropoffs = 0, {}, {}
        for place, stop in enumerate(stops):
            if place == 0 or stop.node != node:
                driving += self.time(node, stop.node)
                arrival = leaves + self.time(node, stop.node)
                leaves = arrival + self.stop_ms
            node, onboard = stop.node, onboard + stop.boarding
            if arrival > stop.deadline or onboard > vehicle.seats:
                return None
            if stop.boarding > 0:
                pickups[stop.request] = arrival
                continue
            dropoffs[stop.request] = arrival
            boarded = pickups.get(stop.request, self.pickups.get(stop.request))
            if arrival - boarded > stop.longest_ride:
                return None
        return Plan(driving, pickups, dropoffs)

    def cost(self, before, after, request):
        if self.objective == "driving":
            return after.driving - before.driving
        if self.objective == "wait":
            return after.pickups[request.number] - request.time_ms
        if self.objective == "rider-time":
            return sum(after.dropoffs.values()) - sum(before.dropoffs.values()) - request.time_ms
        return self.objective(before, after, request)

    def options(self, request, number):
        """Every feasible Option for one vehicle."""
        vehicle, party = self.vehicles[number], request.passengers
        pickup = Stop(request.origin, request.number, party, request.latest_pickup_ms)
        dropoff = Stop(request.destination, request.number, -party, request.latest_dropoff_ms)
        if self.strict:
            dropoff.longest_ride = max(
                request.latest_dropoff_ms - request.latest_pickup_ms,
                self.time(request.origin, request.destination) + self.stop_ms,
            )
        old, before = vehicle.stops, self.drive(vehicle, vehicle.stops)
        for i in range(len(old) + 1):
            for j in range(i, len(old) + 1):
                stops = [*old[:i], pickup, *old[i:j], dropoff, *old[j:]]
                if (after := self.drive(vehicle, stops)) is not None:
                    added = after.driving - before.driving
                    yield Option(self.cost(before, after, request), added, number, i, j, stops)

    def offers(self, request):
        """Each feasible vehicle's best Option. The least of them wins a request on its own."""
        every = [list(self.options(request, number)) for number in range(len(self.vehicles))]
        return {number: min(options) for number, options in enumerate(every) if options}

    def take(self, option):
        vehicle = self.vehicles[option.vehicle]
        vehicle.stops, vehicle.heading_to = option.stops, None

    def send(self, number, node):
        self.vehicles[number].heading_to = node


def best_assignment(costs):
    """Of all ways to give requests distinct vehicles: the most placed, and then the least cost.

    `costs` has, for each request, a cost by vehicle. Returns (how many are placed, their cost).
    """
    cheapest = {frozenset(): 0}
    for own in costs:
        for taken, total in list(cheapest.items()):
            for vehicle in own.keys() - taken:
                more = taken | {vehicle}
                cheapest[more] = min(total + own[vehicle], cheapest.get(more, math.inf))
    most = max(map(len, cheapest))
    return most, min(total for taken, total in cheapest.items() if len(taken) == most)
