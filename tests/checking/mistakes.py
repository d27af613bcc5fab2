"""Two right pruners in plain Python, and the usual ways of getting them wrong."""

import math

import numpy as np

from geoprune import Drop, Pruner
from geoprune.fleet.state import Activity


class Reach(Pruner):
    """Keeps whoever has the seats, and could reach the pickup in a straight line."""

    def candidates(self, request):
        self.nodes, self.ready_ms = self.fleet.whereabouts()
        self.doing, self.seats = self.fleet.activities(), self.fleet.capacities
        return [vehicle for vehicle in range(len(self.fleet)) if self.keeps(request, vehicle)]

    def keeps(self, request, vehicle):
        return self.late_ms(request, vehicle) <= 0 and self.seats[vehicle] >= request.passengers

    def late_ms(self, request, vehicle):
        drive_ms = self.drive_ms(self.nodes[vehicle], request.origin)
        return self.ready_ms[vehicle] + drive_ms - request.latest_pickup_ms

    def drive_ms(self, start, end):
        x, y = self.fleet.times.x, self.fleet.times.y
        return int(math.hypot(x[start] - x[end], y[start] - y[end]) * 3600 / self.bound_speed_kph)

    def why_dropped(self, request, vehicle):
        return Drop("out of reach", self.late_ms(request, vehicle) / 1000, "s")


class BestOffers(Pruner):
    """Drops every vehicle that cannot win, though many of them could serve."""

    def candidates(self, request):
        return self.candidates_in_round(request, 1)

    def candidates_in_round(self, request, size):
        return self.fleet.best_offers(request, np.arange(len(self.fleet)), size)["vehicle"]


class WrongWay(Reach):
    def drive_ms(self, start, end):
        return self.fleet.times.between(end, start)


class UsualSpeed(Reach):
    def __init__(self, fleet, bound_speed_kph):
        super().__init__(fleet, fleet.settings.speed_kph)


class NotAtTheLastMoment(Reach):
    def late_ms(self, request, vehicle):
        return super().late_ms(request, vehicle) + 1


class FullNow(Reach):
    def keeps(self, request, vehicle):
        return self.fleet.schedule(vehicle)["onboard"][0] < self.seats[vehicle]


class NoExactFit(Reach):
    def keeps(self, request, vehicle):
        return request.passengers == 1 or self.seats[vehicle] > request.passengers


class OnlyAfterTheLastStop(Reach):
    def keeps(self, request, vehicle):
        return self.fleet.schedule(vehicle)["arrival_ms"][-1] <= request.latest_pickup_ms


class ForgetsStanding(Reach):
    def keeps(self, request, vehicle):
        return self.doing[vehicle] != Activity.STANDING or len(self.fleet.legs(vehicle)) > 0


class ForgetsRepositioning(Reach):
    def keeps(self, request, vehicle):
        return self.doing[vehicle] != Activity.REBALANCING


class FixedRadius(Reach):
    def keeps(self, request, vehicle):
        return (
            self.drive_ms(self.nodes[vehicle], request.origin) * self.bound_speed_kph <= 5000 * 3600
        )


class NearestTen(Reach):
    def candidates(self, request):
        return sorted(super().candidates(request), key=lambda v: self.late_ms(request, v))[:10]


class NearestIdle(Reach):
    """Right, but for what its subclasses change."""

    def candidates(self, request):
        return self.candidates_in_round(request, 1)

    def candidates_in_round(self, request, size):
        kept = self.able(request)
        idle = [vehicle for vehicle in kept if self.doing[vehicle] == Activity.IDLE]
        idle.sort(key=lambda vehicle: self.rank(request, vehicle))
        return set(kept) - set(idle[size:])

    def able(self, request):
        return super().candidates(request)

    def rank(self, request, vehicle):
        return self.fleet.times.between(self.nodes[vehicle], request.origin), vehicle


class NearestInAStraightLine(NearestIdle):
    def rank(self, request, vehicle):
        return self.drive_ms(self.nodes[vehicle], request.origin), vehicle


class TiesToTheHigherId(NearestIdle):
    def rank(self, request, vehicle):
        return super().rank(request, vehicle)[0], -vehicle


class NearestWhateverItsSeats(NearestIdle):
    def keeps(self, request, vehicle):
        return True


class OneIdleForAWholeBatch(NearestIdle):
    def candidates_in_round(self, request, size):
        return super().candidates_in_round(request, 1)


class LeastDrivingAlways(BestOffers):
    def candidates_in_round(self, request, size):
        offers = self.fleet.offers(request, np.arange(len(self.fleet)))
        return np.sort(offers, order=["added_ms", "vehicle"])["vehicle"][:size]


class Stale(Reach):
    """Remembers where vehicles were when it was made."""

    def __init__(self, fleet, bound_speed_kph):
        super().__init__(fleet, bound_speed_kph)
        self.first_nodes = fleet.whereabouts()[0]

    def keeps(self, request, vehicle):
        self.nodes = self.first_nodes
        return super().keeps(request, vehicle)


class DividesByStops(Reach):
    def keeps(self, request, vehicle):
        return 1 / (len(self.fleet.legs(vehicle)) - 2) != 0


class RaisesOnMatch(Reach):
    def on_match(self, vehicle):
        raise KeyError(vehicle)
