"""What a city looks like under a picture: land, water, parks, streets by weight, and names."""

from dataclasses import dataclass
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import shapely

from geoprune.city import City
from geoprune.compiled import Floats, Ints
from geoprune.network.streets import road_ranks
from geoprune.picture.layers import places
from geoprune.picture.marks import Path
from geoprune.picture.streets import streets_of

STREET_WIDTHS_PX = 0.8, 1.7, 2.6
"""By rank."""

_STRAIGHT_DEGREES = 6e-5  # A stretch that bends by less than about six metres takes a name.
_LEAST_SIGN_DEGREES = 6e-4
_MAX_SIGNS = 20_000
_known: WeakKeyDictionary[City, "Ground"] = WeakKeyDictionary()


class Sign(NamedTuple):
    """A straight stretch of a street, along which its name may be written."""

    name: str
    a: list[float]
    b: list[float]
    rank: int


@dataclass(frozen=True)
class Ground:
    """Drawn in this order, on its `backdrop`."""

    land: list[list[Path]]
    """Polygons, each a ring and its holes. So are `parks` and `water`."""
    parks: list[list[Path]]
    water: list[list[Path]]
    a: Floats
    """The straight pieces of the streets run from `a` to `b`."""
    b: Floats
    rank: Ints
    """0 for a side street, 1 for a main road and 2 for a highway."""
    edges: Ints
    signs: list[Sign]
    """The most telling first."""
    districts: list[tuple[str, list[float]]]

    @property
    def backdrop(self) -> Literal["land", "water", "unknown"]:
        """Land that has no shore may be only the outline of a city's zones."""
        if not self.land:
            return "land"
        return "water" if self.water else "unknown"


def ground_of(city: City) -> Ground:
    """Worked out once, and kept for as long as the city is."""
    if city not in _known:
        starts, ends, edges = streets_of(city.network).pieces()
        ranks, names = road_ranks(city.network)[edges].astype(np.int64), city.network.names
        _known[city] = Ground(
            land=_polygons(city.land),
            parks=_polygons(city.parks),
            water=_polygons(city.water),
            a=starts,
            b=ends,
            rank=ranks,
            edges=edges,
            signs=[] if names is None else _signs(starts, ends, ranks, names[edges]),
            districts=[(name, places([lon, lat])) for name, lon, lat in city.districts],
        )
    return _known[city]


def _polygons(area: shapely.Geometry | None) -> list[list[Path]]:
    return [
        [places(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon)]
        for polygon in ([] if area is None else shapely.get_parts(area))
    ]


def _signs(starts: Floats, ends: Floats, ranks: Ints, names: np.ndarray) -> list[Sign]:
    named = np.flatnonzero(names != "")
    if not named.size:
        return []
    streets, titles = pd.factorize(names[named])
    order = np.argsort(streets, kind="stable")
    pieces = shapely.linestrings(np.stack([starts[named], ends[named]], axis=1)[order])
    whole = shapely.line_merge(shapely.multilinestrings(pieces, indices=streets[order]))
    straightened = shapely.simplify(whole, _STRAIGHT_DEGREES, preserve_topology=False)
    parts, street_of_part = shapely.get_parts(straightened, return_index=True)
    points, part_of_point = shapely.get_coordinates(parts, return_index=True)
    lengths = np.hypot(*np.diff(points, axis=0).T)
    first = np.flatnonzero((np.diff(part_of_point) == 0) & (lengths >= _LEAST_SIGN_DEGREES))
    street_ranks = np.zeros(len(titles), np.int64)
    np.maximum.at(street_ranks, streets, ranks[named])
    owners = street_of_part[part_of_point[first]]
    best = np.lexsort((-lengths[first], -street_ranks[owners]))[:_MAX_SIGNS]
    return [
        Sign(str(titles[owner]), a, b, int(street_ranks[owner]))
        for owner, a, b in zip(
            owners[best], places(points[first[best]]), places(points[first[best] + 1]), strict=True
        )
    ]
