"""Find the node that a trip's end or a vehicle stands on, or the reason why there is none."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray
from pyproj import Geod

from geoprune.data.matsim.links import ends_of_nearest_links, node_of_link
from geoprune.data.options import ReadOptions, Usual
from geoprune.data.projection import to_degrees
from geoprune.data.streets import StreetData
from geoprune.data.tables.numbers import is_gap
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text, find_ids
from geoprune.notes import Note

LONGITUDES = ("lon", "longitude", "lng", "long", "x")
LATITUDES = ("lat", "latitude", "y")
ANOTHER_CITY_M = 100_000
SNAP_FURTHER = "To allow more, use --snap-distance."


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
        self.has_links = streets.links is not None
        self.doubts: dict[str, Note] = {}
        """By file, a note if its coordinates seem not to be of the network's kind."""

    def by_id(self, ids: pd.Series) -> Placed:
        """The nodes with these ids."""
        at = find_ids(self._ids, ids)
        failed = at < 0
        gap = failed & is_gap(ids)
        lost = failed & as_text(ids).isin(self._streets.lost["id"]).to_numpy()
        unknown = failed & ~gap & ~lost
        return Placed(at, {"no_coordinates": gap, "missing_node": unknown, "disconnected": lost})

    def link_ends(self, links: pd.Series, file: str) -> pd.Series:
        """The ids of the nodes at the ends of the MATSim `links` that a `file` names."""
        return node_of_link(self._streets, file, links)

    def degrees(
        self, x: Floats, y: Floats, file: str, own: str | None = None
    ) -> tuple[Floats, Floats]:
        """A `file`'s `x` and `y`, which are degrees or in its `own`, `--crs`'s or the network's."""
        if self.network.is_local and self._seem_degrees(x, y):
            finding = (
                f"{file}: the coordinates look like degrees of longitude and latitude, but "
                f"{self._streets.name} is in plain metres, with no place on Earth."
            )
            advice = "Name the network's projection with --crs, such as --crs EPSG:32632."
            self.doubts[file] = Note("degrees_on_local", finding).advising(advice, option="--crs")
        return to_degrees(x, y, self._streets.crs_of(file, own, self._options, x, y))

    def by_coordinates(self, lon: Floats, lat: Floats) -> Placed:
        """The nearest nodes, but never one beyond the snap distance."""
        self._options.use("snap_distance_m")
        return self._snapped(lon, lat, self._options.snap_distance_m)

    def by_nearest_link(self, lon: Floats, lat: Floats) -> tuple[Placed, Floats]:
        """The ends of MATSim's links for these points, and how far each is from a node."""
        self._options.use("snap_distance_m")
        placed = self._snapped(lon, lat, self.reach_m)
        found, points = placed.at >= 0, self._points(lon, lat)
        away_m = np.where(found, np.hypot(*(points - self._nodes.data[placed.at]).T), 0)
        if found.any():
            placed.at[found] = ends_of_nearest_links(self.network, placed.at[found], points[found])
        return placed, away_m

    @property
    def reach_m(self) -> float:
        """How far `by_nearest_link` looks. MATSim has no limit, but the user may set one."""
        given_m = self._options.snap_distance_m
        return ANOTHER_CITY_M if isinstance(given_m, Usual) else given_m

    def _snapped(self, lon: Floats, lat: Floats, within_m: float) -> Placed:
        # Recorders write 0 where they had no fix.
        no_fix = ((lon == 0) | (lat == 0)) & (not self.network.is_local)
        at = self._nearest(self._nodes, lon, lat, within_m)
        gap = (at < 0) & (np.isnan(lon) | np.isnan(lat) | no_fix)
        far = (at < 0) & ~gap
        lost, swapped = np.zeros_like(far), np.zeros_like(far)
        lost[far] = self._nearest(self._lost_nodes, lon[far], lat[far], within_m) >= 0
        far &= ~lost
        swapped[far] = self._nearest(self._nodes, *self._swapped(lon[far], lat[far]), within_m) >= 0
        failures = {"swapped_coordinates": swapped, "far_from_road": far & ~swapped}
        return Placed(at, {"no_coordinates": gap, **failures, "disconnected": lost})

    def _seem_degrees(self, x: Floats, y: Floats) -> bool:
        """Whether the points are finely written, and huddle where no node is, as a city's would."""
        points = np.column_stack([x, y])[np.isfinite(x + y) & (x != 0)]
        if not len(points) or (np.abs(middle := np.median(points, axis=0)) > [180, 90]).any():
            return False
        huddled = np.quantile(np.abs(points - middle), 0.9) < 1
        return bool(huddled and (points % 0.5 != 0).any() and self._nodes.query(middle)[0] > 1)

    def km_away(self, lon: float, lat: float) -> float:
        """How far a point is from the nearest node."""
        here = np.full(len(self.network), lon), np.full(len(self.network), lat)
        return Geod(ellps="WGS84").inv(*here, self.network.lon, self.network.lat)[2].min() / 1000

    @cached_property
    def _nodes(self) -> "scipy.spatial.KDTree":
        return scipy.spatial.KDTree(np.column_stack([self.network.x, self.network.y]))

    @cached_property
    def _lost_nodes(self) -> "scipy.spatial.KDTree":
        lost = self._streets.lost
        points = self._points(lost["lon"].to_numpy(float), lost["lat"].to_numpy(float))
        return scipy.spatial.KDTree(points[np.isfinite(points).all(axis=1)])

    def _swapped(self, lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
        if self.network.is_local:
            return self.network.to_degrees(*self.network.to_metres(lon, lat)[::-1])
        return lat, lon

    def _points(self, lon: Floats, lat: Floats) -> Floats:
        return np.column_stack(self.network.to_metres(lon, lat))

    def _nearest(
        self, tree: "scipy.spatial.KDTree", lon: Floats, lat: Floats, within_m: float
    ) -> NDArray[np.int64]:
        points = self._points(lon, lat)
        finite = np.isfinite(points).all(axis=1)
        _, found = tree.query(points[finite], distance_upper_bound=within_m)
        at = np.full(len(points), -1)
        at[finite] = np.where(found < tree.n, found, -1)
        return at
