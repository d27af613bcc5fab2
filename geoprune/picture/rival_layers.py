"""Where one of GeoPrune's rivals looked for vehicles."""

import numpy as np
import pydeck as pdk

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.geometry import Ellipse
from geoprune.picture.layers import areas, hairlines, lines, outline, places
from geoprune.picture.palette import REQUEST
from geoprune.picture.streets import streets_of
from geoprune.pruning.rivals.nearby import Radius, RoadReach
from geoprune.pruning.rivals.rival import Rival


def searched_layers(explanation: Explanation) -> list[pdk.Layer]:
    """Its cells, clusters, streets or circle. Other pruners keep no record, and get no layers."""
    pruner, network = explanation.pruner, explanation.scenario.city.network
    if not isinstance(pruner, Rival):
        return []
    if isinstance(pruner, RoadReach):
        is_read = np.isin([network.source, network.target], pruner.searched).all(axis=0)
        starts, ends = streets_of(network).pieces_of(np.flatnonzero(is_read))
        pieces = {"a": starts, "b": ends}
        return [hairlines("searched-streets", pieces, REQUEST, pickable=False, bold=True)]
    if isinstance(pruner, Radius):
        centre = network.x[explanation.request.origin], network.y[explanation.request.origin]
        rings = [outline(network, Ellipse(*centre, *centre, 2 * pruner.radius_m))]
    else:
        rings = [
            places(np.column_stack(network.to_degrees(*pruner.regions.outline(region).T)))
            for region in pruner.searched
        ]
    is_few, tip = len(rings) <= 2, searched_sentence(explanation)
    return [
        areas(
            "searched-areas", [{"ring": ring} for ring in rings], REQUEST, 0.3 if is_few else 0.13
        ),
        lines("searched", [{"path": ring, "t": tip} for ring in rings], REQUEST, 1 + is_few),
    ]


def searched_sentence(explanation: Explanation) -> str:
    pruner = explanation.pruner
    if isinstance(pruner, Radius):
        return f"It looked within {wording.distance(pruner.radius_m)}."
    if not isinstance(pruner, Rival):
        return ""
    noun = {"xhare": "cluster", "road-reach": "corner"}.get(str(explanation.pruner_choice), "cell")
    return f"It read {wording.count(len(pruner.searched), noun)}."
