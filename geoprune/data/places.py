"""Find the node that a trip's end or a vehicle stands on, or the reason why there is none."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pyproj import Geod
from scipy.spatial import KDTree

from geoprune.data.options import ReadOptions
from geoprune.data.projection import to_degrees
from geoprune.data.streets import StreetData
from geoprune.data.tables.numbers import is_gap
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text, find_ids

LONGITUDES = ("lon", "longitude", "lng", "long", "x")
LATITUDES = ("lat", "latitude", "y")


@dataclass(frozen=True)
class Placed:
    """A column of places."""

    at: NDArray[np.int64]
    """Each one's position, or -1."""
    failures: dict[str, NDArray[np.bool_]]
    """For each reason, the ones that have no position because of it."""

    def where(self, chosen: NDArray[np.bool_], other: "Placed") -> "Placed":
        """These places where they are `chosen`, and elsewhere those of `other`."""
        failures = {
            reason: np.where(
                chosen, self.failures.get(reason, False), other.failures.get(reason, False)
            )
            for reason in {**self.failures, **other.failures}
        }
        return Placed(np.where(chosen, self.at, other.at), failures)


class Places:
    """Looks up ids and snaps coordinates on one network."""

    def __init__(self, streets: StreetData, options: ReadOptions) -> None:
        self._streets, self._options = streets, options
        self.network = streets.network
        self._ids = pd.Index(self.network.node_ids)

    def by_id(self, ids: pd.Series) -> Placed:
        """The nodes with these ids."""
        at = find_ids(self._ids, ids)
        failed = at < 0
        gap = failed & is_gap(ids)
        lost = failed & as_text(ids).isin(self._streets.lost["id"]).to_numpy()
        unknown = failed & ~gap & ~lost
        return Placed(at, {"no_coordinates": gap, "missing_node": unknown, "disconnected": lost})

    def degrees(
        self, x: Floats, y: Floats, file: str, own: str | None = None
    ) -> tuple[Floats, Floats]:
        """A `file`'s `x` and `y`, which are degrees or in its `own`, `--crs`'s or the network's."""
        return to_degrees(x, y, self._streets.crs_of(file, own, self._options, x, y))

    def by_coordinates(self, lon: Floats, lat: Floats) -> Placed:
        """The nearest nodes, but never one beyond the snap distance."""
        at = self._nearest(self._nodes, lon, lat)
        # Recorders write 0 where they had no fix.
        no_fix = ((lon == 0) | (lat == 0)) & (not self.network.is_local)
        gap = (at < 0) & (np.isnan(lon) | np.isnan(lat) | no_fix)
        far = (at < 0) & ~gap
        lost, swapped = np.zeros_like(far), np.zeros_like(far)
        lost[far] = self._nearest(self._lost_nodes, lon[far], lat[far]) >= 0
        far &= ~lost
        swapped[far] = self._nearest(self._nodes, *self._swapped(lon[far], lat[far])) >= 0
        failures = {"swapped_coordinates": swapped, "far_from_road": far & ~swapped}
        return Placed(at, {"no_coordinates": gap, **failures, "disconnected": lost})

    def km_away(self, lon: float, lat: float) -> float:
        """How far a point is from the nearest node."""
        here = np.full(len(self.network), lon), np.full(len(self.network), lat)
        return Geod(ellps="WGS84").inv(*here, self.network.lon, self.network.lat)[2].min() / 1000

    @cached_property
    def _nodes(self) -> KDTree:
        return KDTree(np.column_stack([self.network.x, self.network.y]))

    @cached_property
    def _lost_nodes(self) -> KDTree:
        lost = self._streets.lost
        points = self._points(lost["lon"].to_numpy(float), lost["lat"].to_numpy(float))
        return KDTree(points[np.isfinite(points).all(axis=1)])

    def _swapped(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        if self.network.is_local:
            return self.network.to_degrees(*self.network.to_metres(lon, lat)[::-1])
        return lat, lon

    def _points(self, lon: Floats, lat: Floats) -> Floats:
        return np.column_stack(self.network.to_metres(lon, lat))

    def _nearest(self, tree: KDTree, lon: Floats, lat: Floats) -> NDArray[np.int64]:
        points = self._points(lon, lat)
        finite = np.isfinite(points).all(axis=1)
        _, found = tree.query(points[finite], distance_upper_bound=self._options.snap_distance_m)
        at = np.full(len(points), -1)
        at[finite] = np.where(found < tree.n, found, -1)
        return at
