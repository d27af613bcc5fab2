"""The water, parks and district names of an OpenStreetMap file, which are only drawn."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import shapely

from geoprune.city import District
from geoprune.network.graph import Network

_AREAS = {
    ("natural", "water"): "water",
    ("waterway", "riverbank"): "water",
    ("leisure", "park"): "parks",
}
_PLACES = ("borough", "town", "suburb", "village", "quarter", "neighbourhood")
"""The larger first."""
_MOST_DISTRICTS, _MOST_AREAS = 40, 2000
_MARGIN_DEGREES, _DETAIL_DEGREES = 0.01, 3e-5
_SMALLEST_SQUARE_DEGREES = 5e-7  # About half a hectare.


def read_scenery(file: Any, network: Network) -> dict[str, Any]:
    """Fields of a City, for what an osmium `file` has around the `network`."""
    import osmium

    lon, lat = network.lon, network.lat
    streets = shapely.box(lon.min(), lat.min(), lon.max(), lat.max())
    around = streets.buffer(_MARGIN_DEGREES, join_style="mitre")
    wanted = osmium.filter.TagFilter(*_AREAS, *(("place", kind) for kind in _PLACES))
    things = osmium.FileProcessor(file).with_areas(osmium.filter.TagFilter(*_AREAS))
    areas: dict[str, list[shapely.Geometry]] = {"water": [], "parks": []}
    places = []
    # Areas are assembled only from a sorted file. Streets need no such thing, so do without.
    with suppress(RuntimeError):
        for thing in things.with_filter(wanted):
            for kind, shape in _areas_of(thing):
                areas[kind].append(shape)
            if place := _place_of(thing):
                places.append(place)
    districts = [one for _, one in sorted(places) if shapely.intersects_xy(streets, *one[1:])]
    joined = {kind: _joined(shapes, around) for kind, shapes in areas.items()}
    return joined | {"districts": tuple(districts[:_MOST_DISTRICTS])}


def _areas_of(thing: Any) -> Iterator[tuple[str, shapely.Geometry]]:
    kind = next((kind for (key, tag), kind in _AREAS.items() if thing.tags.get(key) == tag), None)
    if kind is not None and thing.is_area():
        for outer in thing.outer_rings():
            shell, *holes = (
                [(point.lon, point.lat) for point in ring]
                for ring in (outer, *thing.inner_rings(outer))
            )
            yield kind, shapely.Polygon(shell, holes)


def _place_of(thing: Any) -> tuple[int, District] | None:
    kind, name = thing.tags.get("place"), thing.tags.get("name")
    if thing.is_node() and kind in _PLACES and name and thing.location.valid():
        return _PLACES.index(kind), District(name, thing.location.lon, thing.location.lat)
    return None


def _joined(shapes: list[shapely.Geometry], around: shapely.Geometry) -> shapely.Geometry | None:
    """The largest of `shapes` within `around`, light enough to send to a browser."""
    large = [
        one for one in shapes if one.area > _SMALLEST_SQUARE_DEGREES and one.intersects(around)
    ]
    largest = sorted(large, key=lambda one: -one.area)[:_MOST_AREAS]
    whole = shapely.union_all([shapely.make_valid(one) for one in largest]).intersection(around)
    parts = shapely.get_parts(shapely.get_parts(whole.simplify(_DETAIL_DEGREES)))
    polygons = [part for part in parts if part.area > 0]
    return shapely.MultiPolygon(polygons) if polygons else None
