"""What the rivals share: regions, lists of vehicles by region, and a record of each search."""

import numpy as np

from geoprune.compiled import Ints, Record, inlined
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.pruning.pruner import Pruner
from geoprune.pruning.rivals.lists import Lists, span
from geoprune.pruning.rivals.regions import Regions
from geoprune.pruning.rivals.routes import Route
from geoprune.pruning.terms import Shape


class RegionSearch(Record):
    """The regions that the last search read, and the vehicles that it kept."""

    regions: Ints
    region_count: int
    kept: Ints
    round: int
    seen: Ints
    """By vehicle: the last round in which it was met."""

    def __init__(self, regions: int, vehicles: int) -> None:
        self.regions = np.empty(regions + 1, np.int64)
        self.kept, self.seen = np.zeros((2, vehicles + 1), np.int64)


class Rival(Pruner):
    """A pruner that files vehicles under regions of the network."""

    region_name = "cell"

    def __init__(self, fleet: Fleet, bound_speed_kph: float, regions: Regions) -> None:
        super().__init__(fleet, bound_speed_kph)
        self.regions = regions
        self._search = RegionSearch(len(regions), len(fleet))
        self._kept = self._search.kept
        self._lists: list[Lists] = []
        self._routes: list[Route] = []

    @property
    def searched(self) -> Ints:
        """The regions whose lists the last call of `candidates` read, in that order."""
        return self._search.regions[: self._search.region_count].copy()

    def shapes_searched(self, request: Request) -> list[Shape]:
        return [Shape(self.region_name, self.regions.outline(region)) for region in self.searched]

    @property
    def index_writes(self) -> int:
        return sum(lists.writes for lists in self._lists)

    @property
    def index_bytes(self) -> int:
        return self.regions.of_node.nbytes + sum(lists.nbytes for lists in self._lists)

    def _new_lists(self, *, by_arrival: bool = False) -> Lists:
        self._lists.append(Lists(len(self.regions), len(self.fleet), by_arrival=by_arrival))
        return self._lists[-1]

    def _new_route(self) -> Route:
        self._routes.append(Route(self.fleet.state, self.regions))
        return self._routes[-1]

    def _catch_up(self) -> None:
        """Index the fleet as it stands. That is not counted among the writes."""
        self.on_move(self.fleet.idle_vehicles())
        for vehicle in self.fleet.busy_vehicles().tolist():
            self.on_match(vehicle)
        self.on_move(np.empty(0, np.int64))
        for lists in self._lists:
            lists.writes = 0

    def _make_room(self) -> None:
        """For an update that has found too little, and changed nothing."""
        for lists in self._lists:
            lists.grow()
        for route in self._routes:
            route.grow()


@inlined
def begin(search: RegionSearch) -> None:
    search.round += 1
    search.region_count = 0


@inlined
def read(search: RegionSearch, region: int) -> None:
    search.regions[search.region_count] = region
    search.region_count += 1


@inlined
def keep_all(search: RegionSearch, lists: Lists, region: int, count: int) -> int:
    """Put a whole list in `kept` after the first `count`, and return the new count."""
    kept = search.kept
    for entry in lists.entries[span(lists, region)]:
        kept[np.uint64(count)] = entry.vehicle
        count += 1
    return count
