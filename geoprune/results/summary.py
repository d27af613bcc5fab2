"""Results as rows of words, the same on the page, on the command line and in the HTML report."""

from geoprune.explanation.reasons import STAGE_TITLES, Stage
from geoprune.explanation.unserved import CAUSE_MEANINGS, CAUSE_TITLES, Cause
from geoprune.results.difference import RunDifference
from geoprune.results.figures import FIGURES, FigureText
from geoprune.results.funnel import RunFunnel
from geoprune.results.results import Results
from geoprune.simulation.scenario import Scenario

Row = tuple[str, ...]

CAUSE_HEADS = "Unserved", "Cause", "What it means", "What would help"
STAGE_HEADS = "Stage", "Vehicles a request", "In all"
CHECK_HEADS = "Check", "Busy vehicles removed", "Share"

_SETTING_TITLES = {
    "capacity": "Seats",
    "max_wait_s": "Wait limit (s)",
    "detour": "Detour ratio",
    "speed_kph": "Driving speed (km/h)",
    "bound_speed_kph": "Bound speed (km/h)",
    "rate": "Requests a second",
    "stop_time_s": "Stop time (s)",
    "rebalance_s": "Rebalancing period (s)",
    "batch_s": "Batch (s)",
}


def figure_rows(results: Results) -> list[Row]:
    """Each figure's title, value and meaning."""
    return [
        (one.title, one.show(results.figures[key]), one.meaning) for key, one in FIGURES.items()
    ]


def cause_rows(results: Results) -> list[Row]:
    advice, counts = results.what_would_help(), results.unserved()
    return [
        (f"{counts[cause]:,}", CAUSE_TITLES[cause], CAUSE_MEANINGS[cause], advice[cause])
        for cause in map(Cause, counts)
    ]


def stage_rows(funnel: RunFunnel) -> list[Row]:
    return [
        (STAGE_TITLES[stage], f"{left / max(funnel.requests, 1):,.2f}", f"{left:,}")
        for stage, left in funnel.left.items()
    ]


def span_text(span_ms: tuple[int, int], scenario: Scenario) -> str:
    return "from {} to {}".format(*map(scenario.clock, span_ms))


def check_rows(funnel: RunFunnel) -> list[Row]:
    if not (busy := funnel.left[Stage.BUSY]):
        return []
    return [(name.capitalize(), f"{n:,}", f"{n / busy:.1%}") for name, n in funnel.removed.items()]


def side_by_side(first: Results, other: Results) -> list[Row]:
    """Each figure's and each cause's title, its two values, and the change."""
    pairs = [(one, first.figures[key], other.figures[key]) for key, one in FIGURES.items()]
    counts = first.unserved(), other.unserved()
    for cause in Cause:
        if cause in counts[0] | counts[1]:
            text = FigureText(cause, f"Unserved: {CAUSE_TITLES[cause].lower()}", "")
            pairs.append((text, counts[0].get(cause, 0), counts[1].get(cause, 0)))
    return [(one.title, one.show(a), one.show(b), one.show_change(a, b)) for one, a, b in pairs]


def setting_rows(difference: RunDifference) -> list[Row]:
    """Each setting that differs, and its two values."""
    changed = difference.changed_settings.items()
    return [setting_row(name, *pair) for name, pair in changed]


def setting_row(name: str, *values: object) -> Row:
    return _SETTING_TITLES.get(name, name.replace("_", " ").capitalize()), *map(
        _setting_text, values
    )


def _setting_text(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "default" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
