"""Streets downloaded from OpenStreetMap through OSMnx, by place name or box."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import shapely
from pyproj import Geod

from geoprune import limits
from geoprune.data.networks import osm_tags
from geoprune.data.networks.osm import read_overpass_json
from geoprune.data.networks.osmnx_calls import Deadline, DownloadError, call_osmnx
from geoprune.data.streets import StreetData
from geoprune.errors import InputError
from geoprune.notes import Note
from geoprune.progress import Progress

_ROADS = f'["highway"~"^({"|".join(osm_tags.ROAD_CLASSES)})$"]'
_MARGIN_DEGREES = 0.001
# OSMnx waits a second before a search, as Nominatim asks. That must hold for all visitors together.
_search_turn = threading.Lock()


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


def download_streets(area: Area, progress: Progress) -> StreetData:
    """Fetch an `area`'s streets, telling `progress`. InputError names the cause of a failure."""
    deadline, notes, matched = Deadline(area.timeout_s, progress), [], ""
    try:
        if area.box is not None:
            outline = shapely.box(*area.box)
        else:
            outline, name, note = _find_place(str(area.place), deadline)
            notes, matched = [note], f', which matched "{name}"'
        km2 = abs(Geod(ellps="WGS84").geometry_area_perimeter(_measurable(outline))[0]) / 1e6
        if km2 > limits.MAX_DOWNLOAD_KM2:
            raise DownloadError(
                f"it covers {km2:,.0f} km², and the limit is {limits.MAX_DOWNLOAD_KM2:,}. For "
                "more, read an .osm.pbf extract"
            )
        answer = _as_one(call_osmnx(lambda: _ask_for_roads(outline), deadline)[1])
        progress("Joining roads at their junctions", None)
        shapely.prepare(outline)
        streets = read_overpass_json(answer, "The download", outline)
    except (DownloadError, InputError) as error:
        raise InputError(
            f'Could not download "{area}"{matched}: {str(error).rstrip(".")}.'
        ) from error
    return replace(streets, notes=(*notes, *streets.notes))


def _find_place(place: str, deadline: Deadline) -> tuple[shapely.Geometry, str, Note]:
    """The outline and full name of the most important match that has an outline."""
    while not _search_turn.acquire(timeout=0.2):
        deadline.check()
    try:
        found, (matches,) = call_osmnx(lambda: _geocode(place), deadline)
    finally:
        _search_turn.release()
    if not matches:
        raise DownloadError("no place matches that name. Try the form City, Country")
    try:
        matches = sorted(matches, key=lambda match: -match["importance"])
        areas = [one for one in matches if "Polygon" in one.get("geojson", {}).get("type", "")]
        if not areas:
            raise DownloadError("that place is a point with no outline. Give a box")
        outline = shapely.make_valid(found.geometry.iloc[0])
    except (TypeError, AttributeError, KeyError) as error:
        raise DownloadError("the reply was not a list of places") from error
    best, name, *others = (
        str(one.get("display_name", place))[:200] for one in (matches[0], *areas)
    )
    message = f'"{place}" matched "{name}".'
    if areas[0] is not matches[0]:
        message += f' The best match, "{best}", has no outline.'
    if others := [other for other in dict.fromkeys(others) if other != name][:3]:
        message += " Others were " + "; ".join(f'"{other}"' for other in others) + "."
    return outline, name, Note("matched_place", message)


def _geocode(place: str) -> Any:
    """OSMnx's choice, or None: the matches themselves say better why there is none."""
    import osmnx

    with suppress(TypeError, AttributeError, KeyError, ValueError, shapely.errors.ShapelyError):
        return osmnx.geocode_to_gdf(place)
    return None


def _measurable(outline: shapely.Geometry) -> shapely.Geometry:
    """With short sides, since a long one would be measured the other way round the Earth."""
    return shapely.orient_polygons(shapely.segmentize(outline, 1))


def _ask_for_roads(outline: shapely.Geometry) -> None:
    """Within a simple shape around each part: one around a city and its far islands is vast."""
    import osmnx

    hulls = shapely.buffer(shapely.convex_hull(shapely.get_parts(outline)), _MARGIN_DEGREES)
    for part in shapely.get_parts(shapely.union_all(hulls).simplify(_MARGIN_DEGREES / 2)):
        # This is how OSMnx ends a download from which it is to make no graph.
        with suppress(InterruptedError):
            osmnx.graph_from_polygon(part, custom_filter=_ROADS)


def _as_one(answers: list[Any]) -> dict[str, Any]:
    """A large area comes in parts, and a road that crosses between two is in both."""
    try:
        elements = {(e["type"], e["id"]): e for one in answers for e in one.get("elements", ())}
        remarks = [str(one["remark"]) for one in answers if "remark" in one]
    except (KeyError, TypeError, AttributeError) as error:
        raise DownloadError("the reply was not map data") from error
    if not (elements or remarks):
        raise DownloadError("the reply was empty, with no drivable roads in that area")
    worst = min(remarks, key=lambda remark: remark.startswith("runtime remark"), default="")
    return {"elements": list(elements.values()), "remark": worst}
