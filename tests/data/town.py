"""A made-up town of twelve corners in three rows of four, and ways to write its files."""

from pathlib import Path

import pandas as pd

FORMAT_1 = Path(__file__).parents[1] / "fixtures/city-format-1.zip"
FORMAT_2 = FORMAT_1.with_stem("city-format-2")

CORNERS = {
    10 + i: (round(4.35 + 0.004 * (i % 4), 4), round(52.01 + 0.003 * (i // 4), 4))
    for i in range(12)
}
STREETS = [(a, a + 1) for a in CORNERS if (a - 10) % 4 < 3] + [(a, a + 4) for a in range(10, 18)]
NODES = "id,lon,lat\n" + "".join(f"{id},{lon},{lat}\n" for id, (lon, lat) in CORNERS.items())
EDGES = "source,target,length\n" + "".join(f"{a},{b},400\n{b},{a},400\n" for a, b in STREETS)
FIRST_EXTRA_EDGE_ROW = 2 + 2 * len(STREETS)
BY_NODE = "time,origin,destination\n"
BY_COORDINATES = "time,pickup_lon,pickup_lat,dropoff_lon,dropoff_lat\n"


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def write_network(folder, nodes=NODES, edges=EDGES):
    write(folder / "nodes.csv", nodes)
    write(folder / "edges.csv", edges)
    return folder


def at(node):
    """A corner's coordinates as two cells."""
    return "{},{}".format(*CORNERS[node])


def ends(city):
    """Each trip's origin and destination, as ids."""
    ids = city.network.node_ids
    return list(zip(ids[city.trips["origin"]], ids[city.trips["destination"]], strict=True))


def roads(network, values=None):
    """A value for each edge (its length unless given), by its two ids."""
    ids = network.node_ids
    pairs = zip(ids[network.source], ids[network.target], strict=True)
    return dict(zip(pairs, network.length_m if values is None else values, strict=True))


def note(city, code):
    (found,) = (note for note in city.notes if note.code == code)
    return found


def codes(city):
    return {note.code for note in city.notes} - {"generated"}


def dropped(city):
    return dict(zip(city.dropped["row"], city.dropped["reason"], strict=True))


def ms(moment):
    return pd.Timestamp(moment).value // 1_000_000
