"""A city under given settings: the exact requests, vehicles and travel times of one run."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoprune import wording
from geoprune.city import City, parse_start, show_time
from geoprune.compiled import Floats, Ints, Rows
from geoprune.errors import InputError
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import REQUEST, Request, allowed_ride_ms, whole_ms
from geoprune.network.graph import Network
from geoprune.network.travel_times import TravelTimes
from geoprune.progress import Progress, silent
from geoprune.settings import Settings
from geoprune.simulation.clock import DAY_MS, DayClock, read_clock

_LONGEST_RUN_MS = 100 * 366 * 86_400_000
_in_use: WeakValueDictionary[tuple[Network, float | None], TravelTimes] = WeakValueDictionary()


@dataclass(frozen=True, eq=False)
class Scenario:
    city: City
    settings: Settings
    times: TravelTimes
    requests: Rows
    """REQUEST rows, in dispatch order."""
    request_ids: pd.Index
    vehicles: pd.DataFrame
    """`vehicle_id`, `node` and `capacity`, sorted by id."""
    start_ms: int
    """The moment, on the trips' own clock, from which the run counts."""
    dropped: dict[str, int]
    """Unusable rows within the run's span of time, by reason."""

    @property
    def bound_speed_kph(self) -> float:
        return self.settings.bound_speed_kph or self.times.top_speed_kph

    @property
    def is_safe(self) -> bool:
        """Whether no road is faster than the bound speed."""
        return self.bound_speed_kph >= self.times.top_speed_kph

    @property
    def rate(self) -> float | None:
        """Requests a second, or None if the trips keep their own times."""
        return replay_rate(self.city, self.settings)

    @property
    def has_time_of_day(self) -> bool:
        """Whether the trips are dated, or recorded in seconds of a day, and keep their times."""
        city = self.city
        # A simulated day may run on past midnight.
        is_of_a_day = not city.generated and 0 <= self.start_ms < 2 * DAY_MS
        return self.rate is None and (city.dated or is_of_a_day)

    @property
    def day_offset_ms(self) -> int | None:
        """The time of day at the run's start, if it has one."""
        return self._day_clock.wall_ms(0) % DAY_MS if self.has_time_of_day else None

    def clock(self, time_ms: float) -> str:
        """A moment of the run as a time of day, "08:14:05", or else from its start, "0:14:05"."""
        return self._day_clock.show(time_ms) if self.has_time_of_day else wording.clock(time_ms)

    def time_at(self, text: str) -> int:
        """The moment at which `clock` reads so. Seconds may be left out. Raises InputError."""
        if self.has_time_of_day:
            return self._day_clock.time_at(text, int(self.requests["time_ms"].max(initial=0)))
        time_ms, days = read_clock(text, example="0:14")
        return time_ms + days * DAY_MS

    @property
    def _day_clock(self) -> DayClock:
        return DayClock(self.start_ms, self.city.timezone if self.city.dated else None)

    @cached_property
    def vehicle_ids(self) -> pd.Index:
        return pd.Index(self.vehicles["vehicle_id"])

    def warnings(self) -> list[str]:
        warnings = []
        if not self.is_safe:
            warnings.append(
                f"The bound speed ({self.bound_speed_kph:g} km/h) is below the fastest road "
                f"({self.times.top_speed_kph:g} km/h), so pruning may lose feasible vehicles."
            )
        if (asked := self.settings.requests) and asked > len(self.requests):
            warnings.append(
                f"{asked:,} requests were asked for, but there are only {len(self.requests):,}."
            )
        late = int((self.decided_ms > self.requests["latest_pickup_ms"]).sum())
        if late and self.settings.batch_ms:
            warnings.append(
                f"With batches of {self.settings.batch_s:g} s, {late:,} of the requests are "
                "decided only after their latest pickup."
            )
        if self.settings.party_sizes and "passengers" not in self.city.trips:
            warnings.append("The trips have no passenger counts, so each request has one rider.")
        return warnings

    def request(self, number: int) -> Request:
        return Request(*self.requests[number].tolist()).with_stop_time(self.settings.stop_ms)

    def new_request(self, time_ms: int, origin: int, destination: int) -> Request:
        """A what-if: one rider on the run's usual limits, numbered after all others."""
        if origin == destination:
            raise InputError("The pickup and the drop-off are on the same street corner.")
        direct_ms, settings = self.times.between(origin, destination), self.settings
        bare = Request(len(self.requests), time_ms, origin, destination, 1, direct_ms, 0, 0)
        bare = bare.with_stop_time(settings.stop_ms)
        return bare.changed(max_wait_s=settings.max_wait_s, detour=settings.detour)

    def requests_in(self, numbers: range) -> list[Request]:
        requests = map(Request._make, self.requests[numbers.start : numbers.stop].tolist())
        stop_ms = self.settings.stop_ms
        return [one.with_stop_time(stop_ms) for one in requests] if stop_ms else list(requests)

    @cached_property
    def decided_ms(self) -> Ints:
        """When each request is decided: at once, or as its batch closes."""
        issued_ms, batch_ms = self.requests["time_ms"], self.settings.batch_ms
        return (issued_ms // batch_ms + 1) * batch_ms if batch_ms else issued_ms.copy()

    def batch_of(self, number: int) -> range:
        """The requests that are decided together with this one. Without batches, it alone."""
        if not self.settings.batch_ms:
            return range(number, number + 1)
        time_ms = self.decided_ms[number]
        return range(*self.decided_ms.searchsorted([time_ms, time_ms + 1]).tolist())

    def request_id(self, number: int) -> Any:
        """The input's id of a request, or "new" for one that is not in the run."""
        ids = self.request_ids
        return ids[number : number + 1].tolist()[0] if number < len(ids) else "new"

    def request_number(self, request_id: Any) -> int:
        """Where the request is in dispatch order. Raises InputError if it is not in the run."""
        return _position(self.request_ids, request_id, "request")

    def vehicle_number(self, vehicle_id: Any) -> int:
        """Where the vehicle is in the fleet. Raises InputError if it is not there."""
        return _position(self.vehicle_ids, vehicle_id, "vehicle")

    def new_fleet(self, nodes: ArrayLike | None = None) -> Fleet:
        """All idle, on these nodes or where the run starts them."""
        nodes = self.vehicles["node"] if nodes is None else nodes
        fleet = Fleet(self.times, nodes, self.vehicles["capacity"], self.settings)
        if fleet.own_objective is not None:
            fleet.own_objective.request_id = self.request_id
        return fleet


def prepare(city: City, settings: Settings, *, progress: Progress = silent) -> Scenario:
    """Raises InputError if the settings leave no trips or do not suit the city."""
    first, start_ms = first_trip(city, settings)
    trips = city.trips.iloc[first:].iloc[: settings.requests]
    dropped = city.dropped
    if settings.start is not None:
        dropped = dropped[dropped["time_ms"] >= start_ms]
    if len(trips) == settings.requests:
        dropped = dropped[dropped["time_ms"] <= trips["time_ms"].iloc[-1]]
    times = travel_times(city.network, settings, progress)
    return Scenario(
        city=city,
        settings=settings,
        times=times,
        requests=_requests(trips, start_ms, replay_rate(city, settings), settings, times),
        request_ids=pd.Index(trips["request_id"]),
        vehicles=_random_fleet(len(city.network), settings) if city.fleet is None else city.fleet,
        start_ms=start_ms,
        dropped={
            str(reason): int(n) for reason, n in dropped["reason"].value_counts().items() if n
        },
    )


def first_trip(city: City, settings: Settings) -> tuple[int, int]:
    """The position of the run's first trip, and the run's start on the trips' clock."""
    trip_ms = city.trips["time_ms"].to_numpy()
    if len(trip_ms) == 0:
        raise InputError(f"{city.name} has no usable trips.")
    if settings.start is None:
        return 0, int(trip_ms[0])
    clock: dict[str, Any] = {"dated": city.dated, "timezone": city.timezone}
    start_ms = parse_start(str(settings.start), **clock)
    if not 0 <= int(trip_ms[-1]) - start_ms <= _LONGEST_RUN_MS:
        first, last = (show_time(ms, **clock) for ms in trip_ms[[0, -1]])
        raise InputError(
            f'--start "{settings.start}" misses the usable trips, which run from {first} to {last}.'
        )
    return int(np.searchsorted(trip_ms, start_ms)), start_ms


def travel_times(network: Network, settings: Settings, progress: Progress = silent) -> TravelTimes:
    """The network at the settings' speeds, shared with any other scenario that has the same."""
    key = network, None if settings.road_speeds else float(settings.speed_kph)
    if (times := _in_use.get(key)) is None:
        times = _in_use[key] = TravelTimes(*key, progress=progress)
    return times


def replay_rate(city: City, settings: Settings) -> float | None:
    return (city.rate if settings.rate is None else settings.rate) or None


def _requests(
    trips: pd.DataFrame, start_ms: int, rate: float | None, settings: Settings, times: TravelTimes
) -> Rows:
    def own_or(column: str, default: float | Floats) -> Floats:
        own = trips[column].to_numpy(float) if column in trips else np.full(len(trips), np.nan)
        return np.where(np.isnan(own), default, own)

    rows = np.empty(len(trips), REQUEST)
    rows["number"] = np.arange(len(trips))
    rows["time_ms"] = (
        whole_ms(rows["number"] * 1000 / rate) if rate else trips["time_ms"] - start_ms
    )
    rows["origin"], rows["destination"] = trips["origin"], trips["destination"]
    rows["passengers"] = own_or("passengers", 1) if settings.party_sizes else 1
    rows["direct_ms"] = times.between_each(rows["origin"], rows["destination"])
    wait_ms = whole_ms(1000 * own_or("pickup_within_s", own_or("max_wait_s", settings.max_wait_s)))
    ride_ms = allowed_ride_ms(
        rows["direct_ms"] + settings.stop_ms, own_or("detour", settings.detour)
    )
    whole_trip_ms = whole_ms(1000 * own_or("dropoff_within_s", (wait_ms + ride_ms + 0.5) / 1000))
    rows["latest_pickup_ms"] = rows["time_ms"] + wait_ms
    rows["latest_dropoff_ms"] = rows["time_ms"] + whole_trip_ms
    return rows


def _random_fleet(node_count: int, settings: Settings) -> pd.DataFrame:
    nodes = np.random.default_rng(settings.seed).integers(node_count, size=settings.vehicles)
    return pd.DataFrame(
        {"vehicle_id": np.arange(len(nodes)), "node": nodes, "capacity": settings.capacity}
    )


def _position(ids: pd.Index, wanted: Any, noun: str) -> int:
    """Look up an id given as itself, as text, or as the float that a row of pandas makes of it."""
    is_whole_float = isinstance(wanted, float) and wanted.is_integer()
    text = str(int(wanted) if is_whole_float else wanted).strip()
    try:
        return int(ids.get_loc(int(text) if ids.dtype.kind in "iu" else text))
    except (KeyError, ValueError, OverflowError):
        raise InputError(
            f'There is no {noun} "{text}" in this run. Its {len(ids):,} {noun}s start with '
            f'"{ids[0]}" and end with "{ids[-1]}".'
        ) from None
