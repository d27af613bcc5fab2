"""A snapshot's "city": a name, a path, or the streets themselves."""

import json
import re
from dataclasses import replace
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoprune.city import City
from geoprune.data import BUNDLED_CITIES, ReadOptions, load_city, open_city
from geoprune.data.city_checks import check_network
from geoprune.data.city_file import is_saved_city
from geoprune.data.networks import read_streets
from geoprune.data.networks.edge_columns import EDGES
from geoprune.data.networks.node_edge_tables import NODES, streets_from_tables
from geoprune.data.tables.frame import FrameTable
from geoprune.errors import InputError
from geoprune.limits import MAX_EDGES, MAX_NODES, check_limit
from geoprune.network.graph import Network
from geoprune.progress import Progress, silent
from geoprune.snapshots.checks import check_text, fault
from geoprune.snapshots.limits import MAX_TITLE_CHARS
from geoprune.snapshots.values import check_keys, check_list
from geoprune.town import town

NAMES = ("town", *BUNDLED_CITIES)
KEYS = "nodes", "edges", "crs", "name", "credit", "exact"
_COMPARED = "node_ids", "x", "y", "source", "target", "length_m", "speed_kph"
_MOST_COLUMNS = 100
_UNNAMED = "The snapshot's streets"


@cache
def named_city(name: str) -> City:
    """One of NAMES. It is the same object each time, so its travel times are shared."""
    return town() if name == "town" else load_city(name)


@lru_cache(maxsize=4)
def city_name(city: City) -> str | None:
    """The one of NAMES that has just these streets, if any."""
    for name in NAMES:
        known = named_city(name).network
        if all(
            np.array_equal(getattr(known, key), getattr(city.network, key)) for key in _COMPARED
        ):
            return name
    return None


def write_city(city: City) -> str | dict[str, Any]:
    """Its name, or else its streets, to the last digit."""
    if (name := city_name(city)) is not None:
        return name
    network = city.network
    nodes = {"id": network.node_ids} | {
        key: getattr(network, key) for key in ("lon", "lat", "x", "y")
    }
    edges = {
        "source": network.node_ids[network.source],
        "target": network.node_ids[network.target],
        "length_m": network.length_m,
        "speed_kph": network.speed_kph,
        "name": network.names,
        "road_class": network.road_classes,
        "geometry": None if network.shapes is None else shapely.to_wkt(network.shapes, 7),
    }
    about = {"name": city.name, "credit": city.credit, "crs": network.crs, "exact": True}
    return about | {"nodes": _rows(nodes), "edges": _rows(edges)}


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    lists = {key: values.tolist() for key, values in columns.items() if values is not None}
    return [
        {key: value for key, value in zip(lists, row, strict=True) if value not in (None, "")}
        for row in zip(*lists.values(), strict=True)
    ]


def read_city(value: object, folder: Path | None, progress: Progress = silent) -> City:
    """The city that a snapshot gives. Paths are read only if there is a `folder` to start from."""
    if isinstance(value, dict):
        check_keys('"city"', value, KEYS, required=("nodes", "edges"))
        check_list('"city"', "nodes", value["nodes"], MAX_NODES)
        check_list('"city"', "edges", value["edges"], MAX_EDGES)
        return _inline_city(json.dumps(value))
    if not isinstance(value, str):
        raise fault("The snapshot", "city", "must be a name, or an object with nodes and edges")
    if value.lower() in NAMES:
        return named_city(value.lower())
    choices = f'"city" is {value!r:.200}, which is not {" or ".join(NAMES)}'
    if folder is None:
        raise InputError(f"{choices}. A link or an upload may name no path.")
    try:
        path = (folder / value).resolve(strict=True)
    except (OSError, ValueError):
        raise InputError(f"{choices}, nor a path from {folder.resolve()}.") from None
    if not (path.is_file() or path.is_dir()):
        raise InputError(f"{choices}, nor a file or a folder.")
    if is_saved_city(path):
        return open_city(path)
    streets = read_streets(path, ReadOptions(), progress)
    return streets.with_trips(town().trips, ())


@lru_cache(maxsize=4)
def _inline_city(text: str) -> City:
    """By its JSON, so that each edit of a snapshot meets the same city."""
    value = json.loads(text)
    name, credit = value.get("name", _UNNAMED), value.get("credit", "")
    check_text(name, "name", MAX_TITLE_CHARS)
    check_text(credit, "credit", 4 * MAX_TITLE_CHARS)
    for part in ("nodes", "edges"):
        if not (value[part] and all(isinstance(row, dict) for row in value[part])):
            raise fault('"city"', part, "must be a list of objects, one for each row")
    if not isinstance(is_exact := value.get("exact", False), bool):
        raise fault('"city"', "exact", "must be true or false")
    if is_exact:
        return City(name, _exact_network(value), town().trips, credit=credit)
    crs = value.get("crs")
    if crs is not None and not (isinstance(crs, str) and re.fullmatch(r"local|EPSG:\d{4,6}", crs)):
        raise fault('"city"', "crs", 'must be "local", for plain metres, or such as "EPSG:32632"')
    options = ReadOptions(crs=crs)
    streets = streets_from_tables(
        FrameTable('"nodes"', _as_table("nodes", value["nodes"]), NODES, options),
        FrameTable('"edges"', _as_table("edges", value["edges"]), EDGES, options),
    )
    return replace(streets, name=name, credit=credit).with_trips(town().trips, ())


def _as_table(part: str, rows: list[dict[str, Any]]) -> pd.DataFrame:
    """As text, so that the rows get all that the reader of nodes.csv and edges.csv knows."""
    columns = list(dict.fromkeys(key for row in rows for key in row))
    check_limit(len(columns), _MOST_COLUMNS, f'columns in "{part}"')
    cells = [[_cell(row.get(column)) for column in columns] for row in rows]
    return pd.DataFrame(cells, range(1, len(rows) + 1), list(map(_cell, columns)), "str")


def _cell(value: object) -> str:
    return "" if value is None else str(value).encode(errors="replace").decode()


def _words(edges: pd.DataFrame, column: str) -> Any:
    return np.array(edges[column].fillna(""), object) if column in edges else None


def _exact_network(value: dict[str, Any]) -> Network:
    """Streets as `write_city` left them. Nothing is projected again, or repaired."""
    try:
        nodes, edges = pd.DataFrame(value["nodes"]), pd.DataFrame(value["edges"])
        ids, lines = pd.Index(nodes["id"]), edges.get("geometry")
        network = Network(
            node_ids=np.array(ids),
            **{key: np.array(nodes[key], float) for key in ("lon", "lat", "x", "y")},
            crs=value["crs"],
            source=ids.get_indexer(edges["source"]),
            target=ids.get_indexer(edges["target"]),
            length_m=np.array(edges["length_m"], float),
            speed_kph=np.array(edges["speed_kph"], float) if "speed_kph" in edges else None,
            names=_words(edges, "name"),
            road_classes=_words(edges, "road_class"),
            shapes=None
            if lines is None
            else shapely.from_wkt(lines.to_numpy(object, na_value=None)),
        )
        check_network(network)
    except KeyError as error:
        raise fault('"city"', "exact", f"is true, but there is no {error}") from None
    # Bad rows can surface as almost any error of pandas, GEOS or PROJ.
    except Exception as error:
        raise fault('"city"', "exact", f"is true, but {error}") from error
    return network
