"""A snapshot as its JSON, with the city's own ids and times in seconds. Defaults are left out."""

from typing import Any

import numpy as np

from geoprune.pruning.indexes import DEFAULT_INDEX
from geoprune.pruning.registry import pruner_name
from geoprune.settings import Settings
from geoprune.snapshots.cities import write_city
from geoprune.snapshots.reading import FORMAT, FORMAT_VERSION
from geoprune.snapshots.snapshot import Snapshot

_PLACES = {"node", "origin", "destination", "heading_to", "leg_from", "came_from"}
_ORDER = {"request_id": -2, "time_s": -1, "round": -1, "stops": 1, "passed": 2}


def to_dict(snapshot: Snapshot, with_city: bool = True) -> dict[str, Any]:
    """What `from_dict` reads. Without its city, it opens only where that is passed in."""
    node_ids, usual = snapshot.city.network.node_ids, Settings().to_dict()
    settings = snapshot.settings.to_dict()
    optional = {
        "settings": {key: _plain(value) for key, value in settings.items() if value != usual[key]},
        "pruner": None if snapshot.pruner == Snapshot.pruner else pruner_name(snapshot.pruner),
        "index": None if snapshot.index == DEFAULT_INDEX else snapshot.index,
        "clock_s": None if snapshot.clock_ms is None else _seconds(snapshot.clock_ms),
        "request": _record(snapshot.request, node_ids),
        "decided_s": None if snapshot.decided_ms is None else _seconds(snapshot.decided_ms),
        "batch": snapshot.batch and _record(snapshot.batch, node_ids),
        "logged": snapshot.logged and _record(snapshot.logged, node_ids),
        "vehicles": [_record(vehicle, node_ids) for vehicle in snapshot.vehicles],
    }
    data: dict[str, Any] = {"format": FORMAT, "format_version": FORMAT_VERSION}
    if snapshot.title:
        data["title"] = snapshot.title
    city = {"city": write_city(snapshot.city)} if with_city else {}
    rest = {key: value for key, value in optional.items() if value not in (None, {})}
    # Streets are long, and seldom what a reader came for.
    return data | (rest | city if isinstance(city.get("city"), dict) else city | rest)


def _record(part: Any, node_ids: np.ndarray) -> dict[str, Any]:
    record: dict[str, Any] = {}
    usual = part._field_defaults
    for name, value in zip(part._fields, part, strict=True):
        if name in usual and value == usual[name]:
            continue
        if name in _PLACES:
            record[name] = _plain(node_ids[value])
        elif name.endswith("_ms"):
            record[f"{name[:-3]}_s"] = _seconds(value)
        elif hasattr(value, "_fields"):
            record[name] = _record(value, node_ids)
        elif isinstance(value, tuple | list):
            record[name] = [_record(one, node_ids) for one in value]
        else:
            record[name] = _plain(value)
    return {key: record[key] for key in sorted(record, key=lambda key: _ORDER.get(key, 0))}


def _seconds(ms: Any) -> float:
    return int(ms) / 1000 if ms % 1000 else int(ms) // 1000


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value
