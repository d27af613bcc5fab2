"""Read zone polygons from a shapefile, a GeoPackage or GeoJSON."""

import json
import shutil
import tempfile
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import shapely

from geoprune import limits
from geoprune.data.files import describe, first_bytes, kind_of, open_unpacked, zip_members
from geoprune.data.layers import geopackage_layers, read_layer
from geoprune.data.options import ReadOptions
from geoprune.data.projection import shapes_to_degrees
from geoprune.data.streets import Streets
from geoprune.data.tables import Layout
from geoprune.data.zones import Zones
from geoprune.errors import InputError

ZONES = Layout(
    expected="polygons with an id: a shapefile (or its folder or zip), a GeoPackage or GeoJSON",
    names={
        "zone_id": ["location id", "taz", "taz id", "geoid", "area numbe", "id", "zone", "name"]
    },
    needs=(("zone_id",),),
    prefix="zones.",
)
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


def read_zones(path: Path, streets: Streets, options: ReadOptions) -> Zones:
    """Raises InputError if the file has no polygons with ids, or none of them is on the network."""
    features, own_crs = _read_features(path)
    polygons = np.array(features.pop("geometry"), dtype=object)
    is_area = shapely.get_dimensions(polygons) == 2
    if not is_area.any():
        raise InputError(f"{path.name} holds no polygons. Expected {ZONES.expected}.")
    header = _attributes(features)
    ids = features[header[ZONES.require(path.name, header, options.columns)["zone_id"]]]
    usable = is_area & ids.notna().to_numpy()
    x, y = shapely.bounds(polygons[usable]).T[:2]
    crs = streets.crs_of(path.name, own_crs, options, x, y)
    return Zones(path.name, ids[usable], shapes_to_degrees(polygons[usable], crs), streets)


def zone_columns(path: Path) -> list[str]:
    """The attributes that could be the zones' ids."""
    return _attributes(_read_features(path)[0])


def _attributes(features: pd.DataFrame) -> list[str]:
    return [str(name) for name in features.columns if name not in ("row", "geometry")]


def _read_features(path: Path) -> tuple[pd.DataFrame, str | None]:
    if path.is_dir():
        path = path / _only_shapefile(path, [file.name for file in path.iterdir()])
    kind = kind_of(first_bytes(path, ZONES.expected))
    if kind == "JSON":
        return _read_geojson(path)
    if kind == "zip":
        with tempfile.TemporaryDirectory() as scratch:
            return _read_features(_unpack_shapefile(path, Path(scratch)))
    if kind == "geopackage":
        areas = [name for name, kind in geopackage_layers(path).items() if _may_be_area(kind)]
        if len(areas) != 1:
            raise InputError(f"{path.name} has {len(areas)} layers of polygons. Expected one.")
        frame = read_layer(path, areas[0], limits.MAX_ZONES, "zones")
    elif kind == "shapefile":
        shapefile = path.with_suffix(".shp") if path.suffix == ".shx" else path
        for part in (".shx", ".dbf"):
            if not any(path.with_suffix(suffix).exists() for suffix in (part, part.upper())):
                raise InputError(f"{path.name} needs its {part} file beside it, and its .prj.")
        frame = read_layer(shapefile, None, limits.MAX_ZONES, "zones")
    else:
        raise InputError(f"{path.name} is {describe(kind)}. Expected {ZONES.expected}.")
    return pd.DataFrame(frame), frame.crs and frame.crs.to_wkt()


def _may_be_area(geometry_type: str) -> bool:
    return "Polygon" in geometry_type or geometry_type == "Unknown"


def _only_shapefile(path: Path, names: list[str]) -> str:
    shapefiles = [name for name in names if name.lower().endswith(".shp")]
    if len(shapefiles) != 1:
        raise InputError(f"{path.name} holds {len(shapefiles)} shapefiles. Expected one.")
    return shapefiles[0]


def _unpack_shapefile(path: Path, folder: Path) -> Path:
    members = zip_members(path)
    shapefile = PurePosixPath(_only_shapefile(path, members))
    for member in map(PurePosixPath, members):
        suffix = member.suffix.lower()
        if member.with_suffix("") == shapefile.with_suffix("") and suffix in _SHAPEFILE_PARTS:
            copy = folder / f"{shapefile.stem}{suffix}"
            with open_unpacked(path, str(member)) as content, copy.open("wb") as stream:
                shutil.copyfileobj(content, stream)
    unpacked = folder / f"{shapefile.stem}.shp"
    if kind_of(first_bytes(unpacked, ZONES.expected)) != "shapefile":
        raise InputError(f"{path.name}: {shapefile.name} is not a shapefile.")
    return unpacked


def _read_geojson(path: Path) -> tuple[pd.DataFrame, str | None]:
    """Not through GDAL, for which some JSON documents are commands to open other files."""
    content = path.read_bytes()
    try:
        try:
            document = json.loads(content)
        except UnicodeDecodeError:
            document = json.loads(content.decode("cp1252", errors="replace"))
        features = [
            {
                "id": feature.get("id"),
                **(feature.get("properties") or {}),
                "geometry": feature["geometry"] and shapely.geometry.shape(feature["geometry"]),
            }
            for feature in document["features"]
        ]
        crs = (document.get("crs") or {}).get("properties", {}).get("name")
    except json.JSONDecodeError as error:
        raise InputError(f"{path.name} is damaged or cut off: {error}.") from error
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        shapely.errors.ShapelyError,
    ) as error:
        raise InputError(f"{path.name} is not a GeoJSON collection of features.") from error
    limits.check_limit(len(features), limits.MAX_ZONES, "zones")
    frame = pd.DataFrame(features).dropna(axis="columns", how="all")
    return frame.assign(geometry=frame.get("geometry")), crs and str(crs)
