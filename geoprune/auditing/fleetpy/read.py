"""From FleetPy's output folder to a Log."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.auditing.fleetpy.config import NAME, Config
from geoprune.auditing.fleetpy.legs import LEGS, read_legs, track_of
from geoprune.auditing.fleetpy.streets import with_own_times
from geoprune.auditing.log import Log, in_order, place_rows, ride_table
from geoprune.auditing.simulators import fleet_in, fleet_table, logged_city, streets_of, to_ms
from geoprune.data import ReadOptions
from geoprune.data.files import File
from geoprune.data.streets import StreetData
from geoprune.data.tables import Layout, Table, open_table
from geoprune.errors import InputError
from geoprune.network.ids import as_text
from geoprune.notes import Note
from geoprune.progress import Progress, silent
from geoprune.settings import Settings
from geoprune.simulation.scenario import travel_times

USER_STATS = "1_user-stats.csv"
_TYPES, _FINAL = "2_vehicle_types.csv", "final_state.csv"
_TICK_MS = 1000
"""FleetPy rounds its deadlines up to a whole second."""
_OPTIONS = {"max_wait_s": "--max-wait", "detour": "--detour", "stop_time_s": "--stop-time"}


def _layout(expected: str, needed: str, optional: str = "") -> Layout:
    names: dict[str, list[str]] = {name: [] for name in f"{needed} {optional}".split()}
    return Layout(expected=f"FleetPy's {expected}", names=names, needs=(needed.split(),))


_REQUESTS = _layout(
    "user-stats, with a row for each request",
    "request_id rq_time start end offers",
    "vehicle_id pickup_time dropoff_time operator_id number_passenger earliest_pickup_time "
    "direct_route_travel_time",
)
_VEHICLES = _layout("table of vehicles", "operator_id vehicle_id", "final_node_index")


def read_fleetpy(
    folder: Path,
    network: Any,
    fleet: Path | None,
    given: Mapping[str, Any],
    options: ReadOptions,
    progress: Progress,
    within: Path | None = None,
) -> Log:
    """Read an output `folder`, following no path out of `within`. Raises InputError."""
    config = Config(folder, options, within)
    for name, option in _OPTIONS.items():
        if not config.is_present and name not in given:
            problem = f"{folder.name} has no {NAME}, so its limits are not known."
            raise InputError(problem, advice=f"Give {option}.", option=option)
    if (network := network or config.network()) is None:
        problem = "FleetPy's output does not hold its network, and its data folder was not found."
        advice = "Give data/networks/NAME with --network."
        raise InputError(problem, advice=advice, option="--network")
    streets = with_own_times(streets_of(network, options, progress), network, options)
    rules: dict[str, Any] = {
        "road_speeds": streets.network.speed_kph is not None,
        "party_sizes": True,
        "strict_detour": True,
        "stop_time_s": config.number("op_const_boarding_time"),
        "max_wait_s": min(config.number("op_max_wait_time", np.inf), limits.MAX_WAIT_S),
        "batch_s": config.batch_s,
    }
    if factor := config.number("op_max_detour_time_factor"):
        rules["detour"] = min(factor / 100, limits.MAX_DETOUR)
    if config.objective == "total_travel_times":
        rules["objective"] = "driving"
    settings = Settings(**{**rules, **given})
    times, notes = travel_times(streets.network, settings, progress), config.notes()
    nodes = {str(node_id): at for at, node_id in enumerate(streets.network.node_ids.tolist())}

    table, rows = _read(folder / f"2-{config.operator}_op-stats.csv", LEGS, options, progress)
    legs, is_cut = read_legs(table, rows, nodes), table.cut_off_row is not None
    if faulty := len(rows) - len(legs):
        sentence = (
            f"{table.name}: left out {wording.count(faulty, 'leg')} with no usable time or place"
        )
        table.notes.append(
            Note.about("bad_leg", sentence, faulty, rows.index.difference(legs.index))
        )
    notes += table.notes
    starts = _start_nodes(folder, config, legs, nodes, options, notes)
    vehicles = fleet_table(
        starts.index, starts, _seats(starts.index, config, fleet, given, streets, options)
    )
    tracks = [
        track_of(vehicles.index.get_loc(name), own, nodes, times)
        for name, own in legs.groupby("vehicle_id")
    ]
    places = in_order(place_rows(vehicle=range(len(vehicles)), node=vehicles["node"]), *tracks)

    table, rows = _read(folder / USER_STATS, _REQUESTS, options, progress)
    requests = _requests(table, rows, config, settings)
    city, requests = logged_city(table.name, streets, requests, vehicles, notes + table.notes)
    rides = _rides(requests, vehicles.index, legs, settings.batch_ms)
    if is_cut or table.cut_off_row is not None:
        # Both files are in order of completion, so the last rides of either may be missing.
        last_ms = min(legs["end_ms"].max() if is_cut else np.inf, rides["dropoff_ms"].max())
        longest_ms = (rides["dropoff_ms"] - rides["decided_ms"]).max()
        rides.loc[~(rides["decided_ms"] < last_ms - longest_ms), "why_not_judged"] = "cut_short"
    return Log(
        name="FleetPy",
        city=city,
        rides=rides,
        places=places,
        has_tracks=True,
        rules=rules,
        tick_ms=_TICK_MS,
    )


def _read(
    path: Path, layout: Layout, options: ReadOptions, progress: Progress
) -> tuple[Table, pd.DataFrame]:
    table = open_table(path, layout, options.but(columns={}, no_header=False))
    return table, table.read_all(limits.MAX_TRIPS, "rows", progress)


def _ids(values: pd.Series) -> pd.Series:
    return as_text(values).str.removesuffix(".0")


def _start_nodes(
    folder: Path,
    config: Config,
    legs: pd.DataFrame,
    nodes: dict[str, int],
    options: ReadOptions,
    notes: list[Note],
) -> pd.Series:
    """By vehicle, in FleetPy's order. One that never moved has no leg, and began where it ended."""
    starts: dict[str, float] = {}
    for file in filter(Path.is_file, (folder / _TYPES, folder / _FINAL)):
        rows = _read(file, _VEHICLES, options, silent)[1]
        rows = rows[_ids(rows["operator_id"]) == str(config.operator)]
        ends = (
            _ids(rows["final_node_index"]).map(nodes)
            if "final_node_index" in rows
            else [np.nan] * len(rows)
        )
        starts |= zip(_ids(rows["vehicle_id"]), ends, strict=True)
    for name, first in legs.groupby("vehicle_id")["start"].first().items():
        starts[name] = first.node
    found = pd.Series(starts, dtype=float).sort_index(key=lambda names: names.str.zfill(20))
    if found.isna().all():
        raise InputError(
            f"{folder.name} has no vehicle that stands on this network. Is it its own?"
        )
    if unknown := int(found.isna().sum()):
        message = (
            f"Left out {wording.count(unknown, 'vehicle')} with no leg, and no place in {_FINAL}."
        )
        notes.append(Note("unplaced_vehicles", message, unknown))
    return found.dropna()


def _seats(
    names: pd.Index,
    config: Config,
    fleet: Path | None,
    given: Mapping[str, Any],
    streets: StreetData,
    options: ReadOptions,
) -> Any:
    if "capacity" in given:
        return [given["capacity"]] * len(names)
    seats = (
        config.seats(len(names))
        if fleet is None
        else fleet_in(File(fleet), streets, options)["capacity"].reindex(names)
    )
    if seats is None or pd.isna(seats).any():
        problem = "FleetPy's output does not hold its vehicles' seats, and not all were found."
        raise InputError(problem, advice="Give them with --capacity.", option="--capacity")
    return seats


def _requests(table: Table, rows: pd.DataFrame, config: Config, settings: Settings) -> pd.DataFrame:
    """In the order in which FleetPy took them."""
    rows = rows.reindex(columns=list(_REQUESTS.names))

    def numbers(name: str) -> np.ndarray:
        return table.numbers(rows[name])

    time_s = numbers("rq_time")
    earliest_s = np.fmax(
        time_s + config.number("op_min_wait_time"), numbers("earliest_pickup_time")
    )
    wait_s = np.ceil(earliest_s + settings.max_wait_s) - time_s
    ride_s = config.longest_rides_s(numbers("direct_route_travel_time"), settings.stop_time_s)
    offer = ("|" + as_text(rows["offers"])).str.extract(rf"\|{config.operator}:([^|]*)")[0]
    is_own = _ids(rows["operator_id"]).isin(["", str(config.operator)])
    vehicle_ids = _ids(rows["vehicle_id"]).where(is_own, "")
    why = {
        "never_answered": offer.isna() & (vehicle_ids == ""),
        "declined": offer.fillna("").str.contains(":") & (vehicle_ids == ""),
        "booked_ahead": numbers("earliest_pickup_time") > time_s + config.number("time_step", 1),
    }
    requests = pd.DataFrame(
        {
            "request_id": _ids(rows["request_id"]),
            "time_ms": to_ms(time_s),
            "origin": as_text(rows["start"]).str.partition(";")[0],
            "destination": as_text(rows["end"]).str.partition(";")[0],
            "passengers": numbers("number_passenger"),
            "pickup_within_s": wait_s,
            # Until a rider is on board, rounding may add anything under a second to the ride.
            "dropoff_within_s": wait_s + ride_s + (_TICK_MS - 1) / 1000,
            "vehicle_id": vehicle_ids,
            "pickup_ms": np.where(is_own, to_ms(numbers("pickup_time")), np.nan),
            "dropoff_ms": np.where(is_own, to_ms(numbers("dropoff_time")), np.nan),
            "why_not_judged": np.select(list(why.values()), list(why), ""),
        }
    )
    return requests.sort_values("request_id", key=lambda ids: ids.str.zfill(20), kind="stable")


def _rides(
    requests: pd.DataFrame, names: pd.Index, legs: pd.DataFrame, batch_ms: int
) -> pd.DataFrame:
    halts = legs[legs["status"] == "boarding"].groupby(["vehicle_id", "start_ms"])["end_ms"].max()
    departures = {
        f"{stop}_left_ms": halts.reindex(
            pd.MultiIndex.from_arrays(
                [requests["vehicle_id"], requests[f"{stop}_ms"].fillna(-1).astype(int)]
            )
        ).astype(float)
        for stop in ("pickup", "dropoff")
    }
    times_ms = requests["time_ms"].to_numpy(np.int64)
    return ride_table(
        -(-times_ms // batch_ms) * batch_ms if batch_ms else times_ms,
        vehicle=names.get_indexer(requests["vehicle_id"]),
        **requests[["pickup_ms", "dropoff_ms", "why_not_judged"]],
        **departures,
    )
