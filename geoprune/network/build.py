"""Turn tables of nodes and edges into a Network that keeps the engine's promise."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import scipy
import shapely
from pyproj import Geod, Transformer

from geoprune import limits, wording
from geoprune.errors import InputError
from geoprune.network.graph import Floats, Network
from geoprune.network.ids import as_ids, as_text, find_ids
from geoprune.notes import Note

SLOWEST_KPH = 1.0
FASTEST_KPH = 160.0
WIDEST_RADIUS_M = 1_000_000
NAME_THE_PROJECTION = (
    "Name their projection with --crs, such as --crs EPSG:32632, or use --crs local for plain "
    "metres with no place on Earth."
)
_IF_NOT_DEGREES = {
    "advice": f"The coordinates may not be degrees. {NAME_THE_PROJECTION}",
    "option": "--crs",
}


@dataclass
class _TableNotes:
    """The notes about one table."""

    file: str
    notes: list[Note] = field(default_factory=list)

    def add(self, code: str, affected: pd.DataFrame, sentence: str) -> None:
        if len(affected):
            rows = affected.get("row", ())
            self.notes.append(Note.about(code, f"{self.file}: {sentence}", len(affected), rows))

    def refuse(self, affected: pd.DataFrame, sentence: str, **remedy: str) -> InputError:
        self.add("refused", affected, sentence)
        return InputError(self.notes[-1].message, **remedy)


def build_network(
    nodes: pd.DataFrame,
    edges: pd.DataFrame,
    *,
    nodes_file: str = "Network",
    edges_file: str = "Network",
    plane: str | None = None,
) -> tuple[Network, tuple[Note, ...]]:
    """Keep the largest strongly connected part, repair it, and say what that took.

    `nodes` has `id, lon, lat`. `edges` has `source, target` (ids), a row a direction, and
    optionally `length_m`, `speed_kph` (NaN where unknown), `road_class` (whose usual speed fills
    a gap), `name`, `edge_id` and `shape`. Either may have `row`, which messages cite with
    `nodes_file` or `edges_file`. `plane` is the `local_plane` of a network with no place on
    Earth. Raises InputError if no two nodes can reach each other.

    >>> nodes = pd.DataFrame({"id": [1, 2, 3], "lon": [4.35, 4.36, 4.37], "lat": 52.0})
    >>> network, notes = build_network(nodes, pd.DataFrame({"source": [1, 2], "target": [2, 1]}))
    >>> len(network), notes[0].code
    (2, 'disconnected_nodes')
    """
    limits.check_limit(len(nodes), limits.MAX_NODES, "nodes")
    limits.check_limit(len(edges), limits.MAX_EDGES, "edges")
    on_nodes, on_edges = _TableNotes(nodes_file), _TableNotes(edges_file)
    if nodes.empty or edges.empty:
        raise InputError(f"{nodes_file if nodes.empty else edges_file}: there are no roads in it.")
    nodes = _sorted_nodes(nodes, on_nodes)
    edges = _edges_by_position(edges, pd.Index(nodes["id"]), on_edges)
    nodes, edges = _largest_part(nodes, edges, on_nodes, on_edges)

    lon, lat = nodes["lon"].to_numpy(float), nodes["lat"].to_numpy(float)
    zone = _projection_for(nodes, on_nodes)
    crs = plane or zone
    x, y = Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform(lon, lat)
    if plane is not None:
        # The file's own metres, without the noise of the way to degrees and back.
        x, y = x.round(6), y.round(6)
    source, target = edges["source"].to_numpy(np.int64), edges["target"].to_numpy(np.int64)
    network = Network(nodes["id"].to_numpy(), lon, lat, x, y, crs, source, target, np.empty(0))
    network = replace(network, shapes=_shapes(edges, network))
    network = replace(
        network,
        length_m=_lengths(edges, network, on_edges),
        speed_kph=_speeds(edges, on_edges),
        names=_words(edges, "name"),
        road_classes=_words(edges, "road_class"),
        edge_ids=_words(edges, "edge_id"),
    )
    return network, (*on_nodes.notes, *on_edges.notes)


def label_parts(count: int, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Number each of `count` nodes by its strongly connected part, over edges `source` to `target`.

    >>> len(set(label_parts(3, np.array([0, 1, 1]), np.array([1, 0, 2]))))
    2
    """
    links = scipy.sparse.coo_array(
        (np.ones(len(source), bool), (source, target)), shape=(count, count)
    )
    return scipy.sparse.csgraph.connected_components(links, connection="strong")[1]


def _words(edges: pd.DataFrame, column: str) -> np.ndarray | None:
    return as_text(edges[column]).to_numpy(dtype=object) if column in edges else None


def _sorted_nodes(nodes: pd.DataFrame, report: _TableNotes) -> pd.DataFrame:
    nodes = nodes.assign(id=as_ids(nodes["id"])).reset_index(drop=True)
    off_earth = nodes[~((nodes["lon"].abs() <= 180) & (nodes["lat"].abs() <= 90))]
    if len(off_earth):
        name = off_earth["id"].iloc[0]
        remedy = _IF_NOT_DEGREES if off_earth[["lon", "lat"]].notna().all(axis=None) else {}
        raise report.refuse(
            off_earth, f'node "{name}" has no valid longitude and latitude', **remedy
        )
    repeated = nodes.duplicated(["id", "lon", "lat"])
    copies, nodes = nodes[repeated], nodes[~repeated]
    if len(copies):
        name = copies["id"].iloc[0]
        sentence = f'ignored {wording.count(len(copies), "duplicate node")}, such as "{name}"'
        report.add("duplicate_node", copies, sentence)
    clashes = nodes.loc[nodes["id"].duplicated(), "id"]
    if len(clashes):
        name = clashes.iloc[0]
        sentence = f'duplicate node id "{name}" is given to different places'
        raise report.refuse(nodes[nodes["id"] == name], sentence)
    return nodes.sort_values("id", ignore_index=True)


def _edges_by_position(edges: pd.DataFrame, ids: pd.Index, report: _TableNotes) -> pd.DataFrame:
    source, target = find_ids(ids, edges["source"]), find_ids(ids, edges["target"])
    loose = (source < 0) | (target < 0)
    if loose.any():
        first = int(loose.argmax())
        name = edges["source" if source[first] < 0 else "target"].iloc[first]
        what = f'{wording.count(loose.sum(), "edge")} naming a missing node, such as "{name}"'
        if loose.mean() > 0.5:
            raise report.refuse(edges[loose], f"the edges do not fit the nodes, with {what}")
        report.add("missing_node", edges[loose], f"dropped {what}")
    edges = edges.assign(source=source, target=target)[~loose]
    loops = edges["source"] == edges["target"]
    sentence = f"dropped {wording.count(loops.sum(), 'edge')} from a node to itself"
    report.add("self_loop", edges[loops], sentence)
    return edges[~loops]


def _largest_part(
    nodes: pd.DataFrame, edges: pd.DataFrame, on_nodes: _TableNotes, on_edges: _TableNotes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    source, target = edges["source"].to_numpy(), edges["target"].to_numpy()
    part = label_parts(len(nodes), source, target)
    # Of two parts of one size, this takes the one with the lowest id.
    kept = part == part[np.bincount(part)[part].argmax()]
    if kept.sum() < 2:
        raise InputError(
            f"{on_edges.file}: the roads are all one-way with no way back, so no two nodes are "
            "connected in both directions. A two-way street needs an edge in each direction."
        )
    inside = kept[source] & kept[target]
    on_nodes.add(
        "disconnected_nodes",
        nodes[~kept],
        f"kept the largest connected part, {kept.sum():,} of {len(nodes):,} nodes, and dropped "
        f"{wording.count((~kept).sum(), 'node')} and {wording.count((~inside).sum(), 'edge')} "
        "on islands or one-way dead ends",
    )
    position = np.cumsum(kept) - 1
    edges = edges.assign(source=position[source], target=position[target])[inside]
    nodes = nodes[kept]
    if nodes["id"].dtype != np.int64:
        nodes = nodes.astype({"id": object})
    return nodes, edges.reset_index(drop=True)


def _projection_for(nodes: pd.DataFrame, report: _TableNotes) -> str:
    """The UTM zone of the city's middle, or the polar plane beyond UTM's reach."""
    lon, lat = nodes["lon"].to_numpy(float), nodes["lat"].to_numpy(float)
    # Longitudes are measured from one of the nodes, so that a city may straddle 180°.
    middle_lon = (lon[0] + np.median((lon - lon[0] + 180) % 360 - 180) + 180) % 360 - 180
    middle_lat = np.median(lat)
    middle = np.full_like(lon, middle_lon), np.full_like(lat, middle_lat)
    stray = nodes[Geod(ellps="WGS84").inv(*middle, lon, lat)[2] > WIDEST_RADIUS_M]
    if len(stray):
        raise report.refuse(
            stray,
            f'node "{stray["id"].iloc[0]}" is over {WIDEST_RADIUS_M // 1000:,} km from the middle '
            "of the network",
            **_IF_NOT_DEGREES,
        )
    zone = int((middle_lon + 180) // 6) % 60 + 1 if -80 <= middle_lat <= 84 else 61
    return f"EPSG:{(32600 if middle_lat >= 0 else 32700) + zone}"


def _shapes(edges: pd.DataFrame, network: Network) -> np.ndarray | None:
    """Each bent edge's line, turned if need be to run from its source."""
    if "shape" not in edges:
        return None
    shapes = edges["shape"].to_numpy(dtype=object, copy=True)
    shapes[pd.isna(shapes)] = None
    shapes[shapely.get_num_points(shapes) < 3] = None
    start = shapely.get_point(shapes, 0)
    lon, lat = shapely.get_x(start), shapely.get_y(start)
    to_source, to_target = (
        np.hypot(lon - network.lon[end], lat - network.lat[end])
        for end in (network.source, network.target)
    )
    backwards = to_target < to_source
    shapes[backwards] = shapely.reverse(shapes[backwards])
    return shapely.force_2d(shapes) if shapely.is_geometry(shapes).any() else None


def _lengths(edges: pd.DataFrame, network: Network, report: _TableNotes) -> Floats:
    """Lengths no shorter than the straight line, which every shape relies on."""
    straight = network.straight_m()
    drawn = straight
    if network.shapes is not None:
        lines = shapely.transform(network.shapes, network.to_metres, interleaved=False)
        drawn = np.fmax(straight, np.nan_to_num(shapely.length(lines), posinf=0))
    if "length_m" not in edges:
        return drawn
    stated = edges["length_m"].to_numpy(float)
    possible = (stated > 0) | ((stated == 0) & (straight == 0))
    unusable = ~(possible & (stated <= 2 * WIDEST_RADIUS_M))
    report.add(
        "bad_length",
        edges[unusable],
        f"measured {wording.count(unusable.sum(), 'edge')} on the map, in place of a zero, "
        "negative or unreadable length",
    )
    short = ~unusable & (stated < straight)
    report.add(
        "short_length",
        edges[short],
        f"raised the length of {wording.count(short.sum(), 'edge')} to the straight line "
        f"between the ends, by at most {np.max((straight - stated)[short], initial=0.01):,.2f} m",
    )
    return np.where(unusable, drawn, np.maximum(stated, straight))


def _speeds(edges: pd.DataFrame, report: _TableNotes) -> Floats | None:
    """A plausible speed for every edge: one wild value would inflate every shape in the city."""
    if "speed_kph" not in edges or edges["speed_kph"].isna().all():
        return None
    stated = edges["speed_kph"].astype(float)
    speeds = stated.where(stated.between(SLOWEST_KPH, FASTEST_KPH))
    wild = stated.notna() & speeds.isna()
    if wild.any():
        report.add(
            "implausible_speed",
            edges[wild],
            f"treated {wording.count(wild.sum(), 'implausible speed')} as missing, such as "
            f"{stated[wild].iloc[0]:,.0f} km/h; speeds must be from {SLOWEST_KPH:.0f} to "
            f"{FASTEST_KPH:.0f} km/h",
        )
    if speeds.isna().all():
        return None
    gaps, usual = speeds.isna(), speeds.median()
    filling = f"the network's median, {usual:.0f} km/h"
    if "road_class" in edges:
        speeds = speeds.fillna(speeds.groupby(edges["road_class"]).transform("median"))
        filling = "the median for that class of road"
    sentence = f"gave {wording.count(gaps.sum(), 'edge')} without a usable speed {filling}"
    report.add("filled_speed", edges[gaps], sentence)
    return speeds.fillna(usual).to_numpy()
