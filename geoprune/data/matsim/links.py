"""A place in MATSim is a link. Ours is that link's `to` node."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geoprune.data.streets import StreetData
from geoprune.errors import InputError
from geoprune.network.graph import Floats, Network
from geoprune.network.ids import as_text

_TIE_M = 0.5


def node_of_link(streets: StreetData, file: str, links: pd.Series) -> pd.Series:
    """The id of the `to` node, in `streets`, of each of the `links` that `file` names.

    A blank stays blank, and an unknown link gives words that are no node's id.
    """
    if streets.links is None:
        raise InputError(
            f"{file} gives places as MATSim's links, which {streets.name} does not have. Read it "
            "with its own network.xml."
        )
    links = as_text(links)
    unknown = ("the end of link " + links).mask(links == "", "")
    nodes = links.map(streets.links).astype("str")
    return nodes.where(nodes.notna().to_numpy(), unknown.to_numpy())


def ends_of_nearest_links(network: Network, nodes: NDArray[np.int64], points: Floats) -> np.ndarray:
    """Where MATSim's link for each of `points`, in metres, ends in the `network`.

    That is the nearest of the links that touch the point's nearest node, which `nodes` has. Of two
    equally near, such as the sides of one street, this takes the one that ends there.
    """
    edges = np.arange(len(network.source))
    touching = pd.DataFrame(
        {"node": np.r_[network.source, network.target], "edge": np.r_[edges, edges]}
    )
    pairs = pd.DataFrame({"node": nodes, "point": range(len(nodes))}).merge(touching)
    xy = np.column_stack([network.x, network.y])
    source, target = network.source[pairs["edge"]], network.target[pairs["edge"]]
    lines = shapely.linestrings(np.stack([xy[source], xy[target]], axis=1))
    away_m = shapely.distance(lines, shapely.points(points[pairs["point"]]))
    pairs["rank"] = away_m + _TIE_M * (target != pairs["node"])
    return target[pairs.groupby("point")["rank"].idxmin()]
