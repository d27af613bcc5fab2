"""A network on which our vehicles drive as MATSim's do.

A stop is at the end of a link, which must be driven, so each stop's link gets a node of its own
just short of its `to` node. A link takes its free-flow time rounded down, and one second. MATSim
takes 2 s to start and 1 s less on the last link. Here starting takes 1 s, which comes to the same.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geoprune.network.build import FASTEST_KPH
from geoprune.network.graph import Network

START_S = 1.0
_SHORT_OF_M = 1.0
_SLOWEST_M_PER_S = 0.03
_BY_EDGE = "names", "shapes", "road_classes", "edge_ids"


def stop_id(link: Any) -> Any:
    """The id of the node at the end of a link, or of each of a Series of them."""
    return "link " + link


def with_link_ends(network: Network, stops: Iterable[str], links: pd.DataFrame | None) -> Network:
    """`links` has each one's `length_m` and `speed_mps` as written, before any repair."""
    assert network.edge_ids is not None and network.speed_kph is not None
    free_s = pd.Series(network.length_m / network.speed_kph * 3.6)
    if links is not None:
        written_s = (links["length_m"] / links["speed_mps"]).reindex(network.edge_ids).to_numpy()
        free_s = free_s.mask((written_s >= 0) & (written_s < 86_400), written_s)
    link_s = np.floor(free_s.to_numpy()) + 1

    split = np.flatnonzero(pd.Index(network.edge_ids).isin(set(stops)))
    new, start, end = (
        len(network) + np.arange(len(split)),
        network.source[split],
        network.target[split],
    )
    share = np.minimum(_SHORT_OF_M / np.maximum(network.straight_m()[split], 1e-9), 0.5)
    x, y = (axis[end] + share * (axis[start] - axis[end]) for axis in (network.x, network.y))
    lon, lat = network.to_degrees(x, y)
    stub_m = share * network.straight_m()[split]

    times_s = np.concatenate([link_s, link_s[split], np.full(len(split), START_S)])
    length_m = np.concatenate([network.length_m, network.length_m[split] - stub_m, stub_m])
    length_m = np.maximum(length_m, _SLOWEST_M_PER_S * times_s)
    ids = pd.concat(
        [pd.Series(network.node_ids), stop_id(pd.Series(network.edge_ids[split], dtype="str"))]
    )
    ids = ids.astype("str").reset_index(drop=True).sort_values()
    order, copied = ids.index.to_numpy(), np.concatenate([np.arange(len(link_s)), split, split])
    position = np.argsort(order)
    by_node = {"lon": lon, "lat": lat, "x": x, "y": y}
    parts = {name: np.append(getattr(network, name), more)[order] for name, more in by_node.items()}
    parts |= {
        name: getattr(network, name)[copied]
        for name in _BY_EDGE
        if getattr(network, name) is not None
    }
    return replace(
        network,
        node_ids=ids.to_numpy(object),
        source=position[np.concatenate([network.source, start, new])],
        target=position[np.concatenate([network.target, new, end])],
        length_m=length_m,
        speed_kph=np.minimum(3.6 * length_m / times_s, FASTEST_KPH),
        **parts,
    )
