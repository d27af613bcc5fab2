"""What must hold of a City that comes from outside, since compiled code checks no bounds."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoprune import limits
from geoprune.city import City
from geoprune.errors import InputError
from geoprune.network.build import label_parts
from geoprune.network.graph import Network
from geoprune.settings import Settings

LATEST_MS = 250_000_000_000_000
TRIP_LIMITS = {
    "max_wait_s": limits.MAX_WAIT_S,
    "detour": limits.MAX_DETOUR,
    "pickup_within_s": limits.MAX_WAIT_S,
    "dropoff_within_s": 7 * limits.MAX_WAIT_S,
}
"""The largest value of each optional column of the trips. The smallest is 0."""


def check_city(city: City) -> None:
    """Raise ValueError, saying what is wrong, unless the engine and the pages can trust `city`."""
    check_network(city.network)
    last_node = len(city.network) - 1
    _check_trips(city.trips, last_node)
    _require(_whole(city.dropped["time_ms"], -LATEST_MS, LATEST_MS), "its dropped rows")
    _require(_whole(city.dropped["row"], 0, np.inf), "its dropped rows")
    _require(pd.api.types.is_string_dtype(city.dropped["reason"]), "its dropped rows")
    if city.fleet is not None:
        ids = city.fleet["vehicle_id"]
        _require(len(ids) and _are_ids(ids) and ids.is_monotonic_increasing, "its vehicle ids")
        _require(_whole(city.fleet["node"], 0, last_node), "its vehicles' nodes")
        _require(_whole(city.fleet["capacity"], 1, limits.MAX_SEATS), "its vehicles' seats")
    words = [city.name, city.credit, *(note.message for note in city.notes)]
    words += [text for n in city.notes for text in (n.advice, n.option or "", n.column or "")]
    _require(all(isinstance(text, str) for text in words), "its name, credit or notes")
    _require(all(isinstance(note.count, int) for note in city.notes), "its notes")
    _require(city.rate is None or 0 <= city.rate <= 1_000_000, "its replay settings")
    if city.timezone is not None:
        _require(is_timezone(city.timezone), "its time settings")
    _check_scenery(city)
    if (links := city.links) is not None:
        _require(_are_ids(links.index) and pd.api.types.is_string_dtype(links), "its links")
    check_settings(city.settings)


def check_settings(settings: Mapping[str, Any]) -> None:
    """Raise ValueError unless a city's `settings` are fields of Settings that need no code.

    >>> check_settings({"vehicles": 400})
    """
    try:
        start = Settings(**settings).start
    except (InputError, TypeError) as error:
        raise ValueError(f"its settings are not valid: {str(error).rstrip('.')}") from error
    switches = [settings.get(name, False) for name in ("road_speeds", "party_sizes")]
    _require(isinstance(start, str | int | float | None), "its settings")
    _require(all(switch in (True, False) for switch in switches), "its settings")


def is_timezone(name: str) -> bool:
    """Whether `name` is a zone such as "Europe/Paris" or "UTC+01:00".

    >>> is_timezone("Europe/Paris"), is_timezone("Mars")
    (True, False)
    """
    # pandas would take "dateutil/" and a path as a file to read.
    if name.startswith("dateutil") or not re.fullmatch(r"[A-Za-z][\w/+:-]*", name):
        return False
    try:
        pd.Timestamp(0, tz=name)
    except (KeyError, ValueError, OSError):
        return False
    return True


def check_network(network: Network) -> None:
    """Raise ValueError, saying what is wrong, unless the engine can trust `network`."""
    ids = pd.Series(network.node_ids)
    _require(len(ids) > 1 and _are_ids(ids) and ids.is_monotonic_increasing, "its node ids")
    _require(_real(network.lon, -180, 180) and _real(network.lat, -90, 90), "its coordinates")
    _require(_real(network.x, -1e9, 1e9) and _real(network.y, -1e9, 1e9), "its coordinates")
    _require(network.is_local or re.fullmatch(r"EPSG:\d+", network.crs), "its projection's details")
    network.to_metres(network.lon[0], network.lat[0])
    for ends in (network.source, network.target):
        _require(_whole(ends, 0, len(ids) - 1), "its edges' nodes")
    _require(_real(network.length_m, 0, 1e8), "its lengths")
    if network.speed_kph is not None:
        _require(_real(network.speed_kph, 0.1, limits.MAX_SPEED_KPH), "its speeds")
    for words in (network.names, network.road_classes, network.edge_ids):
        are_text = words is None or all(isinstance(word, str) for word in words)
        _require(are_text, "its street names, classes or link ids")
    if network.shapes is not None:
        lines = shapely.get_num_points(network.shapes) >= 2
        _require((lines | shapely.is_missing(network.shapes)).all(), "its street shapes")
    if label_parts(len(ids), network.source, network.target).any():
        raise ValueError("its streets are not all connected")


def _check_scenery(city: City) -> None:
    for area in (city.water, city.parks):
        is_area = area is None or area.geom_type in ("Polygon", "MultiPolygon")
        _require(is_area and np.isfinite(shapely.get_coordinates(area)).all(), "its areas")
    for name, lon, lat in city.districts:
        _require(isinstance(name, str) and abs(lon) <= 180 and abs(lat) <= 90, "its districts")


def _check_trips(trips: pd.DataFrame, last_node: int) -> None:
    _require(len(trips) and _are_ids(trips["request_id"]), "its request ids")
    times = trips["time_ms"]
    _require(_whole(times, -LATEST_MS, LATEST_MS) and times.is_monotonic_increasing, "its times")
    for end in ("origin", "destination"):
        _require(_whole(trips[end], 0, last_node), "its trips' nodes")
    _require((trips["origin"] != trips["destination"]).all(), "its trips' nodes")
    if "passengers" in trips:
        _require(_whole(trips["passengers"], 1, limits.MAX_SEATS), "its party sizes")
    for column, most in TRIP_LIMITS.items():
        if column in trips:
            _require(trips[column].dropna().between(0, most).all(), f"its values of {column}")


def _require(holds: object, what: str) -> None:
    if not holds:
        raise ValueError(f"{what} are not valid")


def _are_ids(ids: pd.Series | pd.Index) -> bool:
    typed = ids.dtype == np.int64 or pd.api.types.is_string_dtype(ids)
    return bool(typed and ids.is_unique and not ids.hasnans)


def _whole(values: Any, low: float, high: float) -> bool:
    return bool(values.dtype.kind == "i" and ((values >= low) & (values <= high)).all())


def _real(values: Any, low: Any, high: float) -> bool:
    return bool(values.dtype == np.float64 and ((values >= low) & (values <= high)).all())
