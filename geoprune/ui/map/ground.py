"""Land and streets, which the browser fetches once rather than receiving at every step."""

import secrets
from weakref import WeakKeyDictionary

import pydeck as pdk
import shapely
import streamlit as st
from streamlit import runtime

from geoprune.city import City
from geoprune.ui.map.layers import Row, areas, hairlines, places
from geoprune.ui.map.palette import GREY
from geoprune.ui.map.streets import compact_json, streets_of

_SECRET = secrets.token_hex(16)
_LAND = (215, 200, 160)
_land_json: WeakKeyDictionary[City, bytes] = WeakKeyDictionary()


def ground_layers(city: City, *, inline: bool = False) -> list[pdk.Layer]:
    """With `inline` the layers carry their data, for a file that opens without the server."""
    streets = streets_of(city.network)
    land: list[Row] | str
    roads: list[Row] | str
    if inline:
        land, roads = _land_rows(city), streets.rows()
    else:
        if city not in _land_json:
            _land_json[city] = compact_json(_land_rows(city))
        land, roads = publish(_land_json[city], "land"), publish(streets.as_json, "streets")
    named = city.network.names is not None
    return [
        areas("land", land, _LAND, 0.16),
        hairlines("streets", roads, GREY, pickable=named),
    ]


def publish(content: bytes, name: str) -> str:
    """A URL that serves JSON from memory for as long as some visitor's page uses it.

    The address is a hash of the content and a secret of this process, so it cannot be guessed,
    even by someone who has the same file.
    """
    path = runtime.get_instance().media_file_mgr.add(
        content, "application/json", f"{name}-{id(content)}", file_name=f"{_SECRET}.json"
    )
    base = st.get_option("server.baseUrlPath").strip("/")
    return f"/{base}{path}" if base else path


def _land_rows(city: City) -> list[Row]:
    polygons = [] if city.land is None else shapely.get_parts(city.land)
    return [
        {"ring": [places(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon)]}
        for polygon in polygons
    ]
