"""What results are made from: our own run, or another dispatcher's as an audit rebuilt it."""

from collections.abc import Iterable, Iterator
from typing import Any, Protocol

import pandas as pd

from geoprune.compiled import Rows
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.progress import Progress
from geoprune.simulation.outcomes import Outcomes
from geoprune.simulation.run import Run
from geoprune.simulation.scenario import Scenario

OFF_DUTY_MS = 1 << 59
"""A vehicle that is off duty, and yet in a replayed fleet, is free only from this time."""


class LoggedService(Protocol):
    """It has no log of schedules. What it shares with a Run has the same meaning."""

    @property
    def scenario(self) -> Scenario: ...

    @property
    def pruner(self) -> str: ...

    @property
    def has_feasible_counts(self) -> bool: ...

    @property
    def decisions(self) -> Rows: ...

    @property
    def outcomes(self) -> Outcomes: ...

    @property
    def stretches(self) -> Rows: ...

    @property
    def stops_made(self) -> Rows: ...

    def __len__(self) -> int: ...

    def requests_table(self, numbers: Any = ...) -> pd.DataFrame: ...

    def replay(self, numbers: Iterable[int]) -> Iterator[tuple[Request, Fleet]]: ...

    def unserved_causes(self, progress: Progress) -> pd.DataFrame: ...


Service = Run | LoggedService


def stops_made(service: Service) -> Rows:
    """The STOP rows of the pickups and drop-offs, by vehicle and then in order."""
    return service.history.stops_made if isinstance(service, Run) else service.stops_made
