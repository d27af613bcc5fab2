"""Streets downloaded from OpenStreetMap, by place name or box.

A place takes one request to Nominatim, and its streets one to Overpass. They are not made through
OSMnx, which has rules of its own for what a car may drive, and retries a busy server for ever.
"""

import json
import os
import sys
import threading
import time
from concurrent.futures import Future, wait
from dataclasses import dataclass, replace
from importlib import metadata
from typing import Any

import shapely
from pyproj import Geod

from geoprune import limits
from geoprune.data.networks import osm_tags
from geoprune.data.networks.osm import read_overpass_json
from geoprune.data.streets import StreetData
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress

_SERVERS = {
    "nominatim": "https://nominatim.openstreetmap.org",
    "overpass": "https://overpass-api.de/api",
}
_OVERPASS_TIMEOUT_S = 180
_MARGIN_DEGREES = 0.002
# Nominatim allows a program one request a second, however many visitors it has.
_SEARCH_EVERY_S = 1.0
_search_turn = threading.Lock()
_REFUSALS = {
    403: "the server refuses this program or address (HTTP 403). Read an .osm.pbf extract",
    406: "the server refuses this program or address (HTTP 406), and waiting will not help. Read "
    "an .osm.pbf extract",
    429: "the server's rate limit was reached. Try again in a few minutes",
}
_CUT_SHORT = "the answer was cut off, so it is incomplete. Try again, or a smaller area"


@dataclass(frozen=True, kw_only=True)
class Area:
    """What to download: either a `place` such as "Delft, Netherlands", or a `box`.

    >>> str(Area.from_box("4.33,51.99,4.39,52.03"))
    'Box 4.33, 51.99, 4.39, 52.03'
    """

    place: str | None = None
    box: tuple[float, float, float, float] | None = None
    """West, south, east and north, in degrees."""
    timeout_s: float = 300.0

    def __post_init__(self) -> None:
        if bool(self.place and self.place.strip()) == (self.box is not None):
            raise InputError("Give either a place name or a box to download.")
        if self.box is not None:
            west, south, east, north = self.box
            if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
                raise InputError(
                    "A box is west,south,east,north in degrees, with west below east and south "
                    "below north."
                )

    @classmethod
    def from_box(cls, text: str) -> "Area":
        """Read a `text` of the form "west,south,east,north"."""
        try:
            west, south, east, north = map(float, text.replace(",", " ").split())
        except ValueError:
            raise InputError(
                f'The box "{text}" is not four numbers like 4.33,51.99,4.39,52.03 '
                "(west, south, east, north)."
            ) from None
        return cls(box=(west, south, east, north))

    def __str__(self) -> str:
        return self.place or "Box " + ", ".join(f"{side:g}" for side in self.box or ())


class _DownloadError(Exception):
    """The cause, in words for the user."""


def download_streets(area: Area, progress: Progress) -> StreetData:
    """Fetch an `area`'s streets, telling `progress`. InputError names the cause of a failure."""
    asking, notes, matched = _Asking(area.timeout_s, progress), [], ""
    try:
        if area.box is not None:
            outline = shapely.box(*area.box)
        else:
            outline, name, note = _find_place(str(area.place), asking)
            notes, matched = [note], f', which matched "{name}"'
        km2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(_measurable(outline))[0]) / 1e6
        if km2 > limits.MAX_DOWNLOAD_KM2:
            raise _DownloadError(
                f"it covers {km2:,.0f} km², and the limit is {limits.MAX_DOWNLOAD_KM2:,}. For "
                "more, read an .osm.pbf extract"
            )
        answer = asking.ask(
            "POST", f"{_server('overpass')}/interpreter", data={"data": _query(outline)}
        )
        if not isinstance(answer, dict) or not (answer.get("elements") or answer.get("remark")):
            raise _DownloadError("the reply was empty, with no drivable roads in that area")
        progress("Joining roads at their junctions", None)
        shapely.prepare(outline)
        streets = read_overpass_json(answer, "The download", outline)
    except (_DownloadError, InputError) as error:
        raise InputError(
            f'Could not download "{area}"{matched}: {str(error).rstrip(".")}.'
        ) from error
    return replace(streets, notes=(*notes, *streets.notes))


def user_agent() -> str:
    """How this program names itself, as the policies of both services require.

    >>> user_agent().partition("/")[0]
    'GeoPrune-Explorer'
    """
    try:
        version = metadata.version("geoprune-explorer")
    except metadata.PackageNotFoundError:
        version = "source"
    return f"GeoPrune-Explorer/{version} (a ride-sharing simulator; one area on a user's request)"


def _osmnx_setting(name: str) -> str | None:
    """What the calling program has told OSMnx, if it uses it."""
    return getattr(getattr(sys.modules.get("osmnx"), "settings", None), name, None)


def _server(service: str) -> str:
    named = os.environ.get(f"GEOPRUNE_{service.upper()}_URL") or _osmnx_setting(f"{service}_url")
    return (named or _SERVERS[service]).rstrip("/")


def _find_place(place: str, asking: "_Asking") -> tuple[shapely.Geometry, str, Note]:
    """The outline and full name of the most important match that has an outline."""
    while not _search_turn.acquire(timeout=0.2):
        asking.check()
    release = threading.Timer(_SEARCH_EVERY_S, _search_turn.release)
    release.daemon = True
    release.start()
    query = {"q": place, "format": "json", "polygon_geojson": 1, "dedupe": 0, "limit": 50}
    found = asking.ask(
        "GET",
        f"{_server('nominatim')}/search",
        params={**query, "key": _osmnx_setting("nominatim_key")},
    )
    if not found:
        raise _DownloadError("no place matches that name. Try the form City, Country")
    try:
        matches = sorted(found, key=lambda match: -(match.get("importance") or 0))
        areas = [one for one in matches if "Polygon" in one.get("geojson", {}).get("type", "")]
        if not areas:
            raise _DownloadError("that place is a point with no outline. Give a box")
        outline = shapely.make_valid(shapely.geometry.shape(areas[0]["geojson"]))
    except (TypeError, AttributeError, KeyError, ValueError, shapely.errors.ShapelyError) as error:
        raise _DownloadError("the reply was not a list of places") from error
    best, name, *others = (
        str(one.get("display_name", place))[:200] for one in (matches[0], *areas)
    )
    message = f'"{place}" matched "{name}".'
    if areas[0] is not matches[0]:
        message += f' The best match, "{best}", has no outline.'
    if others := [other for other in dict.fromkeys(others) if other != name][:3]:
        message += " Others were " + "; ".join(f'"{other}"' for other in others) + "."
    return outline, name, Note("matched_place", message)


def _measurable(outline: shapely.Geometry) -> shapely.Geometry:
    """With short sides, since a long one would be measured the other way round the Earth."""
    return shapely.orient_polygons(shapely.segmentize(outline, 1))


def _query(outline: shapely.Geometry) -> str:
    """Roads, ferries and their nodes, within a simple shape around each part of the outline."""
    hulls = shapely.buffer(
        shapely.convex_hull(shapely.get_parts(outline)), _MARGIN_DEGREES, quad_segs=1
    )
    kinds = f'["highway"~"^({"|".join(osm_tags.ROAD_CLASSES)})$"]', '["route"="ferry"]'
    ways = ""
    for part in shapely.get_parts(shapely.union_all(hulls).simplify(_MARGIN_DEGREES / 4)):
        corners = shapely.get_coordinates(part.exterior).clip((-180, -90), (180, 90))
        ring = " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in corners)
        ways += "".join(f'way{kind}(poly:"{ring}");' for kind in kinds)
    return f"[out:json][timeout:{_OVERPASS_TIMEOUT_S}];({ways});(._;>;);out;"


class _Asking:
    """Requests that share a deadline. Each waits in a thread, so that the user can stop."""

    def __init__(self, timeout_s: float, progress: Progress) -> None:
        self._timeout_s, self._progress = timeout_s, progress
        self._started = time.monotonic()

    def check(self) -> None:
        waited_s = time.monotonic() - self._started
        if waited_s > self._timeout_s:
            raise _DownloadError(
                f"no full answer came within {self._timeout_s:g} seconds. Try later, or a "
                "smaller area"
            )
        self._progress(f"Downloading streets from OpenStreetMap, {waited_s:.0f} s", None)

    def ask(self, method: str, url: str, **arguments: Any) -> Any:
        """The JSON that one request is answered with."""
        answer: Future[Any] = Future()
        unwanted = threading.Event()

        def work() -> None:
            try:
                answer.set_result(
                    _fetch(method, url, unwanted, timeout=self._timeout_s + 1, **arguments)
                )
            except Exception as error:
                answer.set_exception(error)

        threading.Thread(target=work, daemon=True).start()
        try:
            while not answer.done():
                self.check()
                wait([answer], timeout=0.2)
        finally:
            unwanted.set()
        return answer.result()


def _fetch(method: str, url: str, unwanted: threading.Event, **arguments: Any) -> Any:
    import requests  # Here, because every start would wait for it.

    headers = {"User-Agent": user_agent(), "Accept-Language": "en"}
    body = bytearray()
    try:
        with requests.request(method, url, headers=headers, stream=True, **arguments) as reply:
            if (status := reply.status_code) >= 500:
                raise _DownloadError(f"the server is busy or failed (HTTP {status}). Try later")
            if not reply.ok:
                raise _DownloadError(
                    _REFUSALS.get(status, f"the server refused the request (HTTP {status})")
                )
            for block in reply.iter_content(1 << 16):
                if unwanted.is_set():
                    return None
                body += block
                limits.check_unpacked(len(body), len(body), "The answer")
    except (
        requests.exceptions.ChunkedEncodingError,
        requests.exceptions.ContentDecodingError,
    ) as error:
        raise _DownloadError(_CUT_SHORT) from error
    except requests.RequestException as error:
        unreachable = (
            "no connection to the OpenStreetMap servers. Check the network, or read a file"
        )
        raise _DownloadError(_CUT_SHORT if body else unreachable) from error
    if not body[:100].lstrip().startswith((b"{", b"[")):
        raise _DownloadError("the reply was empty, or was not map data")
    try:
        return json.loads(body)
    except ValueError as error:
        raise _DownloadError(_CUT_SHORT) from error
