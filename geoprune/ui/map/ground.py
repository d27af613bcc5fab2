"""Land and streets, which the browser fetches once, and the optional online basemap."""

import secrets
import threading
from weakref import WeakKeyDictionary

import pandas as pd
import pydeck as pdk

from geoprune.city import City
from geoprune.picture import palette
from geoprune.picture.ground import STREET_WIDTHS_PX, ground_of
from geoprune.ui.map.frames import pack
from geoprune.ui.routing import Refusal
from geoprune.ui.state import sources

USUAL_TILES = sources.Tiles(
    "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
    "© OpenStreetMap contributors, openstreetmap.org/copyright",
)
"""Its tile usage policy allows light, interactive use with this credit, and needs no key."""

_COLOURS = {
    "light": {
        "water": palette.WATER,
        "unknown": palette.UNKNOWN,
        "land": palette.LAND,
        "park": palette.PARK,
        "street": palette.STREET,
        "text": palette.GROUND_TEXT,
    },
    "dark": {
        "water": (13, 22, 34),
        "unknown": (19, 22, 28),
        "land": (27, 31, 38),
        "park": (27, 43, 37),
        "street": (54, 60, 70),
        "text": (138, 144, 154),
    },
}
_packed: WeakKeyDictionary[City, bytes] = WeakKeyDictionary()
_tickets: WeakKeyDictionary[City, dict[str | None, str]] = WeakKeyDictionary()
"""For each private city, the ticket that was given to each browser."""
_lock = threading.Lock()


def packed_ground(city: City) -> bytes:
    """As `PackedGround` in js/types.d.ts."""
    if city not in _packed:
        ground, names = ground_of(city), city.network.names
        head = vars(ground) | {"edges": None, "widthsPx": STREET_WIDTHS_PX, "colours": _COLOURS}
        head["backdrop"] = ground.backdrop
        if names is not None:
            positions, distinct = pd.factorize(names[ground.edges])
            head |= {"name": positions, "names": distinct.tolist()}
        _packed[city] = pack(head)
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


def basemap() -> tuple[pdk.Layer, str]:
    """The only layer that asks anything of another host, and its credit."""
    tiles = sources.tiles() or USUAL_TILES
    layer = pdk.Layer("TileLayer", tiles.url, id="basemap", max_zoom=19, tile_size=256)
    return layer, f"Basemap: {tiles.credit}"
