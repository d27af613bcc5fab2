"""A snapshot from its JSON, which may come from anyone. docs/snapshots.md gives the format."""

import re
from dataclasses import fields
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from geoprune import wording
from geoprune.city import City
from geoprune.data import ReadOptions
from geoprune.errors import InputError, SavedFileError
from geoprune.fleet.fleet import Fleet
from geoprune.limits import MAX_VEHICLES
from geoprune.network.graph import Network
from geoprune.progress import Progress, silent
from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.pruning.pruner import Pruner
from geoprune.pruning.registry import PrunerChoice
from geoprune.settings import Objective, Settings
from geoprune.snapshots import limits
from geoprune.snapshots.checks import check_id, check_text, fault
from geoprune.snapshots.cities import read_city
from geoprune.snapshots.parts import Batch, FirstRound, Logged, Passed, Stop, Trip, Vehicle
from geoprune.snapshots.snapshot import Snapshot
from geoprune.snapshots.values import check_keys, check_list, is_number, milliseconds, whole

FORMAT, FORMAT_VERSION = "geoprune-snapshot", 1


def _keys(part: Any) -> tuple[str, ...]:
    return tuple(name.replace("_ms", "_s") for name in part._fields)


KEYS = {
    "snapshot": (
        *("$schema", "format", "format_version", "title", "city", "settings", "pruner", "index"),
        *("clock_s", "request", "decided_s", "batch", "logged", "vehicles"),
    ),
    "settings": tuple(field.name for field in fields(Settings)),
    "request": _keys(Trip),
    "vehicle": _keys(Vehicle),
    "stop": _keys(Stop),
    "batch": _keys(Batch),
    "first_round": _keys(FirstRound),
    "passed": _keys(Passed),
    "logged": _keys(Logged),
}
_TOP = "The snapshot"


def from_dict(
    data: Any,
    *,
    city: City | None = None,
    pruner: PrunerChoice | None = None,
    objective: Objective | None = None,
    folder: Path | None = None,
    progress: Progress = silent,
) -> Snapshot:
    """The snapshot that parsed JSON describes. It imports no code. Raises InputError.

    Args:
        data: What `to_dict` gave, or a person wrote.
        city: The streets to use, whatever the data says.
        pruner: A name or a class to use, whatever the data says.
        objective: Your own objective, if the data names one.
        folder: Where the city's path starts from. With none, a path is refused.
        progress: Told each task, and the share of it that is done.
    """
    _check_format(data)
    needed = ("request", "vehicles") if city else ("city", "request", "vehicles")
    check_keys(_TOP, data, KEYS["snapshot"], required=needed)
    check_list(_TOP, "vehicles", data["vehicles"], MAX_VEHICLES)
    settings = _settings(_or(data, "settings", {}), objective)
    city = city or read_city(data["city"], folder, progress)
    reader = _reader_for(city.network)
    check_text(index := _or(data, "index", DEFAULT_INDEX), "index", limits.MAX_ID_CHARS)
    return Snapshot(
        city,
        reader.trip("The request", data["request"]),
        reader.vehicles(data["vehicles"]),
        settings,
        title=_or(data, "title", ""),
        pruner=pruner or _pruner(_or(data, "pruner", "geoprune")),
        index=index,
        decided_ms=milliseconds(_TOP, data, "decided_s"),
        batch=None if data.get("batch") is None else reader.batch(data["batch"]),
        logged=None if data.get("logged") is None else _logged(data["logged"]),
        clock_ms=milliseconds(_TOP, data, "clock_s"),
    )


def _or(given: dict[str, Any], key: str, usual: Any) -> Any:
    """A null is as good as leaving the key out."""
    return usual if given.get(key) is None else whole(given[key])


def _check_format(data: Any) -> None:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise SavedFileError(f'This is not a snapshot: it needs "format": "{FORMAT}".')
    version = whole(data.get("format_version"))
    if type(version) is not int or version < 1:
        raise SavedFileError(f'A snapshot needs a "format_version", such as {FORMAT_VERSION}.')
    if version > FORMAT_VERSION:
        raise SavedFileError(
            f"The snapshot has format_version {version!s:.20}, which is newer than this version "
            f"reads ({FORMAT_VERSION}). Upgrade GeoPrune Explorer."
        )


def _settings(given: Any, objective: Objective | None) -> Settings:
    """Each is tried alone, so that an error can name its key and not the command line's flag."""
    check_keys('"settings"', given, KEYS["settings"])
    values = {key: value for key, value in given.items() if value is not None}
    for key, value in values.items():
        usual = getattr(Settings, key)
        if isinstance(usual, bool):
            kind, fits = "true or false", isinstance(value, bool)
        elif key in ("objective", "start"):
            kind, fits = "text", isinstance(value, str) and value.isprintable()
        else:
            kind, fits = "a finite number", is_number(value)
        if not fits:
            raise fault('"settings"', key, f"must be {kind}, not {value!r:.60}")
        values[key] = value if isinstance(usual, float) else whole(value)
        try:
            Settings.from_dict({key: values[key]})
        except InputError as error:
            problem = error.problem.removeprefix(f"{error.option} ")[:200].removesuffix(".")
            raise fault(
                '"settings"', key, problem if error.problem[0] == "-" else f"is wrong. {problem}"
            ) from None
    return Settings.from_dict(values, objective=objective)


def _pruner(name: Any) -> PrunerChoice:
    """A built-in pruner's name as it is. For a user's own, a stand-in that asks for it."""
    check_text(name, "pruner", limits.MAX_ID_CHARS)
    if not re.fullmatch(r"[\w.]+:[\w.<>]+", name):
        return name

    def refuse(fleet: Fleet, bound_speed_kph: float) -> Pruner:
        raise InputError(
            f"This snapshot names the pruner {name}, and a snapshot never runs code by itself.",
            advice=f"To explain it, add --pruner {name}, or name another pruner.",
            option="--pruner",
        )

    refuse.__module__, _, refuse.__qualname__ = name.partition(":")
    return refuse


def _logged(given: Any) -> Logged:
    check_keys('"logged"', given, KEYS["logged"], required=("finding",))
    check_text(given["finding"], "finding", limits.MAX_ID_CHARS)
    if (vehicle_id := whole(given.get("vehicle_id"))) is not None:
        check_id('"logged"', "vehicle_id", vehicle_id)
    check_text(sentence := _or(given, "sentence", ""), "sentence", 4 * limits.MAX_TITLE_CHARS)
    return Logged(vehicle_id, given["finding"], sentence)


class _Reader:
    """Reads the parts that have places in them."""

    def __init__(self, network: Network) -> None:
        self._network = network

    def trip(self, where: str, given: Any) -> Trip:
        check_keys(where, given, KEYS["request"], required=("origin", "destination"))
        return Trip(
            self._node(where, given, "origin"),
            self._node(where, given, "destination"),
            _or(given, "request_id", "new"),
            milliseconds(where, given, "time_s") or 0,
            _or(given, "passengers", 1),
            milliseconds(where, given, "latest_pickup_s"),
            milliseconds(where, given, "latest_dropoff_s"),
        )

    def vehicles(self, given: list[Any]) -> tuple[Vehicle, ...]:
        return tuple(self._vehicle(number, one) for number, one in enumerate(given, 1))

    def batch(self, given: Any) -> Batch:
        check_keys("The batch", given, KEYS["batch"])
        first = None if given.get("first_round") is None else self._first(given["first_round"])
        return Batch(*self._rivals("The batch", given), _or(given, "round", 1), first)

    def _first(self, given: Any) -> FirstRound:
        where = "The batch's first round"
        check_keys(where, given, KEYS["first_round"])
        check_list(where, "vehicles", listed := _or(given, "vehicles", []), MAX_VEHICLES)
        return FirstRound(*self._rivals(where, given), self.vehicles(listed))

    def _rivals(
        self, where: str, given: dict[str, Any]
    ) -> tuple[tuple[Trip, ...], tuple[Trip, ...]]:
        def side(key: str) -> tuple[Trip, ...]:
            check_list(where, key, trips := _or(given, key, []), limits.MAX_ROUND)
            return tuple(self.trip(f'{where}, "{key}" {n}', one) for n, one in enumerate(trips, 1))

        return side("earlier"), side("later")

    def _vehicle(self, number: int, given: Any) -> Vehicle:
        id_ = whole(given.get("vehicle_id")) if isinstance(given, dict) else None
        where = f"Vehicle {number} of the list" if id_ is None else f'Vehicle "{id_!s:.200}"'
        check_keys(where, given, KEYS["vehicle"], required=("vehicle_id", "node"))
        check_list(where, "stops", stops := _or(given, "stops", []), limits.MAX_STOPS_A_VEHICLE)
        return Vehicle(
            whole(given["vehicle_id"]),
            self._node(where, given, "node"),
            self._stops(where, stops) if stops else (),
            _or(given, "capacity", None),
            milliseconds(where, given, "ready_s"),
            heading_to=self._node(where, given, "heading_to"),
            leg_from=self._node(where, given, "leg_from"),
            came_from=self._node(where, given, "came_from"),
            passed=self._passed(where, given["passed"]) if given.get("passed") is not None else (),
        )

    def _passed(self, vehicle: str, listed: Any) -> tuple[Passed, ...]:
        check_list(vehicle, "passed", listed, limits.MAX_STOPS_A_VEHICLE)
        found = []
        for number, given in enumerate(listed, 1):
            check_keys(
                where := f'{vehicle}, "passed" {number}', given, KEYS["passed"], required=("node",)
            )
            node, deadline_ms = (
                self._node(where, given, "node"),
                milliseconds(where, given, "deadline_s"),
            )
            found.append(Passed(node, deadline_ms or 0))
        return tuple(found)

    def _stops(self, vehicle: str, listed: list[Any]) -> tuple[Stop, ...]:
        """A party's size need be given at only one of its two stops."""
        stops, parties = [], {}
        for number, given in enumerate(listed, 1):
            where = f"{vehicle}, stop {number}"
            check_keys(
                where, given, KEYS["stop"], required=("request_id", "kind", "node", "deadline_s")
            )
            stop = Stop(
                whole(given["request_id"]),
                given["kind"],
                self._node(where, given, "node"),
                milliseconds(where, given, "deadline_s"),
                _or(given, "passengers", None),
                milliseconds(where, given, "ride_deadline_s"),
            )
            stops.append(stop)
            if stop.passengers is not None:
                parties[str(stop.request_id)] = stop.passengers
        return tuple(
            stop._replace(passengers=parties.get(str(stop.request_id), 1))
            if stop.passengers is None
            else stop
            for stop in stops
        )

    def _node(self, where: str, given: dict[str, Any], key: str) -> Any:
        """The position of a node that is given by its id or as [lon, lat]; None if left out."""
        if (place := whole(given.get(key))) is None:
            return None
        if isinstance(place, list):
            return self._nearest(where, key, place)
        is_id = type(place) in (int, str)
        if not is_id or (node := self._positions.get(str(place))) is None:
            raise fault(where, key, f"is {place!r:.60}, which is not a node of the city")
        return node

    def _nearest(self, where: str, key: str, place: list[Any]) -> int:
        is_pair = len(place) == 2 and all(map(is_number, place))
        if not (is_pair and abs(place[0]) <= 180 and abs(place[1]) <= 90):
            raise fault(where, key, f"must be a node or [lon, lat], not {place!r:.60}")
        point = np.array(self._network.to_metres(*place))
        away_m, node = self._tree.query(point) if np.isfinite(point).all() else (np.inf, 0)
        if away_m > (most_m := ReadOptions.snap_distance_m):
            problem = f"is over {wording.distance(most_m)} from every node. Is {place} [lon, lat]?"
            raise InputError(f'{where}: "{key}" {problem}')
        return int(node)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {str(id_): node for node, id_ in enumerate(self._network.node_ids.tolist())}

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree  # Here, since it is slow to load and seldom needed.

        return KDTree(np.column_stack([self._network.x, self._network.y]))


_reader_for = lru_cache(maxsize=4)(_Reader)
