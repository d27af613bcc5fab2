"""FleetPy's network at FleetPy's own travel times."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.data import ReadOptions
from geoprune.data.streets import StreetData
from geoprune.data.tables import Layout, open_table
from geoprune.network.build import FASTEST_KPH
from geoprune.network.ids import find_ids

_COLUMNS = "from_node", "to_node", "travel_time"
_EDGES = Layout("FleetPy's edges", {name: [] for name in _COLUMNS}, needs=(_COLUMNS,))
_SLOWEST_KPH = 0.1


def with_own_times(streets: StreetData, source: Any, options: ReadOptions) -> StreetData:
    """The `streets`, with each edge taking its `travel_time`, if `source` is a FleetPy folder.

    Reading a network keeps an edge's speed where it raises its length to the straight line, which
    makes a drive some tenths of a second longer than FleetPy's.
    """
    if not isinstance(source, str | Path) or streets.network.speed_kph is None:
        return streets
    files = (Path(source).expanduser() / name for name in ("base/edges.csv", "edges.csv"))
    if (file := next(filter(Path.is_file, files), None)) is None:
        return streets
    table, network = open_table(file, _EDGES, options), streets.network
    if len(_EDGES.match(table.header, {})) < len(_COLUMNS):
        return streets
    rows, ids = table.read_all(limits.MAX_EDGES, "edges"), pd.Index(network.node_ids)
    ends = [find_ids(ids, rows[name]) for name in _COLUMNS[:2]]
    stated_s = pd.Series(table.numbers(rows["travel_time"])).groupby(ends).min()
    times_s = stated_s.reindex(pd.MultiIndex.from_arrays([network.source, network.target]))
    # Our times are rounded up, which would add half a millisecond for each edge.
    speeds = (3.6 * network.length_m / times_s.round(3).clip(0.001)).clip(_SLOWEST_KPH, FASTEST_KPH)
    speeds = np.where(speeds.notna(), speeds, streets.network.speed_kph)
    return replace(streets, network=replace(network, speed_kph=speeds))
