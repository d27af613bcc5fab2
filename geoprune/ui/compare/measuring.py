"""Run a plan's cells from a page, with progress and a way to stop."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geoprune.errors import InputError
from geoprune.experiments.plan import Job, Plan
from geoprune.experiments.results import Finished, Sweep
from geoprune.experiments.sweeping import run_here
from geoprune.ui.state.address import choose, chosen, kept
from geoprune.ui.state.parameters import Parameter
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.text import progress_bar, say

_MAX_CELLS = 2_000
"""More than the largest sweep that the page offers, which could otherwise never finish."""


class CellStore:
    """The most recently finished cells. They hold numbers only, and no part of a city."""

    def __init__(self) -> None:
        self._cells: OrderedDict[Hashable, Finished] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, plan: Plan, job: Job) -> Finished | None:
        return self._cells.get(_key(plan, job))

    def put(self, plan: Plan, job: Job, result: Finished) -> None:
        with self._lock:
            self._cells[_key(plan, job)] = result
            self._cells.move_to_end(_key(plan, job))
            while len(self._cells) > _MAX_CELLS:
                self._cells.popitem(last=False)

    def forget(self, plan: Plan) -> None:
        with self._lock:
            for job in plan.jobs:
                self._cells.pop(_key(plan, job), None)

    def sweep(self, plan: Plan) -> Sweep:
        found = {job.cell: result for job in plan.jobs if (result := self.get(plan, job))}
        return replace(plan.empty, finished=found)


_EVERYONES = CellStore()


def measured(
    plan: Plan, live: LiveRun, controls: DeltaGenerator, start_label: str, wanted: Parameter[bool]
) -> Sweep:
    """Offer to run the plan, and return the cells that this browser has finished.

    It is run for as long as `wanted` is in the address, so a reload goes on, and a copied link
    works it out again. Any click ends the script at its next report of progress.
    """
    mine = kept("compare cells", CellStore)
    sweep = mine.sweep(plan)
    is_wanted = chosen(wanted)
    if is_wanted and sweep.missing:
        controls.button(
            "Stop measuring", icon=":material/stop:", on_click=choose, args=[{wanted: False}]
        )
        try:
            _finish(plan, live, mine)
        except InputError as error:
            say(error, "error")
            return mine.sweep(plan)
        st.rerun()

    def start() -> None:
        if not sweep.missing:
            mine.forget(plan)
            _EVERYONES.forget(plan)
        choose({wanted: True})

    label = "Measure again" if not sweep.missing else "Resume" if sweep.finished else start_label
    controls.button(label, type="primary" if sweep.missing else "secondary", on_click=start)
    return sweep


def _finish(plan: Plan, live: LiveRun, mine: CellStore) -> None:
    for job in plan.jobs:
        if result := mine.get(plan, job) or _EVERYONES.get(plan, job):
            mine.put(plan, job, result)
    jobs = plan.jobs_left(mine.sweep(plan))
    with progress_bar() as progress:
        live.whole(progress)  # Left to finish in the background, it would disturb the timings.
        for job, (_, result) in zip(jobs, run_here(plan.city, jobs, progress), strict=True):
            mine.put(plan, job, result)
            _EVERYONES.put(plan, job, result)


def _key(plan: Plan, job: Job) -> Hashable:
    return plan.empty.city_key, plan.empty.parameter.name, job.settings, job.cell.name, job.notes
