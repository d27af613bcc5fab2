"""What a reader makes of a dispatcher's output, whichever program wrote it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from geoprune.city import City
from geoprune.compiled import Rows, rows_of
from geoprune.notes import Note

NOBODY = NOWHERE = -1
EVER_MS = -(1 << 59)
"""Earlier than any time."""

PLACE = rows_of(
    since_ms=np.int64,  # the row holds from then until the vehicle's next row
    ready_ms=np.int64,  # when the vehicle is at `node`, and free to turn
    vehicle=np.int32,
    node=np.int32,
    heading_to=np.int32,  # the end of an empty move that it may break off, or NOWHERE
    is_on_duty=np.int32,
)

_RIDE_DEFAULTS: dict[str, Any] = {
    "vehicle": NOBODY,
    **dict.fromkeys(("pickup_ms", "pickup_left_ms", "dropoff_ms", "dropoff_left_ms"), np.nan),
    "why_not_judged": "",
    "their_cause": "",
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Log:
    """All times are on the clock of the city's trips."""

    name: str
    """"FleetPy", "MATSim" or "trip log"."""
    city: City
    """The requests with their own limits, and a fleet that has every vehicle of the log."""
    rides: pd.DataFrame
    """A row for each of the city's trips, as `ride_table` makes them."""
    places: Rows
    """PLACE rows, by vehicle and then by time. Each vehicle's first holds since EVER_MS."""
    has_tracks: bool = False
    """Whether `places` follows every drive. If not, it says only where each vehicle began."""
    rules: Mapping[str, Any] = field(default_factory=dict)
    """The fields of Settings that the log or its configuration implies."""
    tick_ms: int = 1
    """The ride deadline of a rider on board is a whole number of these."""

    def with_notes(self, notes: Iterable[Note]) -> "Log":
        return replace(self, city=replace(self.city, notes=(*self.city.notes, *notes)))


def ride_table(decided_ms: Any, **columns: Any) -> pd.DataFrame:
    """What became of each request. A column that is left out says nothing.

    Args:
        decided_ms: When the dispatcher answered it.
        **columns: `vehicle`, a position in the fleet or NOBODY; `pickup_ms` and `dropoff_ms`, the
            arrivals at its two halts, and `pickup_left_ms` and `dropoff_left_ms`, the departures;
            `why_not_judged`, a code of WHY_NOT_JUDGED; and `their_cause`, the log's own word for a
            refusal.
    """
    given = {name: np.asarray(values) for name, values in columns.items()}
    return pd.DataFrame({"decided_ms": np.asarray(decided_ms, np.int64), **_RIDE_DEFAULTS, **given})


def place_rows(**columns: Any) -> Rows:
    """PLACE rows in the given order. By default a vehicle has been there for ever, on duty."""
    rows = np.empty(len(columns["vehicle"]), PLACE)
    defaults = {"since_ms": EVER_MS, "ready_ms": EVER_MS, "heading_to": NOWHERE, "is_on_duty": 1}
    for name, values in (defaults | columns).items():
        rows[name] = values
    return rows


def in_order(*places: Rows) -> Rows:
    """PLACE rows by vehicle and then by time. Of two for one moment, the later given holds."""
    rows = np.concatenate(places).astype(PLACE, copy=False)
    return rows[np.lexsort((rows["since_ms"], rows["vehicle"]))]
