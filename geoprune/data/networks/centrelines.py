"""Street centrelines: a layer of lines, joined where they share a point."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import scipy
import shapely
from pyproj import CRS

from geoprune import limits, wording
from geoprune.data.layers import Layer, read_features
from geoprune.data.networks import one_way
from geoprune.data.networks.edge_columns import EDGES, RoadColumns
from geoprune.data.networks.junctions import split_at_junctions
from geoprune.data.options import ReadOptions
from geoprune.data.projection import choose_crs, flat_map, to_degrees
from geoprune.data.streets import StreetData
from geoprune.data.tables.frame import FrameTable
from geoprune.data.units import UnitCheck
from geoprune.errors import InputError
from geoprune.network.build import NAME_THE_PROJECTION
from geoprune.network.ids import as_text
from geoprune.notes import Note
from geoprune.progress import Progress

SAME_POINT_M = 0.25
"""Coordinates that were rounded to six decimals of a degree are this close."""
NEAR_MISS_M = 3.0
HEADROOM_M = 3.0

_UNUSED = ("length", "length_km", "geometry", "geometry_id")
LINES = replace(
    EDGES,
    expected="a layer of street centrelines",
    names={
        **{role: names for role, names in EDGES.names.items() if role not in _UNUSED},
        "from_level": ["f zlev", "f elev", "f level", "from elev", "node level f", "frm lvl co"],
        "to_level": ["t zlev", "t elev", "t level", "to elev", "node level t", "to lvl co"],
    },
    needs=((),),
)
STREET_LAYER = Layer("lines", 1, "road|street|cent(re|er)_?line|edge|link", LINES.expected)


def read_centrelines(path: Path, options: ReadOptions, progress: Progress) -> StreetData:
    """Read the lines at `path` by `options`, telling `progress`. Rows count features."""
    progress(f"Reading {path.name}", None)
    features = read_features(path, STREET_LAYER, limits.MAX_EDGES)
    file, notes = features.file, list(features.notes)
    table = FrameTable(file, features.attributes, LINES, options)
    rows = features.attributes.iloc[:, list(table.roles.values())]
    rows = rows.set_axis(list(table.roles), axis="columns")
    notes += table.notes
    columns = RoadColumns(file, rows, table.headers, table.numbers, options, notes)
    points, crs = _points(file, features.shapes, features.crs, options)
    if len(unusable := rows.index.delete(points["road"].unique())):
        sentence = f"{file}: left out {wording.count(len(unusable), 'feature')} with no usable line"
        notes.append(Note.about("not_lines", sentence, len(unusable), unusable))
    roads = _roads(columns, points, crs)
    points = points[roads["ways"].to_numpy()[points["road"]] != one_way.CLOSED]
    if points.empty:
        raise InputError(f"{file} has no drivable roads: every line is closed to cars.")

    progress("Joining lines where they share a point", None)
    points = points.reset_index(drop=True)
    points["node"] = _shared_points(points, rows)
    points, near_misses = _join_loose_ends(points)
    # Where two points of a line are one node, the line has not gone anywhere.
    points = points[(points["node"].diff() != 0) | (points["run"].diff() != 0)]
    points = points[points["run"].duplicated(keep=False)]
    if points.empty:
        raise InputError(
            f"{file}: no line is longer than {SAME_POINT_M} m.",
            advice=NAME_THE_PROJECTION,
            option="--crs",
        )
    nodes, edges = split_at_junctions(points, roads)
    notes += _report_pieces(file, edges, rows.index[near_misses])
    ids = _node_ids(nodes["id"], points, rows)
    edges = edges.assign(source=edges["source"].map(ids), target=edges["target"].map(ids))
    nodes = nodes.assign(id=nodes["id"].map(ids))
    return StreetData.build(nodes, edges.drop(columns="length_m"), file, notes=notes, crs=crs)


def _points(
    file: str, shapes: np.ndarray, own_crs: str | None, options: ReadOptions
) -> tuple[pd.DataFrame, str | None]:
    """Every point of every line, in degrees and in metres, as `split_at_junctions` takes them."""
    limits.check_limit(
        int(shapely.get_num_coordinates(shapes).sum()), limits.MAX_ROAD_POINTS, "points along roads"
    )
    members, owner = shapely.get_parts(shapes, return_index=True)
    lines, member = shapely.get_parts(members, return_index=True)
    with np.errstate(invalid="ignore"):
        length = shapely.length(lines)
    usable = (shapely.get_num_points(lines) > 1) & np.isfinite(length) & (length > 0)
    if not usable.any():
        raise InputError(f"{file} holds no lines. Expected {LINES.expected}.")
    xyz, run = shapely.get_coordinates(lines[usable], include_z=True, return_index=True)
    crs = choose_crs(file, own_crs, options, xyz[:, 0], xyz[:, 1])
    lon, lat = to_degrees(xyz[:, 0], xyz[:, 1], crs)
    x, y = flat_map(lon, lat, crs).transform(lon, lat)
    road = owner[member][usable][run]
    if (off := ~((np.abs(lon) <= 180) & (np.abs(lat) <= 90) & np.isfinite(x + y))).any():
        raise InputError(
            f"{file}, row {road[off][0] + 1}: the line has no valid longitude and latitude. They "
            "may be swapped, or not be degrees.",
            advice=NAME_THE_PROJECTION,
            option="--crs",
        )
    columns = {"road": road, "run": run, "lon": lon, "lat": lat, "x": x, "y": y, "z": xyz[:, 2]}
    return pd.DataFrame(columns), crs


def _steps_m(points: pd.DataFrame) -> pd.Series:
    """How far each point is from the one before it on its line."""
    return np.hypot(points["x"].diff(), points["y"].diff()).where(points["run"].diff() == 0, 0)


def _roads(columns: RoadColumns, points: pd.DataFrame, crs: str | None) -> pd.DataFrame:
    """What each feature gives its edges. With no one-way column, a line is two-way."""
    rows = columns.rows
    check = UnitCheck(columns.file, rows, rows, crs, columns.options, columns.notes)
    if crs is not None and "foot" in CRS(crs).axis_info[0].unit_name.lower():
        check.length_unit = "ft"
    speeds = columns.speeds_kph(
        check, lambda: np.bincount(points["road"], _steps_m(points), len(rows)).astype(float)
    )
    ways = columns.ways(lambda: False)
    ways = columns.open_to_cars(columns.assume_two_way() if ways is None else ways, "line")
    return pd.DataFrame(
        {"row": rows.index, "ways": ways, "forward_kph": speeds, "backward_kph": speeds}
        | columns.names()
    )


def _ends(points: pd.DataFrame, of: str = "run") -> tuple[np.ndarray, np.ndarray]:
    return (points[of].diff() != 0).to_numpy(), (points[of].diff(-1) != 0).to_numpy()


def _groups(count: int, one: np.ndarray, other: np.ndarray) -> np.ndarray:
    pairs = scipy.sparse.coo_array((np.ones(len(one), bool), (one, other)), shape=(count, count))
    return scipy.sparse.csgraph.connected_components(pairs, directed=False)[1]


def _shared_points(points: pd.DataFrame, rows: pd.DataFrame) -> np.ndarray:
    """A number for each point, equal where lines meet on one level."""
    # Points are first put on a fine grid, so that a crowd of them cannot make endless pairs.
    grid = (points[["x", "y"]].to_numpy() * 20).round()
    cell, cells = pd.factorize(grid[:, 0] + 1j * grid[:, 1])
    tree = scipy.spatial.KDTree(np.column_stack([cells.real, cells.imag]) / 20)
    place = _groups(len(cells), *tree.query_pairs(SAME_POINT_M, output_type="ndarray").T)[cell]
    place = pd.Series(place)

    # A bridge may have a point right above one of the road's, where neither line ends.
    passing = ~pd.Series(np.logical_or(*_ends(points))).groupby(place).transform("any")
    above = passing & (points["z"] - points["z"].groupby(place).transform("min") > HEADROOM_M)
    key = pd.DataFrame({"place": place, "above": above})
    if {"from_level", "to_level"} <= set(rows):
        start, end = (
            as_text(rows[r]).to_numpy()[points["road"]] for r in ("from_level", "to_level")
        )
        first, last = _ends(points, "road")
        level = pd.Series(
            np.where(first | ((start == end) & ~last), start, np.where(last, end, ""))
        )
        # A point on a ramp, or with no level, is on that of the others there.
        level = level.mask(level == "")
        key["level"] = level.fillna(level.groupby(place).transform("first")).fillna("")
    return key.groupby(list(key), sort=False).ngroup().to_numpy()


def _join_loose_ends(points: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """Give a line a point where another ends on it. Also returns the roads that stop just short."""
    xy, run = points[["x", "y"]].to_numpy(), points["run"].to_numpy()
    alone = ~points["node"].duplicated(keep=False).to_numpy()
    ends = np.flatnonzero(np.logical_or(*_ends(points)) & alone)
    runs, line_of_point = np.unique(run, return_inverse=True)
    lines, tips = shapely.linestrings(xy, indices=line_of_point), shapely.points(xy[ends])
    tip, line = shapely.STRtree(lines).query(tips, "dwithin", NEAR_MISS_M)
    near = pd.DataFrame(
        {"end": ends[tip], "line": line, "gap_m": shapely.distance(tips[tip], lines[line])}
    )
    near = near[runs[line] != run[ends[tip]]].sort_values("gap_m").drop_duplicates("end")
    touching = near[near["gap_m"] <= SAME_POINT_M]
    missed = np.unique(points["road"].to_numpy()[near["end"][near["gap_m"] > SAME_POINT_M]])

    points = points.assign(along_m=_steps_m(points).groupby(run).cumsum())
    end, line = touching["end"].to_numpy(), touching["line"].to_numpy()
    added = points.iloc[end].assign(
        run=runs[line],
        road=points["road"].to_numpy()[np.searchsorted(run, runs[line])],
        along_m=shapely.line_locate_point(lines[line], shapely.points(xy[end])),
    )
    # A point that the line has there already was kept apart by its level.
    if len(added):
        apart = scipy.spatial.KDTree(xy).query(xy[end], k=2)[0][:, 1] > SAME_POINT_M
        points = pd.concat([points, added[apart]]).sort_values(["run", "along_m"], kind="stable")
    return points, missed


def _report_pieces(file: str, edges: pd.DataFrame, near_misses: pd.Index) -> list[Note]:
    notes = []
    ends, nodes = pd.factorize(pd.concat([edges["source"], edges["target"]]))
    source, target = np.split(ends, 2)
    piece_of_node = _groups(len(nodes), source, target)
    if count := piece_of_node.max():
        loose = edges["row"][piece_of_node[source] != np.bincount(piece_of_node).argmax()]
        sentence = (
            f"{file}: left out {wording.count(count, 'piece')} with no point in common with the "
            f"main network, {wording.count(loose.nunique(), 'line')} in all"
        )
        notes.append(
            replace(Note.about("loose_pieces", sentence, loose.nunique(), loose), count=int(count))
        )
    if len(near_misses):
        sentence = (
            f"{file}: did not join {wording.count(len(near_misses), 'line')} ending within "
            f"{NEAR_MISS_M:g} m of another, without touching it"
        )
        notes.append(Note.about("near_miss", sentence, len(near_misses), near_misses))
    return notes


def _node_ids(nodes: pd.Series, points: pd.DataFrame, rows: pd.DataFrame) -> pd.Series:
    """The layer's own ids for the lines' ends, if they agree with the map.

    Others are "p1", "p2" and so on, which a trip's node number cannot be mistaken for.
    """
    ids = pd.Series([f"p{number + 1}" for number in range(len(nodes))], index=nodes.to_numpy())
    if {"source", "target"} <= set(rows):
        own = pd.concat(
            pd.DataFrame(
                {
                    "node": points["node"][at],
                    "id": as_text(rows[role]).to_numpy()[points["road"][at]],
                }
            )
            for role, at in zip(("source", "target"), _ends(points, "road"), strict=True)
        ).drop_duplicates()
        if own["node"].is_unique and own["id"].is_unique and not own["id"].isin(["", *ids]).any():
            ids.loc[own["node"]] = own["id"].to_numpy()
    return ids
