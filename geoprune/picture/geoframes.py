"""A decision for other libraries: GeoDataFrames in longitude and latitude, and a pydeck map."""

from typing import Any

import geopandas
import numpy as np
import pydeck as pdk
import shapely

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.tables import stop_records, verdict_table
from geoprune.explanation.what_if import what_if_sentence
from geoprune.picture.camera import fit
from geoprune.picture.deck import deck_layers
from geoprune.picture.geojson import ring_geometry
from geoprune.picture.layers import outline
from geoprune.picture.marks import Areas, Hairlines, Layer
from geoprune.picture.palette import GREY, PARK, WATER
from geoprune.picture.picture import Show
from geoprune.picture.scene import picture_of
from geoprune.picture.vehicle_layers import poses_of, vehicle_tip

_STOP_COLUMNS = "vehicle_id", "stop", "request_id", "kind", "node", "arrival_s", "deadline_s"
_SHAPE_COLUMNS = "shape", "vehicle_id", "leg", "major_m"
_OUTLINE_CORNERS = 180


def verdicts_frame(explanation: Explanation) -> geopandas.GeoDataFrame:
    """`Decision.verdicts()`, with each vehicle's place at the moment of the decision."""
    places = poses_of(explanation.scenario.city.network, explanation.fleet).positions
    return _frame(explanation, verdict_table(explanation), shapely.points(places))


def schedules_frame(explanation: Explanation) -> geopandas.GeoDataFrame:
    """A point for each stop that the fleet had still to make when the request came."""
    network, records, nodes = explanation.scenario.city.network, [], []
    for vehicle in np.flatnonzero(explanation.busy).tolist():
        if len(explanation.fleet.legs(vehicle)):
            schedule = explanation.fleet.schedule(vehicle)
            owner = {"vehicle_id": explanation.vehicle_id(vehicle)}
            stops = enumerate(stop_records(explanation, schedule), 1)
            records += [owner | {"stop": number} | stop for number, stop in stops]
            nodes += schedule["node"][1:].tolist()
    places = shapely.points(network.lon[nodes], network.lat[nodes])
    return _frame(explanation, records or {name: [] for name in _STOP_COLUMNS}, places)


def shapes_frame(explanation: Explanation) -> geopandas.GeoDataFrame:
    """The waiting circle, the request ellipse, and the detour ellipse of every vehicle's legs."""
    shapes: list[tuple[Any, ...]] = [
        ("waiting circle", None, None, explanation.waiting_circle),
        ("request ellipse", None, None, explanation.request_ellipse),
    ]
    for vehicle in np.flatnonzero(explanation.busy).tolist():
        legs = enumerate(explanation.detour_ellipses(vehicle), 1)
        shapes += [("detour ellipse", explanation.vehicle_id(vehicle), *leg) for leg in legs]
    names, owners, numbers, ellipses = zip(*shapes, strict=True)
    columns = names, np.array(owners, object), numbers, [shape.major_m for shape in ellipses]
    rings = [outline(explanation.scenario.city.network, it, _OUTLINE_CORNERS) for it in ellipses]
    geometry = [ring_geometry(ring) if ring else shapely.Polygon() for ring in rings]
    frame = _frame(explanation, dict(zip(_SHAPE_COLUMNS, columns, strict=True)), geometry)
    return frame.astype({"leg": "Int64"})


def deck_of(explanation: Explanation, vehicle: int | None = None) -> pdk.Deck:
    """The picture over the city's own streets, so it asks for no basemap."""
    picture = picture_of(explanation, Show(vehicle))
    ground = picture.ground
    under: list[Layer] = [
        Areas("parks", [{"ring": rings} for rings in ground.parks], PARK, 1),
        Areas("water", [{"ring": rings} for rings in ground.water], WATER, 1),
        Hairlines("streets", {"a": ground.a, "b": ground.b}, GREY, opacity=0.35),
    ]
    layers = deck_layers([*under, *picture.layers])
    for layer in layers:
        if layer.id.startswith("vehicles-"):
            tips = [vehicle_tip(explanation, row["vehicle"]) for row in layer.data]
            layer.data = [row | {"t": tip} for row, tip in zip(layer.data, tips, strict=True)]
        if layer.type == "TextLayer":
            layer.character_set = sorted({letter for row in layer.data for letter in row["label"]})
    view = pdk.ViewState(**fit(picture.focus, 700, 500)._asdict())
    return pdk.Deck(layers, initial_view_state=view, map_provider=None, tooltip={"text": "{t}"})


def _frame(explanation: Explanation, table: Any, geometry: Any) -> geopandas.GeoDataFrame:
    """A city with no place on Earth gets no coordinate system, as its degrees are made up."""
    crs = None if explanation.scenario.city.is_local else "EPSG:4326"
    frame = geopandas.GeoDataFrame(table, geometry=list(geometry), crs=crs)
    return frame.assign(what_if=sentence) if (sentence := what_if_sentence(explanation)) else frame
