"""Where: a city's pickups, gathered into hexagons."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoprune.compiled import Floats, Ints
from geoprune.simulation.scenario import Scenario

_WIDTHS_M = [step * 10**power for power in range(1, 7) for step in (5, 7.5, 10, 15, 20, 30, 40)]
_MIN_COUNT, _MAX_COUNT, _REQUESTS_EACH = 12, 300, 25
_ROW_PITCH = math.sqrt(3) / 2


class Shading(NamedTuple):
    """A column of the hexagons' table as a map. `colours` run from the least to the most."""

    title: str
    colours: tuple[str, ...]
    format: str
    unit: str = ""

    def show(self, value: float) -> str:
        return "none" if math.isnan(value) else f"{value:{self.format}}{self.unit}"


SHADINGS = {
    "unserved_share": Shading("Share unserved", ("#fbe3dc", "#ee8a76", "#b3261e"), ".0%"),
    "requests": Shading("Requests", ("#d3e5f5", "#4a9be0", "#1c3f9e"), ",.0f"),
    "mean_wait_s": Shading("Mean wait", ("#e6dcf3", "#a578dd", "#5b1f9e"), ",.0f", " s"),
}


def shaded_range(table: pd.DataFrame, column: str) -> tuple[float, float]:
    """The values at the two ends of a shading. A few requests in a far corner do not stretch it."""
    known = table.dropna(subset=column)
    if known.empty:
        return 0.0, 1.0
    weights = known["requests"].to_numpy()
    low, high = np.quantile(known[column], [0.01, 0.99], weights=weights, method="inverted_cdf")
    low = low if column == "mean_wait_s" and low < high else 0
    return float(low), float(high or known[column].max() or 1)


class Hexagons:
    """The finest grid that leaves enough requests in a hexagon for a share to mean something.

    It depends on the scenario's requests alone, so it holds still while a run grows.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._network = network = scenario.city.network
        nodes, node_of = np.unique(scenario.requests["origin"], return_inverse=True)
        most = min(max(len(node_of) // _REQUESTS_EACH, _MIN_COUNT), _MAX_COUNT)
        for width_m in _WIDTHS_M:
            nearest = _nearest_centres(network.x[nodes] / width_m, network.y[nodes] / width_m)
            centres, hexagon_of = np.unique(nearest, return_inverse=True)
            if len(centres) <= most:
                break
        self.width_m = width_m
        """From one side to the opposite one."""
        self.of_request: Ints = hexagon_of[node_of]
        self._centres = centres * width_m

    def __len__(self) -> int:
        return len(self._centres)

    def corners(self) -> Floats:
        """Each hexagon's six corners, anticlockwise, as longitude and latitude."""
        turns = np.exp(1j * np.radians(30 + 60 * np.arange(6)))
        points = self._centres[:, None] + turns * self.width_m / math.sqrt(3)
        return np.stack(self._network.to_degrees(points.real, points.imag), axis=-1)

    def table(self, rides: pd.DataFrame) -> pd.DataFrame:
        """A row for each hexagon that has any of these requests."""
        groups = rides.groupby(self.of_request[rides.index])
        requests, served = groups.size(), groups["served"].sum()
        lon, lat = self._network.to_degrees(self._centres.real, self._centres.imag)
        columns = {
            "lon": lon[requests.index],
            "lat": lat[requests.index],
            "requests": requests,
            "unserved": requests - served,
            "unserved_share": 1 - served / requests,
            "mean_wait_s": groups["wait_s"].mean(),
        }
        return pd.DataFrame(columns).rename_axis("hexagon")


def _nearest_centres(x: Floats, y: Floats) -> np.ndarray:
    """As complex numbers. Centres 1 apart lie on two rectangular grids: even rows, and odd."""
    even, odd = (
        np.round(x - shift)
        + shift
        + 2j * _ROW_PITCH * (np.round(y / 2 / _ROW_PITCH - shift) + shift)
        for shift in (0, 0.5)
    )
    points = x + 1j * y
    return np.where(abs(points - even) <= abs(points - odd), even, odd)
