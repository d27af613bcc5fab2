"""What a visitor chose on the Compare page, as it stands in the address."""

from geoprune.experiments import parameters as swept
from geoprune.experiments.plan import SWEPT_PRUNERS
from geoprune.limits import MAX_TRIPS
from geoprune.pruning.registry import PrunerChoice, pruner_name
from geoprune.ui.state import sources, url
from geoprune.ui.state.parameters import Parameter, choice, choices, switch, whole

VIEWS = ONE_REQUEST, WHOLE_RUN, SWEEP = "One request", "Whole run", "Sweep"
SAVED_SWEEP = "Saved sweep"
OURS = "geoprune"

SIZE = whole("size", 1, MAX_TRIPS, 2_000)
SEEDS = whole("seeds", 1, 10, 1)
VARY = choice("vary", swept.PARAMETERS, "wait")
ALL_CHARTS = switch("all_charts")
# Other settings make another experiment, which should not start unasked.
_SCENARIO = ("city", "upload", *sorted(url.SETTING_NAMES))
RACING, SWEEPING = MEASURING = [switch(name, tied_to=_SCENARIO) for name in ("race", "sweep")]

_USUAL_RIVALS = {
    ONE_REQUEST: ("tshare",),
    WHOLE_RUN: ("greedy-grids", "tshare", "xhare", "road-reach", "radius", "brute-force"),
    SWEEP: SWEPT_PRUNERS[1:],
}


def rivals_in(view: str) -> Parameter[tuple[str, ...]]:
    """Until some are chosen, each view has its own. The operator's pruner is always among them."""
    own = [pruner_name(one) for one in [sources.offered_pruner()] if one not in (None, OURS)]
    usual = own if own and view == ONE_REQUEST else dict.fromkeys([*own, *_USUAL_RIVALS[view]])
    return choices("rivals", rival_names(), usual)


def rival_names() -> list[str]:
    return [name for name in sources.pruners() if name != OURS]


def with_ours(rivals: tuple[str, ...]) -> list[PrunerChoice]:
    """The names are only looked up: nothing from a browser is imported."""
    return [OURS, *map(sources.pruners().__getitem__, rivals)]
