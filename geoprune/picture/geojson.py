"""A picture's marks as GeoJSON that keeps to RFC 7946."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from geoprune.city import NOT_REAL
from geoprune.explanation.what_if import changes, what_if_sentence
from geoprune.picture.marks import Dots, Layer, Lines, Row, rows_of
from geoprune.picture.picture import Picture
from geoprune.picture.vehicle_layers import vehicle_tip

_DEGREES_STEP = 1e-6


def picture_geojson(picture: Picture) -> bytes:
    """Every vehicle, and every mark that has a tooltip, with `layer` and `label` as properties.

    A what-if says so in each feature too, since most programs show nothing else of a file.
    """
    explanation, features = picture.explanation, []
    sentence = what_if_sentence(explanation)
    for layer, row in _marks(picture.layers):
        properties = {"layer": layer.id, "label": row.get("t")}
        if layer.id.startswith("vehicles-"):
            properties["label"] = vehicle_tip(explanation, row["vehicle"])
            properties["vehicle_id"] = explanation.vehicle_id(row["vehicle"])
        if properties["label"]:
            properties |= {"what_if": sentence} if sentence else {}
            geometry = _geometry(layer, row).__geo_interface__
            features.append({"type": "Feature", "properties": properties, "geometry": geometry})
    collection: dict[str, Any] = {"type": "FeatureCollection"}
    if sentence:
        collection["what_if"] = changes(explanation)
    if explanation.scenario.city.is_local:
        collection["note"] = NOT_REAL
    if picture.credit:
        collection["credit"] = picture.credit
    return json.dumps(collection | {"features": features}, allow_nan=False).encode()


def ring_geometry(ring: Any) -> shapely.Geometry:
    """A closed outline as an anticlockwise polygon; as a line if it is too thin to be one."""
    points = _unwrapped(ring)
    polygon = shapely.Polygon(points) if len(points) > 3 else shapely.Polygon()
    if polygon.is_empty or not polygon.is_valid:
        return line_geometry(ring)
    return shapely.orient_polygons(_cut_at_antimeridian(polygon))


def line_geometry(path: Any) -> shapely.Geometry:
    """A path that goes nowhere is a point."""
    points = _unwrapped(path)
    if (points == points[0]).all():
        return shapely.Point(points[0])
    return _cut_at_antimeridian(shapely.LineString(points))


def _marks(layers: Iterable[Layer]) -> Iterator[tuple[Dots | Lines, Row]]:
    for layer in layers:
        if isinstance(layer, Dots | Lines):
            yield from ((layer, row) for row in rows_of(layer))


def _geometry(layer: Dots | Lines, row: Row) -> shapely.Geometry:
    if isinstance(layer, Dots):
        return shapely.Point(np.round(row["p"], 6))
    path = row["path"]
    is_shape = path[0] == path[-1] and not any(word in layer.id for word in ("route", "road"))
    return ring_geometry(path) if is_shape else line_geometry(path)


def _unwrapped(path: Any) -> np.ndarray:
    points = np.array(path, float)
    points[:, 0] = np.unwrap(points[:, 0], period=360)
    return points


def _cut_at_antimeridian(shape: shapely.Geometry) -> shapely.Geometry:
    west, _, east, _ = shape.bounds
    if west >= -180 and east <= 180:
        return shape
    world = shapely.box(-180, -90, 180, 90)
    parts = [translate(shape, shift).intersection(world) for shift in (-360, 0, 360)]
    return shapely.union_all(parts, grid_size=_DEGREES_STEP)
