"""The model in slow, plain Python: Dijkstra, and every insertion tried. No engine code."""

import heapq
import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache


@dataclass
class Stop:
    node: int
    request: int
    boarding: int
    deadline: int


@dataclass
class Vehicle:
    node: int
    seats: int
    time: int = 0
    onboard: int = 0
    stops: list = field(default_factory=list)


class Oracle:
    def __init__(self, network, speed_kph, nodes, seats):
        self.out = [{} for _ in range(len(network))]
        for edge, (a, b) in enumerate(zip(network.source, network.target, strict=True)):
            straight = math.dist((network.x[a], network.y[a]), (network.x[b], network.y[b]))
            length = Fraction(max(network.length_m[edge], straight))
            speed = Fraction(speed_kph or network.speed_kph[edge])
            ms = max(1, math.ceil(round(length * 3600 / speed, 6)))
            self.out[a][int(b)] = min(ms, self.out[a].get(b, ms))
        self.vehicles = [Vehicle(int(n), int(s)) for n, s in zip(nodes, seats, strict=True)]
        self.times_from = cache(self._dijkstra)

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
        for vehicle in self.vehicles:
            while vehicle.stops:
                goal = vehicle.stops[0]
                if vehicle.node == goal.node and vehicle.time <= now:
                    vehicle.onboard += vehicle.stops.pop(0).boarding
                elif vehicle.time < now:
                    step = self.next_node(vehicle.node, goal.node)
                    vehicle.time += self.out[vehicle.node][step]
                    vehicle.node = step
                else:
                    break
            vehicle.time = max(vehicle.time, now)

    def drive(self, vehicle, stops):
        """When the last stop is reached, or None if a limit is broken."""
        node, time, onboard = vehicle.node, vehicle.time, vehicle.onboard
        for stop in stops:
            time += self.time(node, stop.node)
            node, onboard = stop.node, onboard + stop.boarding
            if time > stop.deadline or onboard > vehicle.seats:
                return None
        return time

    def options(self, request, number):
        """Every feasible (added time, pickup slot, drop-off slot, stops) for one vehicle."""
        vehicle, party = self.vehicles[number], request.passengers
        pickup = Stop(request.origin, request.number, party, request.latest_pickup_ms)
        dropoff = Stop(request.destination, request.number, -party, request.latest_dropoff_ms)
        old, before = vehicle.stops, self.drive(vehicle, vehicle.stops)
        for i in range(len(old) + 1):
            for j in range(i, len(old) + 1):
                stops = [*old[:i], pickup, *old[i:j], dropoff, *old[j:]]
                if (end := self.drive(vehicle, stops)) is not None:
                    yield end - before, i, j, stops

    def dispatch(self, request):
        """Each feasible vehicle's least added time, and the match as the engine writes it."""
        self.advance(request.time_ms)
        best = {}
        for number in range(len(self.vehicles)):
            if options := list(self.options(request, number)):
                best[number] = min(options, key=lambda option: option[:3])
        costs = {number: option[0] for number, option in best.items()}
        if not best:
            return costs, None
        winner = min(costs, key=lambda number: (costs[number], number))
        added, i, j, self.vehicles[winner].stops = best[winner]
        return costs, (added, winner, i, j)
