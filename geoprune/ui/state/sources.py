"""What the server offers every visitor: cities, and what the operator gave on the command line."""

import threading
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import urlsplit

from geoprune.city import City
from geoprune.data import BUNDLED_CITIES
from geoprune.errors import InputError
from geoprune.pruning.registry import PRUNERS, PrunerChoice, pruner_name
from geoprune.settings import OBJECTIVES, Objective, Settings
from geoprune.simulation.run import Run
from geoprune.snapshots import Snapshot, named_city

if TYPE_CHECKING:
    from geoprune.auditing import Audit

SAVED_RUN, OWN_CITY = "run", "own"
USUAL_PRUNER = "geoprune"


class Tiles(NamedTuple):
    """The online basemap: an address with {z}, {x} and {y}, and whom to credit."""

    url: str
    credit: str


_tiles: list[Tiles] = []
_offered: "list[Run | Audit]" = []
_objective: list[Objective] = []
_pruner: list[PrunerChoice] = []
_snapshot: list[Snapshot] = []
_loading = threading.Lock()
_loaded: dict[str, City] = {}


def offer_run(run: "Run | Audit | None") -> None:
    """Make a run or an audit from the command line the one that visitors start on."""
    _offered[:] = [] if run is None else [run]


def offered_run() -> "Run | Audit | None":
    return _offered[0] if _offered else None


def offer_snapshot(snapshot: Snapshot | None) -> None:
    """Have a bare address open this in the Sandbox."""
    _snapshot[:] = [] if snapshot is None else [snapshot]


def offered_snapshot() -> Snapshot | None:
    return _snapshot[0] if _snapshot else None


def offer_objective(objective: Objective | None) -> None:
    """Make an objective from the command line the one that a bare address opens with."""
    _objective[:] = [] if objective is None else [objective]


def offered_objective() -> Objective:
    return _objective[0] if _objective else Settings.objective


def offer_pruner(pruner: PrunerChoice | None) -> None:
    """Make a pruner from the command line the one that a link means unless it names another."""
    _pruner[:] = [] if pruner is None else [pruner]


def offered_pruner() -> PrunerChoice | None:
    return _pruner[0] if _pruner else None


def usual_pruner(source: str) -> PrunerChoice:
    """What a link to this city means if it names none. A saved run keeps to what made it."""
    is_of_another = source == SAVED_RUN and _offered[0].pruner not in _pruner
    return _pruner[0] if _pruner and not is_of_another else USUAL_PRUNER


def offer_tiles(url: str | None, credit: str | None) -> None:
    """Name the basemap's server. Raises InputError."""
    if url is None or not credit:
        raise InputError(
            "Give both --tiles and --tiles-credit: a map must say whose tiles it shows."
        )
    try:
        is_web = urlsplit(url).scheme in ("http", "https") and bool(urlsplit(url).hostname)
    except ValueError:
        is_web = False
    if not (is_web and all(part in url for part in ("{z}", "{x}", "{y}"))):
        raise InputError(
            f'--tiles must be a web address with {{z}}, {{x}} and {{y}} in it, not "{url}".',
            option="--tiles",
        )
    _tiles[:] = [Tiles(url, credit)]


def tiles() -> Tiles | None:
    return _tiles[0] if _tiles else None


def objectives() -> dict[str, Objective]:
    """By their names in the URL. A visitor's text is only looked up here, and never imported."""
    saved = [run.scenario.settings.objective for run in _offered]
    known = *OBJECTIVES, *saved, *_objective
    return {Settings(objective=one).objective_name: one for one in known}


def pruners() -> dict[str, PrunerChoice]:
    """By their names in the URL, and like the objectives never imported."""
    return {pruner_name(one): one for one in (*PRUNERS, *_pruner)}


def titles() -> dict[str, str]:
    """The public cities by their names in the URL; the first is the default."""
    if (run := offered_run()) is None:
        return dict(BUNDLED_CITIES)
    kind = "Saved run" if isinstance(run, Run) else "Audit"
    return {SAVED_RUN: f"{kind}: {run.scenario.city.name}"} | BUNDLED_CITIES


def public_city(source: str) -> City:
    """Always the same object for a name, as runs are shared by the identity of their city."""
    if source == SAVED_RUN:
        return _offered[0].scenario.city
    with _loading:
        if source not in _loaded:
            _loaded[source] = named_city(source)
        return _loaded[source]


def public_name(city: City) -> str | None:
    """The city's name in the URL, or None if it is somebody's own."""
    if (run := offered_run()) is not None and run.scenario.city is city:
        return SAVED_RUN
    return next((source for source, known in _loaded.copy().items() if known is city), None)
