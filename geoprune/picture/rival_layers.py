"""Where a pruner says that it looked for vehicles."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from geoprune.explanation.explanation import Explanation
from geoprune.network.graph import Network
from geoprune.picture.layers import ring_places
from geoprune.picture.marks import Areas, Hairlines, Layer, Lines, Names, Path
from geoprune.picture.palette import REQUEST, SLACK, Colour
from geoprune.picture.streets import streets_of
from geoprune.pruning.declarations import Shape
from geoprune.pruning.registry import pruner_title


def searched_layers(explanation: Explanation) -> list[Layer]:
    """Its own shapes. The request's circle and ellipse are on every picture already."""
    usual = explanation.waiting_circle, explanation.request_ellipse
    shapes = [shape for shape in explanation.declared.shapes if shape.ellipse not in usual]
    whose = f"{pruner_title(explanation.pruner_choice)}'s"
    return shape_layers("searched", explanation.scenario.city.network, shapes, whose, REQUEST)


def declared_layers(explanation: Explanation, vehicle: int) -> list[Layer]:
    """Those, and its shapes for one vehicle, whose detour ellipses are drawn in any case."""
    usual = explanation.detour_ellipses(vehicle)
    own = [shape for shape in explanation.declared.shapes_of(vehicle) if shape.ellipse not in usual]
    network = explanation.scenario.city.network
    return searched_layers(explanation) + shape_layers("declared", network, own, "Its", SLACK)


def shape_layers(
    name: str, network: Network, shapes: Iterable[Shape], whose: str, colour: Colour
) -> list[Layer]:
    """Of shapes that share a name, one is named for all."""
    rings: dict[str, list[Path]] = defaultdict(list)
    is_read = np.zeros(len(network), bool)
    for shape in shapes:
        if shape.nodes is not None:
            is_read[shape.nodes] = True
        elif ring := ring_places(network, shape.outline):
            rings[f"{whose} {shape.name}"].append(ring)
    layers: list[Layer] = []
    if is_read.any():
        edges = np.flatnonzero(is_read[network.source] & is_read[network.target])
        starts, ends = streets_of(network).pieces_of(edges)
        layers.append(Hairlines(f"{name}-streets", {"a": starts, "b": ends}, colour, 1.8))
    if rows := [{"path": ring, "t": title} for title in rings for ring in rings[title]]:
        is_few = len(rows) <= 2
        names = [{"path": paths[0], "label": title} for title, paths in rings.items()]
        layers += [
            Areas(f"{name}-areas", [{"ring": row["path"]} for row in rows], colour, 0.12),
            Lines(name, rows, colour, 2.5 if is_few else 1),
            Names(f"{name}-names", names, colour),
        ]
    return layers
