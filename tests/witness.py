"""Take the plain oracle through a finished run, and hold every decision and moment to it.

Where the rules allow a choice among equals (a batch, a rebalancing), the oracle checks that the
engine's choice is a best one, and then follows it.
"""

from collections import Counter
from itertools import count, pairwise

import numpy as np

from geoprune.fleet.schedule import NEVER_MS, REBALANCE
from geoprune.fleet.state import Activity
from geoprune.simulation.dispatch import Simulation
from tests.oracle import Oracle, best_assignment
from tests.towns import fussy


def plain_fussy(before, after, request):
    rows_before = 1 + len(before.pickups) + len(before.dropoffs)
    return sum(after.pickups.values()) % 7_000 - 3_000 - 500 * rows_before


def oracle_for(scenario):
    settings, vehicles = scenario.settings, scenario.vehicles
    return Oracle(
        scenario.city.network,
        None if settings.road_speeds else settings.speed_kph,
        vehicles["node"],
        vehicles["capacity"],
        round(settings.stop_time_s * 1000),
        settings.strict_detour,
        plain_fussy if settings.objective is fussy else settings.objective,
    )


class Witness:
    def __init__(self, scenario, index="grid"):
        self.scenario, self.oracle = scenario, oracle_for(scenario)
        self.run = Simulation(scenario, pruner="brute-force").finish()
        self.pruned = Simulation(scenario, index=index, count_feasible=True).finish()
        self.lost = int(self.pruned.decisions["lost"].sum())
        self.met, self.unserved, self.ticked = set(), [], 0
        self.period = round(scenario.settings.rebalance_s * 1000)

    def follow(self):
        if self.scenario.is_safe:
            assert self.pruned.log.tolist() == self.run.log.tolist()
            assert self.pruned.schedules.tolist() == self.run.schedules.tolist()
        compiled = Simulation(self.scenario).finish()
        assert compiled.log.tolist() == self.pruned.log.tolist()
        counts = ["added_ms", "vehicle", "busy", "candidates", "round", "outbid"]
        assert compiled.decisions[counts].tolist() == self.pruned.decisions[counts].tolist()
        requests = [self.scenario.request(number) for number in range(len(self.run))]
        if batch_ms := round(self.scenario.settings.batch_s * 1000):
            for k in sorted({request.time_ms // batch_ms for request in requests}):
                self.rebalance_until((k + 1) * batch_ms - 1)
                self.batch([r for r in requests if r.time_ms // batch_ms == k], (k + 1) * batch_ms)
                self.rebalance_until((k + 1) * batch_ms)
        else:
            for request in requests:
                self.rebalance_until(request.time_ms)
                self.single(request)
        assert not (self.run.schedules["time_ms"] > self.oracle.now).any()
        self.oracle.advance(NEVER_MS)
        self.same_history()
        return self

    def offers(self, request, batch_round=None):
        """The oracle's, once the fleet that the run looks up has been found to give the same."""
        oracle, fleet = self.oracle, self.run.fleet_before(request.number, batch_round)
        nodes, ready_ms = fleet.whereabouts()
        assert nodes.tolist() == [vehicle.node for vehicle in oracle.vehicles]
        assert ready_ms.tolist() == [vehicle.time for vehicle in oracle.vehicles]
        assert fleet.idle_vehicles().tolist() == oracle.idle()
        heading = [fleet.heading_to(number) for number in range(len(fleet))]
        assert heading == [vehicle.heading_to for vehicle in oracle.vehicles]
        standing = {number for number, _, _, leaves in oracle.halts if leaves > oracle.now}
        assert set(np.flatnonzero(fleet.activities() == Activity.STANDING)) == standing
        offers = oracle.offers(request)
        engines = fleet.offers(request, np.arange(len(fleet))).tolist()
        assert engines == [offer[:5] for offer in offers.values()]
        for number in oracle.idle()[:1] + sorted(set(range(len(fleet))) - set(oracle.idle()))[:2]:
            tried = fleet.insertions(request, number)
            options = [(*one[3:5], one.added) for one in oracle.options(request, number)]
            assert [one[:3] for one in tried if not one.breaches] == options
            if any({breach.limit for breach in one.breaches} == {"ride"} for one in tried):
                self.met.add("ride limit")
        return offers

    def take(self, option):
        vehicle = self.oracle.vehicles[option.vehicle]
        nodes = [stop.node for stop in option.stops]
        if self.oracle.stop_ms and any(a == b for a, b in pairwise(nodes)):
            self.met.add("joined halt")
        if vehicle.heading_to is not None:
            self.met.add("dropped move")
        elif not vehicle.stops and vehicle.time > self.oracle.now:
            self.met.add("standing")
        self.oracle.take(option)

    def single(self, request):
        self.oracle.advance(request.time_ms)
        best = min(self.offers(request).values(), default=None)
        decided = self.run.decisions[request.number].tolist()[:2]
        assert decided == (best.match[:2] if best else (0, -1))
        if best:
            self.take(best)
        else:
            self.unserved.append(request)

    def batch(self, requests, now_ms):
        decisions = self.run.decisions
        for number in count():
            self.oracle.advance(now_ms)
            offers = {request: self.offers(request, number) for request in requests}
            chosen = [
                offers[request][decisions["vehicle"][request.number]]
                for request in requests
                if decisions["round"][request.number] == number
                and decisions["vehicle"][request.number] >= 0
            ]
            costs = [{v: one.cost for v, one in own.items()} for own in offers.values()]
            assert len({option.vehicle for option in chosen}) == len(chosen)
            assert (len(chosen), sum(option.cost for option in chosen)) == best_assignment(costs)
            if not chosen:
                break
            for option in chosen:
                self.take(option)
            placed = {stop.request for option in chosen for stop in option.stops}
            requests = [request for request in requests if request.number not in placed]
            self.met |= {"later round"} if number else set()
            if not requests:
                break
        assert all(decisions["vehicle"][request.number] < 0 for request in requests)
        self.met |= {"outbid" for request in requests if decisions["outbid"][request.number]}
        self.unserved += requests

    def rebalance_until(self, time_ms):
        while self.period and self.ticked + self.period <= time_ms:
            self.ticked += self.period
            schedules = self.run.schedules
            moves = schedules[
                (schedules["cause"] == REBALANCE) & (schedules["time_ms"] == self.ticked)
            ]
            if self.unserved or len(moves):
                self.rebalance(moves)
            self.unserved = []

    def rebalance(self, moves):
        """A vehicle that is paired with its own node makes no move, so the log lacks that pair."""
        oracle = self.oracle
        oracle.advance(self.ticked)
        nodes = {number: oracle.vehicles[number].node for number in oracle.idle()}
        pickups = {request.number: request.origin for request in self.unserved}
        costs = [{v: oracle.time(at, to) for v, at in nodes.items()} for to in pickups.values()]
        driving = 0
        for vehicle, request in moves[["vehicle", "request"]].tolist():
            oracle.send(vehicle, pickups[request])
            driving += oracle.time(nodes.pop(vehicle), pickups.pop(request))
        there_already = (Counter(nodes.values()) & Counter(pickups.values())).total()
        assert (len(moves) + there_already, driving) == best_assignment(costs)

    def same_history(self):
        oracle, run = self.oracle, self.run
        for times, expected in [
            (run.outcomes.pickup_ms, oracle.pickups),
            (run.outcomes.dropoff_ms, oracle.dropoffs),
        ]:
            assert {number: ms for number, ms in enumerate(times.tolist()) if ms >= 0} == expected
        stretches = run.stretches
        halts = stretches[stretches["activity"] == Activity.STANDING]
        stood = sorted(
            (halt for halt in oracle.halts if oracle.stop_ms), key=lambda h: (h[0], h[2])
        )
        assert halts[["vehicle", "to_node", "start_ms", "end_ms"]].tolist() == stood
        roads, times = [], self.scenario.times
        for start, end, vehicle, activity, node, goal, onboard in stretches.tolist():
            for onward, ms in times.roads.arcs[times.route(node, goal)].tolist():
                roads.append((vehicle, node, onward, start, start + ms, onboard))
                node, start = onward, start + ms
            assert start == end or activity == Activity.STANDING
        assert sorted(roads) == sorted(oracle.driven)
        assert run.summary()["total_driving_s"] == sum(b - a for *_, a, b, _ in roads) / 1000
