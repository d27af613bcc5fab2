"""How well our travel times fit the log's, and what a bad fit most likely comes from."""

from dataclasses import dataclass

import numpy as np
import scipy

from geoprune import wording
from geoprune.auditing.visits import halt_starts
from geoprune.compiled import Ints, Rows
from geoprune.simulation.scenario import Scenario

_BAD_SHARES = 0.1, 0.5
"""Of the median leg's time: a greater median, or 95th percentile, of the gaps is a bad fit."""
_HARMLESS_S = 5.0
_SAMPLE = 500


@dataclass(frozen=True)
class Fit:
    """Over the legs that were driven straight from one halt to the next."""

    legs: int = 0
    median_s: float | None = None
    """Of the gap between the log's time for a leg and ours, as is `p95_s`."""
    p95_s: float | None = None
    is_bad: bool = False
    likely_cause: str = ""

    @property
    def sentence(self) -> str:
        if self.median_s is None or self.p95_s is None:
            return "The log has no leg against which to check our travel times."
        legs = wording.count(self.legs, "leg")
        if self.p95_s == 0:
            return f"Our travel times match the log's, over {legs}."
        median, p95 = (wording.duration(1000 * gap_s) for gap_s in (self.median_s, self.p95_s))
        gaps = f"over {legs}, half differ by at most {median}, and 19 in 20 by at most {p95}."
        if not self.is_bad:
            return f"Our travel times fit the log's: {gaps}"
        return (
            f"Our travel times fit this log badly, so do not trust the findings: {gaps} "
            f"{self.likely_cause}"
        )


def fit_of(scenario: Scenario, visits: Rows, booked: np.ndarray) -> Fit:
    """`booked` marks the requests for whose pickup a vehicle may have waited."""
    if not len(visits):
        return Fit()
    starts = halt_starts(visits)
    halts = visits[starts]
    left_ms = np.maximum.reduceat(visits["departure_ms"], starts)[:-1]
    known_ms = np.minimum.reduceat(scenario.decided_ms[visits["request"]], starts)[1:]
    waits = np.logical_or.reduceat(booked[visits["request"]] & (visits["boarding"] > 0), starts)
    is_leg = (np.diff(halts["vehicle"]) == 0) & (np.diff(halts["node"]) != 0)
    is_leg &= (known_ms <= left_ms) & ~waits[1:]
    if not is_leg.any():
        return Fit()
    logged_ms = (halts["arrival_ms"][1:] - left_ms)[is_leg]
    ours_ms = scenario.times.between_each(halts["node"][:-1][is_leg], halts["node"][1:][is_leg])
    gaps_s = np.quantile(abs(logged_ms - ours_ms), [0.5, 0.95]).round() / 1000
    allowed_s = np.maximum(np.multiply(_BAD_SHARES, np.median(ours_ms) / 1000), _HARMLESS_S)
    is_bad = bool((gaps_s > allowed_s).any())
    cause = _likely_cause(scenario, logged_ms, ours_ms) if is_bad else ""
    return Fit(len(ours_ms), float(gaps_s[0]), float(gaps_s[1]), is_bad, cause)


def _likely_cause(scenario: Scenario, logged_ms: Ints, ours_ms: Ints) -> str:
    """A straight line through the legs tells a wrong speed from a wrong stop time."""
    settings, some = scenario.settings, slice(None, None, len(ours_ms) // _SAMPLE + 1)
    pace, extra_ms = float(np.median(logged_ms / ours_ms)), 0.0
    if len(np.unique(ours_ms[some])) > 2:
        pace, extra_ms = scipy.stats.siegelslopes(logged_ms[some], ours_ms[some])
    left_ms = np.median(abs(logged_ms - extra_ms - pace * ours_ms))
    causes = []
    if abs(pace - 1) > 0.05 and pace > 0:
        slower = f"The log's vehicles take {pace:.2f} times as long to drive"
        if settings.road_speeds:
            causes.append(f"{slower} as the network's speeds say, perhaps through traffic.")
        else:
            causes.append(f"{slower}: try --speed {settings.speed_kph / pace:.3g}.")
    if abs(extra_ms) > 1000 * _HARMLESS_S and settings.stop_ms + extra_ms > -1000:
        stop_s = max(settings.stop_ms + extra_ms, 0) / 1000
        causes.append(f"Its halts seem to take about {stop_s:.0f} s: try --stop-time {stop_s:.0f}.")
    if not causes or left_ms > _BAD_SHARES[0] * np.median(logged_ms):
        has_speeds = scenario.city.network.speed_kph is not None and not settings.road_speeds
        causes.append(
            "The gap varies from leg to leg, as with traffic, breaks, rounded times or other "
            f"streets{': try --road-speeds' if has_speeds else ''}."
        )
    return " ".join(causes)
