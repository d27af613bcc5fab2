"""Made-up demand for a network that comes with no trips."""

import math

import numpy as np
import pandas as pd

from geoprune.network.graph import Floats, Network

DEFAULT_TRIPS = 5_000
TRIPS_A_SECOND = 1.0
HOT_SPOTS = 6
HOT_SHARE = 0.6
TYPICAL_TRIP_M = 2_500
_BLOCK = 1_000
_CHOICES = 24


def generate_trips(
    network: Network,
    count: int = DEFAULT_TRIPS,
    *,
    seed: int = 0,
    start_ms: int = 0,
    weights: Floats | None = None,
) -> pd.DataFrame:
    """A `City.trips` table of `count` trips on `network`, the first at `start_ms`.

    Arrivals are Poisson and lengths log-normal. Ends are drawn by the nodes' `weights`, such as
    their populations, or else around hot spots. More trips with one `seed` only add to the end.

    >>> from geoprune.data import load_city
    >>> generate_trips(load_city().network, 3)["request_id"].tolist()
    [1, 2, 3]
    """
    # A stream of its own: the fleet is drawn from the same seed.
    random = np.random.default_rng([seed, 1])
    spread_m = max(math.hypot(network.x.std(), network.y.std()), 1.0)
    if weights is None:
        weights = _hot_spots(network, spread_m, random)
    shares = np.cumsum(weights) / np.sum(weights)
    typical_m = min(TYPICAL_TRIP_M, spread_m)
    blocks = [_block(network, shares, typical_m, random) for _ in range(math.ceil(count / _BLOCK))]
    trips = pd.concat(blocks, ignore_index=True).head(count)
    gaps_ms = trips.pop("gap_ms")
    trips.insert(0, "time_ms", start_ms + gaps_ms.cumsum() - gaps_ms)
    trips.insert(0, "request_id", np.arange(1, count + 1))
    return trips


def _hot_spots(network: Network, spread_m: float, random: np.random.Generator) -> Floats:
    weights = np.full(len(network), (1 - HOT_SHARE) / len(network))
    for centre, share in zip(
        random.integers(len(network), size=HOT_SPOTS),
        random.dirichlet(np.full(HOT_SPOTS, 3.0)),
        strict=True,
    ):
        away_m = np.hypot(network.x - network.x[centre], network.y - network.y[centre])
        bump = np.exp(-0.5 * (away_m / (spread_m / 10)) ** 2)
        weights += HOT_SHARE * share * bump / bump.sum()
    return weights


def _block(
    network: Network, shares: Floats, typical_m: float, random: np.random.Generator
) -> pd.DataFrame:
    """Each trip goes to whichever of a few drawn nodes is nearest to its drawn length."""
    nodes = np.searchsorted(shares[:-1], random.random((_BLOCK, 1 + _CHOICES)), side="right")
    origin, choices = nodes[:, :1], nodes[:, 1:]
    choices = np.where(choices == origin, (choices + 1) % len(network), choices)
    away_m = np.hypot(
        network.x[choices] - network.x[origin], network.y[choices] - network.y[origin]
    )
    wanted_m = random.lognormal(math.log(typical_m), 0.55, (_BLOCK, 1))
    best = np.abs(np.log((away_m + 1) / wanted_m)).argmin(axis=1)
    return pd.DataFrame(
        {
            "gap_ms": random.exponential(1000 / TRIPS_A_SECOND, _BLOCK).astype(np.int64),
            "origin": origin[:, 0],
            "destination": choices[np.arange(_BLOCK), best],
        }
    )
