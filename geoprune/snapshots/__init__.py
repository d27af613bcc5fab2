"""One decision's whole input: the streets, the rules, the fleet as it stands, and the request."""

from geoprune.snapshots.cities import city_name, named_city
from geoprune.snapshots.copying import snapshot_at, snapshot_of
from geoprune.snapshots.files import SCHEMA, from_json, open_snapshot, save_snapshot, to_json
from geoprune.snapshots.link import pack, sandbox_link, unpack
from geoprune.snapshots.parts import Batch, FirstRound, Logged, Passed, Stop, Trip, Vehicle
from geoprune.snapshots.reading import from_dict
from geoprune.snapshots.shrinking import shrink, smallest
from geoprune.snapshots.snapshot import Snapshot
from geoprune.snapshots.writing import to_dict

__all__ = [
    "SCHEMA",
    "Batch",
    "FirstRound",
    "Logged",
    "Passed",
    "Snapshot",
    "Stop",
    "Trip",
    "Vehicle",
    "city_name",
    "from_dict",
    "from_json",
    "named_city",
    "open_snapshot",
    "pack",
    "sandbox_link",
    "save_snapshot",
    "shrink",
    "smallest",
    "snapshot_at",
    "snapshot_of",
    "to_dict",
    "to_json",
    "unpack",
]
