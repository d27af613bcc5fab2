"""A decision part of the way through: who is still in, and who has just been ruled out."""

import numpy as np

from geoprune.picture.drawing import Drawing
from geoprune.picture.legend import Key, dot_key
from geoprune.picture.marks import Dots
from geoprune.picture.palette import Role
from geoprune.picture.vehicle_layers import RECEDED, drawn_vehicles

_FADE_MS = 1400
_STILL_IN = Role.KEPT.value._replace(title="Still in", meaning="Not ruled out so far.")
_OUT = Role.PRUNED.value._replace(title="Out", meaning="Ruled out by now.")
_FEW = 40


def thinning_crowd(
    drawing: Drawing, before: np.ndarray, left: np.ndarray
) -> tuple[list[Dots], list[Key]]:
    """Layers and keys for a fleet in which the mask of those still in has gone to `left`."""
    explanation, columns = drawing.explanation, drawing.poses.columns
    idle = drawn_vehicles(explanation) & ~explanation.busy

    def still_in(name: str, mask: np.ndarray, among: np.ndarray, fade_ms: int = 0) -> Dots:
        mark = _STILL_IN if among.sum() <= _FEW else _STILL_IN._replace(radius_px=3.9, outline=None)
        return Dots(name, columns(mask), mark, fade_ms=fade_ms)

    layers = [
        Dots("vehicles-idle", columns(idle & ~left), Role.IDLE.value, opacity=RECEDED[Role.IDLE]),
        Dots("vehicles-out", columns(explanation.busy & ~left), _OUT, opacity=RECEDED[Role.PRUNED]),
        still_in("vehicles-leaving", before & ~left, before, _FADE_MS),
        still_in("vehicles-left", left, left),
    ]
    keys = [dot_key(layer.mark, opacity=layer.opacity) for layer in (layers[3], *layers[1::-1])]
    return layers, keys
