"""How did it go: a run's figures, and what each of them means."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geoprune.compiled import Floats, Ints
from geoprune.fleet.state import Activity

Figures = dict[str, float | None]

_NOTHING = "–"


class FigureText(NamedTuple):
    """One of the figures: its key in `report --json`, and its words."""

    key: str
    title: str
    meaning: str
    format: str = ",.0f"
    unit: str = ""

    def show(self, value: float | None) -> str:
        return _NOTHING if value is None else _with_minus(f"{value:z{self.format}}{self.unit}")

    def show_change(self, before: float | None, after: float | None) -> str:
        if before is None or after is None:
            return _NOTHING
        if before == after:
            return "same"
        size = self.show(abs(after - before))
        change = size if size == self.show(0) else f"{'+' if after > before else '−'}{size}"
        return change.replace("%", " points")


def _seconds(key: str, title: str, meaning: str) -> FigureText:
    return FigureText(key, title, meaning, unit=" s")


def _share(key: str, title: str, meaning: str) -> FigureText:
    return FigureText(key, title, meaning, ".1%")


def _km(key: str, title: str, meaning: str) -> FigureText:
    return FigureText(key, title, meaning, ",.1f", " km")


FIGURES = {
    figure.key: figure
    for figure in (
        FigureText("requests", "Requests", "Trips asked for."),
        FigureText("served", "Requests served", "Requests that a vehicle took."),
        _share("served_share", "Served", "The share of requests that a vehicle took."),
        _seconds("mean_wait_s", "Mean wait", "From request to pickup, over served requests."),
        _seconds("p90_wait_s", "Wait, 90th percentile", "Nine in ten waited no longer than this."),
        _seconds("mean_ride_s", "Mean ride", "From pickup to drop-off."),
        _seconds("p90_ride_s", "Ride, 90th percentile", "Nine in ten rode no longer than this."),
        _share("mean_detour", "Mean detour", "How much longer a ride took than going direct."),
        _share("p90_detour", "Detour, 90th percentile", "Nine in ten had no larger a detour."),
        _share("shared_share", "Shared rides", "Rides that had another party on board for a time."),
        _km("vehicle_km", "Distance driven", "By the whole fleet, along the roads."),
        _km("empty_km", "Distance empty", "Driven with nobody on board."),
        _km("rebalancing_km", "Distance rebalancing", "The empty part that rebalancing caused."),
        _share("empty_share", "Driven empty", "The share of the distance with nobody on board."),
        _km("passenger_km", "Distance ridden", "Added up over every rider."),
        _km("direct_km", "Distance if alone", "Every served rider's direct route, added up."),
        FigureText(
            "mean_occupancy", "Mean occupancy", "Riders on board, over all distance driven.", ".2f"
        ),
        _km("saved_km", "Distance saved", "The distance if alone, less the distance driven."),
        _share("saved_share", "Driving saved", "Against every served rider driving alone."),
    )
}

HEADLINES = (
    *("served_share", "mean_wait_s", "mean_ride_s", "mean_detour", "shared_share"),
    *("vehicle_km", "empty_share", "mean_occupancy", "saved_share"),
)


def ride_figures(rides: pd.DataFrame) -> Figures:
    """A figure that has nothing to go on is None."""
    served = rides[rides["served"]]
    figures: Figures = {
        "requests": len(rides),
        "served": len(served),
        "served_share": _ratio(len(served), len(rides)),
        "shared_share": _ratio(served["shared"].sum(), len(served)),
    }
    for name in ("wait_s", "ride_s", "detour"):
        values = served[name].to_numpy()
        figures[f"mean_{name}"] = _ratio(values.sum(), len(values))
        figures[f"p90_{name}"] = float(np.percentile(values, 90)) if len(values) else None
    return figures


def distance_figures(
    rides: pd.DataFrame, stretches: pd.DataFrame, span_ms: tuple[int, int] | None
) -> Figures:
    """A drive or a ride that crosses an end of the span counts by its time within it."""
    km = (
        stretches["metres"]
        / 1000
        * _share_within(stretches["start_ms"], stretches["end_ms"], span_ms)
    )
    served = rides[rides["served"]]
    ridden = _share_within(served["pickup_ms"], served["dropoff_ms"], span_ms)
    vehicle_km, empty_km = float(km.sum()), float(km[stretches["onboard"] == 0].sum())
    passenger_km = float((km * stretches["onboard"]).sum())
    direct_km = float((served["direct_m"] * served["passengers"] * ridden).sum()) / 1000
    return {
        "vehicle_km": vehicle_km,
        "empty_km": empty_km,
        "rebalancing_km": float(km[stretches["activity"] == Activity.REBALANCING].sum()),
        "empty_share": _ratio(empty_km, vehicle_km),
        "passenger_km": passenger_km,
        "direct_km": direct_km,
        "mean_occupancy": _ratio(passenger_km, vehicle_km),
        "saved_km": direct_km - vehicle_km,
        "saved_share": _ratio(direct_km - vehicle_km, direct_km),
    }


def _share_within(start_ms: Ints, end_ms: Ints, span_ms: tuple[int, int] | None) -> Floats | float:
    if span_ms is None:
        return 1.0
    return (np.clip(end_ms, *span_ms) - np.clip(start_ms, *span_ms)) / (end_ms - start_ms)


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None


def _with_minus(number: str) -> str:
    return number.replace("-", "−")
