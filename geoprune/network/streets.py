"""What a map and a sentence say of the streets: which are the main ones, and a corner's name."""

import re
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geoprune.network.graph import Network

SIDE_STREET, MAIN_ROAD, HIGHWAY = range(3)

_CLASSES = {
    HIGHWAY: r"(motorway|trunk|freeway|expressway)(?!_link)",
    MAIN_ROAD: "motorway|trunk|primary|secondary|arterial|ramp",
}
_TIMES_USUAL_SPEED = {HIGHWAY: 1.5, MAIN_ROAD: 1.1}
_corners: WeakKeyDictionary[Network, list[str | None]] = WeakKeyDictionary()


def road_ranks(network: Network) -> NDArray[np.int8]:
    """SIDE_STREET, MAIN_ROAD or HIGHWAY for each edge: by its class, or else by its speed.

    >>> from geoprune.network.sketch import sketch_network
    >>> edges = [(0, 1, 9), (1, 0, 9), (0, 1, 9), (1, 0, 9)]
    >>> road_ranks(sketch_network([(0, 0), (9, 0)], edges, speeds_kph=[30, 30, 40, 80])).tolist()
    [0, 0, 1, 2]
    """
    ranks = np.full(len(network.source), SIDE_STREET, np.int8)
    if network.road_classes is not None:
        at, classes = pd.factorize(network.road_classes)
        ranks[:] = np.array([_rank_of(name.lower()) for name in classes])[at]
    # Classes that are a model's own codes say nothing.
    if not ranks.any() and network.speed_kph is not None:
        usual_kph = np.quantile(network.speed_kph, 0.5, method="lower")
        for rank in (MAIN_ROAD, HIGHWAY):
            ranks[network.speed_kph >= _TIMES_USUAL_SPEED[rank] * usual_kph] = rank
    return ranks


def corner_name(network: Network, node: int) -> str | None:
    """Up to two of the streets that meet at a `node`, or None if none there has a name.

    >>> from geoprune.data import load_city
    >>> corner_name(load_city("manhattan").network, 0) is None
    True
    """
    return None if network.names is None else corner_names(network)[node]


def corner_names(network: Network) -> list[str | None]:
    """The `corner_name` of every node of a `network`, worked out once.

    >>> from geoprune.data import load_city
    >>> corner_names(load_city("coquimbo").network)[5]
    'Avenida Francisco Varela'
    """
    if network not in _corners:
        meeting: list[set[str]] = [set() for _ in range(len(network))]
        if network.names is not None:
            for ends in (network.source, network.target):
                for node, name in zip(ends.tolist(), network.names, strict=True):
                    meeting[node].add(" ".join(name.split()))
        _corners[network] = [_joined(names - {""}) for names in meeting]
    return _corners[network]


def _joined(names: set[str]) -> str | None:
    # An edge that was merged from several streets lists them all, so plain names come first.
    return " & ".join(sorted(names, key=lambda name: (" / " in name, name))[:2]) or None


def _rank_of(road_class: str) -> int:
    fitting = (rank for rank, pattern in _CLASSES.items() if re.search(pattern, road_class))
    return next(fitting, SIDE_STREET)
