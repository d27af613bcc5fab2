"""A city on the map before anything is run on it."""

import numpy as np
import pandas as pd

from geoprune.city import City
from geoprune.picture.figure import Contents
from geoprune.picture.layers import node_places, places
from geoprune.picture.legend import dot_key, legend, line_key
from geoprune.picture.marks import Dots, Row
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import GREY, INK, MAGENTA, REQUEST, WHITE, Mark
from geoprune.ui.map.view import show_layers

MAX_DOTS = 800
PICKUP = Mark(REQUEST, 2.5, None, False, "Pickups", f"Up to {MAX_DOTS} of them, taken evenly.")
VEHICLE = Mark(WHITE, 4, INK, False, "Your vehicles", "Where each starts.")
LOST_NODE = Mark(MAGENTA, 4, None, True, "Dropped nodes", "On an island or a one-way dead end.")


def preview_rows(city: City, lost: pd.DataFrame | None) -> dict[Mark, list[Row]]:
    """The dots of each kind that the city has."""
    trips = _some(city.trips)
    rows = {
        PICKUP: _rows(node_places(city.network, trips["origin"]), "Request", trips["request_id"])
    }
    if lost is not None and len(lost := _some(lost)):
        rows[LOST_NODE] = _rows(places(lost[["lon", "lat"]].to_numpy()), "Dropped node", lost["id"])
    if city.fleet is not None:
        fleet = _some(city.fleet)
        rows[VEHICLE] = _rows(
            node_places(city.network, fleet["node"]), "Vehicle", fleet["vehicle_id"]
        )
    return rows


def preview_map(city: City, lost: pd.DataFrame | None = None) -> Contents:
    rows = preview_rows(city, lost)
    layers = [Dots(mark.title, marked, mark) for mark, marked in rows.items()]
    corners = _corners(city, rows.get(LOST_NODE, []))
    keys = [line_key(GREY, "Streets kept", "The largest connected part."), *map(dot_key, rows)]
    show_layers(
        city,
        layers,
        corners,
        key="data_map",
        description="Map of the streets and pickups",
        caption=legend(keys) + paragraph(city.credit, "quiet"),
    )
    return Contents(city, layers, corners, city.name, keys=keys)


def _corners(city: City, lost: list[Row]) -> list[list[float]]:
    """Around the streets, and the dropped nodes that are near enough not to dwarf them."""
    nodes = np.column_stack([city.network.lon, city.network.lat])
    low, high = nodes.min(axis=0), nodes.max(axis=0)
    others = np.reshape([row["p"] for row in lost], (-1, 2))
    near = (np.abs(others - (low + high) / 2) <= 2 * (high - low).max()).all(axis=1)
    shown = np.vstack([low, high, others[near]])
    return [shown.min(axis=0).tolist(), shown.max(axis=0).tolist()]


def _some(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[:: (len(table) - 1) // MAX_DOTS + 1 or 1]


def _rows(points: list[list[float]], noun: str, ids: pd.Series) -> list[Row]:
    return [{"p": point, "t": f"{noun} {name}"} for point, name in zip(points, ids, strict=True)]
