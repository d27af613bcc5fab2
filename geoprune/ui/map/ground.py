"""Land and streets, which the browser fetches once, and the optional online basemap."""

import secrets
import threading
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
import pydeck as pdk
import shapely

from geoprune.city import City
from geoprune.picture.layers import Columns, Row, areas, hairlines, places
from geoprune.picture.palette import GREY
from geoprune.picture.streets import streets_of
from geoprune.ui.map.frames import pack
from geoprune.ui.routing import Refusal
from geoprune.ui.state import sources

BASEMAP_CREDIT = "Basemap © CARTO, © OpenStreetMap contributors."

_LAND = (215, 200, 160)
_packed: WeakKeyDictionary[City, bytes] = WeakKeyDictionary()
_tickets: WeakKeyDictionary[City, dict[str | None, str]] = WeakKeyDictionary()
"""For each private city, the ticket that was given to each browser."""
_lock = threading.Lock()


def ground_layers(city: City) -> list[pdk.Layer]:
    """As rows, for a file that opens without the server."""
    starts, ends, edges = streets_of(city.network).pieces()
    rows: list[Row] = [{"a": a, "b": b} for a, b in zip(places(starts), places(ends), strict=True)]
    if city.network.names is not None:
        for row, name in zip(rows, city.network.names[edges], strict=True):
            row["t"] = _street_tip(name)
    return _layers(city, rows)


def packed_ground(city: City) -> bytes:
    """The same for the live map. A street's `name` is its position in `tips`."""
    if city not in _packed:
        starts, ends, edges = streets_of(city.network).pieces()
        columns, tips = {"a": starts, "b": ends}, []
        if city.network.names is not None:
            columns["name"], names = pd.factorize(city.network.names[edges])
            tips = [_street_tip(name) for name in names]
        land, streets = _layers(city, columns)
        _packed[city] = pack({"land": land, "streets": streets, "tips": tips})
    return _packed[city]


def ground_params(city: City, browser: str | None) -> dict[str, str]:
    """What `api/map/ground` needs to give this city to this browser, for as long as it is kept."""
    if (name := sources.public_name(city)) is not None:
        return {"city": name}
    with _lock:
        tickets = _tickets.setdefault(city, {})
        return {"ticket": tickets.setdefault(browser, secrets.token_urlsafe(24))}


def city_with_ticket(ticket: str, browser: str | None) -> City:
    with _lock:
        given = {
            known: (city, owner)
            for city, tickets in _tickets.items()
            for owner, known in tickets.items()
        }
    if ticket not in given:
        raise Refusal(410, "The server does not have this city any more. Upload it again.")
    city, owner = given[ticket]
    if owner not in (None, browser):
        raise Refusal(403, "This city is private to another browser.")
    return city


def basemap_layer() -> pdk.Layer:
    """The only layer that asks anything of another host. The browser fills in its theme."""
    tiles = "https://basemaps.cartocdn.com/{theme}_all/{z}/{x}/{y}@2x.png"
    return pdk.Layer("TileLayer", tiles, id="basemap", max_zoom=19, tile_size=256)


def _layers(city: City, streets: list[Row] | Columns) -> list[pdk.Layer]:
    polygons = np.array([]) if city.land is None else shapely.get_parts(city.land)
    land = [
        {"ring": [places(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon)]}
        for polygon in polygons
    ]
    return [
        areas("land", land, _LAND, 0.16),
        hairlines("streets", streets, GREY, pickable=city.network.names is not None),
    ]


def _street_tip(name: str) -> str:
    return f"Street: {name or 'no name'}"
