"""From MATSim's events, and the files beside them, to a Log."""

import math
from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits, wording
from geoprune.auditing.log import Log, ride_table
from geoprune.auditing.matsim.config import DrtConfig
from geoprune.auditing.matsim.events import Events, Ride
from geoprune.auditing.matsim.fleet import fleet_of, listed_vehicles
from geoprune.auditing.matsim.link_ends import stop_id, with_link_ends
from geoprune.auditing.matsim.tracks import resting_links
from geoprune.auditing.simulators import logged_city, streets_of, to_ms
from geoprune.data import ReadOptions
from geoprune.data.files import File
from geoprune.data.matsim.folder import network_in, scenario_files
from geoprune.data.matsim.network import read_links
from geoprune.data.streets import StreetData
from geoprune.errors import InputError, LimitError
from geoprune.notes import Note
from geoprune.progress import Progress

EVENTS = "MATSim events"
_NUMBERS = (
    *("time_s", "passengers", "direct_s", "earliest_s", "latest_pickup_s", "latest_dropoff_s"),
    *("longest_ride_s", "decided_s"),
)


def read_matsim(
    path: Path,
    network: Any,
    fleet: Path | None,
    given: Mapping[str, Any],
    options: ReadOptions,
    progress: Progress,
) -> Log:
    """Read the events at `path`, and what else is needed from beside them. Raises InputError."""
    folder = path.parents[2] if path.parent.parent.name == "ITERS" else path.parent
    streets, links = _streets(network or folder, options, progress)
    events = Events(path)
    notes: list[Note] = []
    is_cut = not _read_whole(events, options, progress, notes)
    mode = _choose_mode(events, options.mode)
    options.use("mode")
    rides = {name: ride for (own, name), ride in events.rides.items() if own == mode}
    config = DrtConfig(scenario_files(folder).get("MATSim configuration", []), mode, options)

    stops = {link for ride in rides.values() for link in (ride.origin, ride.destination)}
    ended = replace(
        streets,
        network=with_link_ends(streets.network, stops | {*resting_links(events.tracks)}, links),
    )
    listed = listed_vehicles(fleet, folder, config, ended, options)
    vehicles, places, has_tracks, assumed = fleet_of(events, mode, ended, listed, given)

    rules = {"road_speeds": True, "party_sizes": True, **_stop_time(rides, config)}
    requests = _requests(rides, config, {**rules, **given}.get("stop_time_s", 0))
    if not math.isnan(wait_s := requests["pickup_within_s"].median()):
        rules["max_wait_s"] = float(np.clip(wait_s, 0, limits.MAX_WAIT_S))
    notes += assumed + _report_rules(events, requests, config, given)
    city, requests = logged_city(events.name, ended, requests, vehicles, notes)
    table = ride_table(
        np.fmax(to_ms(requests["decided_s"]), requests["time_ms"]),
        vehicle=vehicles.index.get_indexer(requests["vehicle_id"]),
        **requests.filter(regex="^(pickup|dropoff).*_ms$|why_not_judged|their_cause"),
    )
    is_unfinished = (requests["vehicle_id"] != "") & requests["dropoff_ms"].isna()
    if is_cut and is_unfinished.any():
        table.loc[table.index >= is_unfinished.argmax(), "why_not_judged"] = "cut_short"
    return Log(
        name="MATSim", city=city, rides=table, places=places, has_tracks=has_tracks, rules=rules
    )


def _streets(
    network: Any, options: ReadOptions, progress: Progress
) -> tuple[StreetData, pd.DataFrame | None]:
    file = File(Path(network).expanduser()) if isinstance(network, str | Path) else None
    if file and file.path.is_dir() and (file := network_in(file.path)) is None:
        problem = "MATSim's events do not hold their network, and none was found with them."
        raise InputError(problem, advice="Give its network.xml with --network.", option="--network")
    streets = streets_of(file.path if file else network, options, progress)
    if streets.network.edge_ids is None or streets.network.speed_kph is None:
        problem = f"MATSim's events name links, which {streets.name} does not have."
        raise InputError(
            problem, advice="Give their own network.xml with --network.", option="--network"
        )
    is_xml = file is not None and file.kind("a network") == "MATSim network"
    return streets, read_links(file, options, progress) if file and is_xml else None


def _read_whole(
    events: Events, options: ReadOptions, progress: Progress, notes: list[Note]
) -> bool:
    """Whether the file was read to its end. What comes before any damage is kept."""
    try:
        events.read(options, progress)
    except InputError as error:
        if isinstance(error, LimitError) or not events.rides:
            raise
        clock = wording.clock(1000 * events.now_s)
        notes.append(Note("cut_off", f"{error.problem} Its events were read up to {clock}."))
        return False
    return True


def _choose_mode(events: Events, wanted: str | None) -> str:
    modes = sorted({mode for mode, _ in events.rides})
    if not modes:
        raise InputError(
            f'{events.name} has no "DrtRequest submitted" event, so no DRT or taxi request.'
        )
    if wanted in modes or (wanted is None and len(modes) == 1):
        return wanted or modes[0]
    problem = f"{events.name} has requests of {', '.join(modes)}, and an audit is of one mode."
    raise InputError(problem, advice="Choose it with --mode.", option="--mode")


def _stop_time(rides: Mapping[str, Ride], config: DrtConfig) -> dict[str, float]:
    """As measured, since modules change what the configuration says."""
    halts = [halt for ride in rides.values() for halt in (ride.pickup, ride.dropoff) if halt]
    measured_s = pd.Series([halt.end_s - halt.start_s for halt in halts], dtype=float).median()
    stop_s = config.number("stopDuration") if math.isnan(measured_s) else measured_s
    return {"stop_time_s": float(stop_s)} if 0 <= stop_s <= limits.MAX_STOP_TIME_S else {}


def _requests(rides: Mapping[str, Ride], config: DrtConfig, stop_s: float) -> pd.DataFrame:
    rows = [ride.row for ride in rides.values()]
    table = pd.DataFrame(map(attrgetter(*_NUMBERS), rides.values()), columns=_NUMBERS, dtype=float)
    for name in ("origin", "destination", "vehicle", "rejection", "has_planned_times"):
        table[name] = [getattr(ride, name) for ride in rides.values()]
    for stop in ("pickup", "dropoff"):
        halts = [getattr(ride, stop) for ride in rides.values()]
        start_s = [halt.start_s if halt else math.nan for halt in halts]
        # A pickup may join a halt that has begun.
        table[f"{stop}_ms"] = to_ms(np.maximum(start_s, table["decided_s"]))
        table[f"{stop}_left_ms"] = to_ms([halt.end_s if halt else math.nan for halt in halts])
    leaves_s, is_rejected = (
        np.fmax(table["time_s"], table["earliest_s"]),
        table["rejection"].notna(),
    )
    travel_s = config.number("maxTravelTimeAlpha") * table["direct_s"] + config.number(
        "maxTravelTimeBeta"
    )
    pickup_by_s = table["latest_pickup_s"].fillna(leaves_s + config.number("maxWaitTime"))
    why = {
        "never_answered": table["decided_s"].isna(),
        "cancelled": is_rejected & (table["vehicle"] != ""),
        "declined": table["rejection"] == "offer_rejected",
        "booked_ahead": (leaves_s > table["time_s"]) | ~table["has_planned_times"],
    }
    return table.assign(
        request_id=pd.array(list(rides), dtype="str"),
        time_ms=to_ms(table["time_s"]),
        origin=stop_id(table["origin"]),
        destination=stop_id(table["destination"]),
        vehicle_id=table["vehicle"].mask(is_rejected, ""),
        # Their pickup is the end of its halt, and ours the start.
        pickup_within_s=pickup_by_s - stop_s - table["time_s"],
        dropoff_within_s=table["latest_dropoff_s"].fillna(leaves_s + travel_s) - table["time_s"],
        why_not_judged=np.select(list(why.values()), list(why), ""),
        their_cause=table["rejection"].fillna(""),
    ).set_axis(rows)


def _report_rules(
    events: Events, requests: pd.DataFrame, config: DrtConfig, given: Mapping[str, Any]
) -> list[Note]:
    notes = []
    if events.unreadable:
        count = wording.count(events.unreadable, "event")
        message = f"{events.name}: left out {count} with a missing or unreadable value."
        notes.append(Note("unreadable_events", message, events.unreadable))
    if events.reassigned:
        message = "Only the last vehicle of a reassigned rider is used, so plans are approximate."
        notes.append(Note("last_word", message, events.reassigned))
    if (requests["longest_ride_s"] < limits.MAX_WAIT_S).any():
        message = "The requests have a longest ride (maxRideDuration), which our model leaves out."
        notes.append(Note("not_modelled", message))
    if config.values.get("rejectRequestIfMaxWaitOrTravelTimeViolated") == "false":
        message = f"{config.name} makes the limits soft, so MATSim may break them on purpose."
        notes.append(Note("soft_limits", message))
    if given.get("batch_s"):
        message = "--batch is not used: the events say when each request was decided."
        notes.append(Note("unused_option", message, option="--batch"))
    return notes
