"""A network given as a table of nodes and a table of edges: ours, FleetPy's, GMNS, or the like."""

import re
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from types import MappingProxyType

import numpy as np
import pandas as pd
import shapely
from pyproj import Geod

from geoprune import limits, wording
from geoprune.data.files import File, files_in, open_unpacked
from geoprune.data.networks import one_way, roads
from geoprune.data.networks.edge_columns import EDGES, RoadColumns
from geoprune.data.options import ReadOptions
from geoprune.data.places import LATITUDES, LONGITUDES
from geoprune.data.projection import choose_crs, is_known_crs, shapes_to_degrees, to_degrees
from geoprune.data.streets import StreetData
from geoprune.data.tables import Layout, Table, open_table
from geoprune.data.tables.columns import plain_name
from geoprune.data.tables.numbers import is_gap
from geoprune.data.units import LENGTHS, SPEEDS, UnitCheck, unit_called
from geoprune.errors import InputError
from geoprune.network.graph import Floats
from geoprune.network.ids import as_text
from geoprune.notes import Note
from geoprune.progress import Progress, silent

NODES = Layout(
    expected="a table of nodes with id, lon and lat",
    names={
        "id": ["node id", "node index", "osmid", "node"],
        "lon": [*LONGITUDES, "pos x", "x coord", "easting"],
        "lat": [*LATITUDES, "pos y", "y coord", "northing"],
        "stop_only": ["is stop only"],
    },
    needs=(("id", "lon", "lat"),),
    prefix="nodes.",
    in_shapefiles=True,
)
_GMNS_CONFIG = Layout(
    expected="GMNS's one row with long_length, speed and crs",
    names={"long_length": [], "speed": [], "crs": []},
    needs=((),),
    prefix="config.",
)
_GMNS_SHAPES = Layout(
    expected="GMNS's table with geometry_id and geometry",
    names={"geometry_id": [], "geometry": []},
    needs=(("geometry_id", "geometry"),),
    prefix="geometry.",
)
_GMNS_GROUPS = Layout(
    expected="GMNS's table with use_group and uses",
    names={"use_group": [], "uses": []},
    needs=(("use_group", "uses"),),
    prefix="groups.",
)

_PARTS = {
    "nodes": (("nodes", "node"),),
    "edges": (("edges", "edge"), ("links", "link")),
    "crs": (("crs",),),
    "config": (("config",),),
    "geometry": (("geometry",),),
    "use_group": (("use_group", "use_groups"),),
}
"""What each file may be called, the better names first."""
_NEEDED = ("nodes", "edges")
_SUFFIXES = (
    *("csv", "tsv", "txt", "parquet", "xlsx", "xls", "info"),
    *("gz", "zip", "bz2", "xz", "zst"),
)


def find_network_files(path: Path) -> dict[str, File]:
    """The "nodes" and "edges" in the folder or zip at `path`, and any other of _PARTS."""
    names = files_in(path)
    found: dict[str, File] = {}
    for part in _PARTS:
        fits = _called(part, names)
        if len(fits) > 1 and part in (*_NEEDED, "crs"):
            raise InputError(f"{path.name} holds both {fits[0]} and {fits[1]}. Keep only one.")
        if fits:
            found[part] = File.within(path, fits[0])
        elif part in _NEEDED:
            raise InputError(
                f"{path.resolve().name} has no {part}.csv. Expected both nodes.csv and edges.csv, "
                "or GMNS's node.csv and link.csv."
            )
    return found


def read_node_edge_tables(
    files: dict[str, File], options: ReadOptions, progress: Progress
) -> StreetData:
    """Read the `files` that `find_network_files` found, by `options`, telling `progress`."""
    node_table, edge_table = (
        _open(files["nodes"], NODES, options),
        _open(files["edges"], EDGES, options),
    )
    stated = _read_config(files["config"], options) if "config" in files else {}
    if "crs" in files:
        with open_unpacked(*files["crs"]) as content:
            written = (content.read(20_000) or b"").replace(b"\0", b"")
        stated["crs"] = written.decode("ascii", errors="ignore").strip()
    return streets_from_tables(node_table, edge_table, files, stated=stated, progress=progress)


def streets_from_tables(
    node_table: Table,
    edge_table: Table,
    files: Mapping[str, File] = MappingProxyType({}),
    *,
    stated: Mapping[str, str] = MappingProxyType({}),
    are_streets: bool = False,
    progress: Progress = silent,
) -> StreetData:
    """The network of a `node_table` and an `edge_table`, telling `progress`.

    `files` are GMNS's other tables, and `stated` is what its configuration says. A row is one
    direction, unless the rows `are_streets` and few of them have a way back.
    """
    options = edge_table.options
    nodes, crs = _read_nodes(node_table, stated.get("crs") or None, progress)
    rows = edge_table.read_all(limits.MAX_EDGES, "edges", progress)
    if "geometry_id" in rows and "geometry" in files:
        rows["geometry"] = _with_shapes_by_id(rows, _open(files["geometry"], _GMNS_SHAPES, options))
    edges = pd.DataFrame({end: as_text(rows[end]) for end in ("source", "target")})
    edges["row"] = rows.index
    if "geometry" in rows:
        edges["shape"] = shapes_to_degrees(_shapes(edge_table, rows["geometry"]), crs)

    notes = [*node_table.notes, *edge_table.notes]
    groups = _read_groups(files["use_group"], options) if "use_group" in files else {}
    columns = RoadColumns(
        edge_table.name, rows, edge_table.headers, edge_table.numbers, options, notes, groups
    )
    check = UnitCheck(edge_table.name, nodes, edges, crs, options, notes)
    lengths, unit = _stated_lengths(columns, stated.get("long_length"))
    if crs is None:
        _refuse_swapped(node_table.name, nodes, edges, lengths, options.length_unit or unit)
    if lengths is not None:
        edges["length_m"] = check.metres(lengths, unit)
    edges["speed_kph"] = columns.speeds_kph(
        check,
        lambda: check.on_map_m(edges) if lengths is None else edges["length_m"].to_numpy(),
        stated.get("speed"),
    )
    edges = _open_to_cars(edges.assign(**columns.names()), columns, are_streets=are_streets)
    return StreetData.build(
        nodes, edges, node_table.name, edges_file=edge_table.name, notes=notes, crs=crs
    )


def is_node_or_edge_table(name: str) -> bool:
    """Whether a file's `name` makes it one half of a network.

    >>> is_node_or_edge_table("link.csv"), is_node_or_edge_table("trips.csv")
    (True, False)
    """
    return any(_is_called(name, words) for part in _NEEDED for words in _PARTS[part])


def has_node_and_edge_tables(names: list[str]) -> bool:
    """Whether files with these `names` hold both halves of a network.

    >>> has_node_and_edge_tables(["delft_nodes.csv", "delft_edges.csv"])
    True
    """
    return all(_called(part, names) for part in _NEEDED)


def _called(part: str, names: list[str]) -> list[str]:
    """The names that fit a part best."""
    for words in _PARTS[part]:
        for loosely in (False, part in _NEEDED):
            if fits := sorted(name for name in names if _is_called(name, words, loosely=loosely)):
                return fits
    return []


def _is_called(name: str, words: tuple[str, ...], *, loosely: bool = False) -> bool:
    """Taken loosely, "delft_nodes.csv" and "nodes (1).csv" are the nodes too."""
    stem, *suffixes = PurePosixPath(name).name.lower().split(".")
    if loosely:
        halves = [word for part in _NEEDED for group in _PARTS[part] for word in group]
        stem = next((word for word in re.split(r"[\W_]+", stem) if word in halves), "")
    return (
        stem in words and "xml" not in suffixes and any(end in _SUFFIXES for end in suffixes[-1:])
    )


def _open(file: File, layout: Layout, options: ReadOptions) -> Table:
    return open_table(file.path, layout, options, member=file.member)


def _read_config(file: File, options: ReadOptions) -> dict[str, str]:
    """GMNS's `crs`, and its units in our spelling. Another tool's config gives nothing."""
    with open_unpacked(*file) as content:
        head = plain_name((content.read(4096) or b"").decode("ascii", errors="ignore"))
    if not any(word in head for word in ("longlength", "speed", "crs")):
        return {}
    table = _open(file, _GMNS_CONFIG, options)
    if not table.roles:
        return {}
    row = table.read_all(1000, f"rows in {table.name}").apply(as_text).iloc[0]
    stated = row[~is_gap(row)].to_dict()
    for key, known, option, chosen in (
        ("long_length", LENGTHS, "--length-unit", options.length_unit),
        ("speed", SPEEDS, "--speed-unit", options.speed_unit),
    ):
        if key in stated:
            if (unit := chosen or unit_called(stated[key], known)) is None:
                problem = (
                    f'{table.name}: {key} is in "{stated[key][:40]}", which is not a known unit.'
                )
                raise InputError(problem, advice=f"Name it with {option}.", option=option)
            stated[key] = unit
    if "crs" in stated:
        stated["crs"] = stated["crs"].removesuffix(".0")
    if "crs" in stated and options.crs and not is_known_crs(stated["crs"]):
        del stated["crs"]
    return stated


def _read_groups(file: File, options: ReadOptions) -> dict[str, str]:
    """With no usable file, a group is an unknown use, which is named in a note."""
    try:
        rows = _open(file, _GMNS_GROUPS, options).read_all(10_000, "groups of uses")
    except InputError:
        return {}
    rows = rows.apply(lambda cells: as_text(cells).str.lower())
    return dict(zip(rows["use_group"], rows["uses"], strict=True))


def _with_shapes_by_id(rows: pd.DataFrame, table: Table) -> pd.Series:
    shapes = (
        table.read_all(limits.MAX_EDGES, "shapes").apply(as_text).drop_duplicates("geometry_id")
    )
    found = as_text(rows["geometry_id"]).map(shapes.set_index("geometry_id")["geometry"])
    return rows["geometry"].mask(is_gap(rows["geometry"]), found) if "geometry" in rows else found


def _read_nodes(
    table: Table, own_crs: str | None, progress: Progress
) -> tuple[pd.DataFrame, str | None]:
    rows = table.read_all(limits.MAX_NODES, "nodes", progress)
    ids = as_text(rows["id"])
    if (ids == "").any():
        raise InputError(f"{table.name}, row {ids.index[ids == ''][0]}: the node has no id.")
    x, y = table.numbers(rows["lon"]), table.numbers(rows["lat"])
    crs = choose_crs(table.name, own_crs, table.options, x, y)
    lon, lat = to_degrees(x, y, crs)
    if "stop_only" in rows and (stops := (as_text(rows["stop_only"]).str.lower() == "true")).any():
        sentence = (
            f"{table.name}: routes may pass through {wording.count(stops.sum(), 'stop-only node')}"
        )
        table.notes.append(Note.about("stop_only", sentence, stops.sum(), rows.index[stops]))
    return pd.DataFrame({"id": ids, "lon": lon, "lat": lat, "row": rows.index}), crs


def _stated_lengths(columns: RoadColumns, unit: str | None) -> tuple[Floats | None, str | None]:
    """The lengths as written, and their unit if the header or else `unit` gives it."""
    if "length" in columns.rows:
        return columns.numbers(columns.rows["length"]), unit_called(
            columns.headers["length"], LENGTHS
        ) or unit
    if "length_km" in columns.rows:
        return columns.numbers(columns.rows["length_km"]), "km"
    finding = f"{columns.file} has no length column, so lengths were measured on the map."
    advice = "Name one with --column edges.length=NAME."
    columns.notes.append(Note("measured_lengths", finding).advising(advice, column="edges.length"))
    return None, None


def _open_to_cars(edges: pd.DataFrame, columns: RoadColumns, *, are_streets: bool) -> pd.DataFrame:
    ways = columns.ways(lambda: one_way.lists_both_ways(edges))
    if ways is None:
        one_row_each = "access_restrictions" in columns.rows or are_streets
        two_way = one_row_each and not one_way.lists_both_ways(edges)
        ways = columns.assume_two_way() if two_way else np.full(len(edges), one_way.FORWARD)
    ways = columns.open_to_cars(ways, "edge")
    return edges if (ways == one_way.FORWARD).all() else one_way.orient(edges, ways)


def _shapes(table: Table, written: pd.Series) -> np.ndarray:
    shapes = roads.read_shapes(written)
    if (bad := shapely.is_missing(shapes) & ~is_gap(written)).any():
        edges = wording.count(bad.sum(), "edge")
        sentence = f"{table.name}: drew {edges} straight, for want of a readable line"
        table.notes.append(Note.about("bad_geometry", sentence, bad.sum(), written.index[bad]))
    return shapes


def _refuse_swapped(
    file: str, nodes: pd.DataFrame, edges: pd.DataFrame, lengths: Floats | None, unit: str | None
) -> None:
    if lengths is not None:
        edges = edges.assign(length_m=lengths * LENGTHS[unit or "m"].size)
    if _is_swapped(nodes, edges):
        raise InputError(
            f"{file}: latitude and longitude are swapped. The coordinates fit the Earth and the "
            "edges' lengths only when read the other way round.",
            advice="Swap the column names or, if they are plain metres, use --crs local.",
            column="nodes.lon",
        )


def _is_swapped(nodes: pd.DataFrame, edges: pd.DataFrame) -> bool:
    """Whether the latitudes are impossible, or the lengths fit only the mirrored map."""
    if (nodes["lat"].abs() > 90).mean() > 0.5:
        return bool((nodes["lon"].abs() <= 90).mean() > 0.5)
    if "length_m" not in edges or len(edges) < 8:
        return False
    sample = edges.iloc[:: len(edges) // 2000 + 1]
    places = nodes.drop_duplicates("id").set_index("id")
    ends = [places.reindex(sample[end]) for end in ("source", "target")]

    def misfit(x: str, y: str) -> float:
        apart_m = Geod(ellps="WGS84").inv(
            *(end[axis].to_numpy() for end in ends for axis in (x, y))
        )[2]
        return float(
            ((sample["length_m"] - apart_m).abs() / sample["length_m"].abs()).quantile(0.6)
        )

    return misfit("lat", "lon") < 0.02 and misfit("lon", "lat") > 0.1
