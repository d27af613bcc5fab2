"""Zones: for trips that say which polygon they start and end in, and not where."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from geoprune import limits
from geoprune.data.layers import Layer, read_features
from geoprune.data.options import ReadOptions
from geoprune.data.places import Placed
from geoprune.data.projection import shapes_to_degrees
from geoprune.data.streets import StreetData
from geoprune.data.tables import Layout
from geoprune.data.tables.numbers import is_gap
from geoprune.errors import InputError
from geoprune.network.ids import as_ids, find_ids

ZONES = Layout(
    expected="polygons with an id: a shapefile (or its folder or zip), a GeoPackage, GeoJSON or "
    "GeoParquet",
    names={
        "zone_id": ["location id", "taz", "taz id", "geoid", "area numbe", "id", "zone", "name"]
    },
    needs=(("zone_id",),),
    prefix="zones.",
    in_shapefiles=True,
)
# Nothing but the user can tell which of two layers of polygons the trips' ids are of.
ZONE_LAYER = Layer("zones", 2, "(?!)", ZONES.expected)


class Zones:
    """The nodes in each zone. Polygons that share an id are one zone; a node is in at most one."""

    def __init__(
        self, file: str, ids: pd.Series, polygons: np.ndarray, streets: StreetData
    ) -> None:
        zone_of_polygon, distinct = pd.factorize(as_ids(ids), sort=True)
        self._ids = pd.Index(distinct)
        tree = shapely.STRtree(polygons)

        def zone_at(lon: np.ndarray, lat: np.ndarray) -> np.ndarray:
            point, polygon = tree.query(shapely.points(lon, lat), predicate="intersects")
            zone = np.full(len(lon), len(distinct))
            np.minimum.at(zone, point, zone_of_polygon[polygon])
            return zone

        network, lost = streets.network, streets.lost
        self.zone_of_node = zone_at(network.lon, network.lat)
        """A position among the zones; the number of zones for a node in none."""
        self.sizes = np.bincount(self.zone_of_node, minlength=len(distinct) + 1)[:-1]
        if not self.sizes.any():
            swapped = (zone_at(network.lat, network.lon) < len(distinct)).any()
            cause = "latitude and longitude are swapped" if swapped else "they are of another city"
            raise InputError(f"{file}: no zone holds any node of the network. It seems {cause}.")
        self._nodes = np.argsort(self.zone_of_node, kind="stable")
        self._first = np.cumsum(self.sizes) - self.sizes
        self._with_lost = zone_at(lost["lon"].to_numpy(float), lost["lat"].to_numpy(float))

    def by_id(self, ids: pd.Series) -> Placed:
        """The zones with these ids, if they hold a node."""
        zone = find_ids(self._ids, ids)
        gap = (zone < 0) & is_gap(ids)
        empty = (zone >= 0) & (self.sizes[zone] == 0)
        lost = empty & np.isin(zone, self._with_lost)
        failures = {
            "no_coordinates": gap,
            "unknown_zone": (zone < 0) & ~gap,
            "far_from_road": empty & ~lost,
            "disconnected": lost,
        }
        return Placed(np.where(empty, -1, zone), failures)

    def draw_nodes(self, trips: pd.DataFrame, seed: int) -> tuple[np.ndarray, np.ndarray]:
        """Two different seeded nodes for each trip, whose ends so far are zones."""
        start, end = trips["origin"].to_numpy(), trips["destination"].to_numpy()
        # A stream of its own: the fleet is drawn from the same seed.
        draws = np.random.default_rng([seed, 2]).random((len(trips), 2))
        same = start == end
        origin = (draws[:, 0] * self.sizes[start]).astype(np.int64)
        destination = (draws[:, 1] * (self.sizes[end] - same)).astype(np.int64)
        destination += same & (destination >= origin)
        return self._nodes[self._first[start] + origin], self._nodes[self._first[end] + destination]


def read_zones(path: Path, streets: StreetData, options: ReadOptions) -> Zones:
    """The zones at `path`, on `streets`, with any column or projection that `options` name.

    Raises InputError if the file has no polygons with ids, or none of them is on the network.
    """
    features = read_features(path, ZONE_LAYER, limits.MAX_ZONES)
    polygons, header = features.shapes, list(features.attributes)
    is_area = shapely.get_dimensions(polygons) == 2
    if not is_area.any():
        raise InputError(f"{path.name} holds no polygons. Expected {ZONES.expected}.")
    ids = features.attributes[header[ZONES.require(path.name, header, options)["zone_id"]]]
    usable = is_area & ids.notna().to_numpy()
    x, y = shapely.bounds(polygons[usable]).T[:2]
    crs = streets.crs_of(path.name, features.crs, options, x, y)
    return Zones(path.name, ids[usable], shapes_to_degrees(polygons[usable], crs), streets)
