"""Run a plan's cells from a page, with progress and a way to stop."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from geoprune.experiments.plan import Job, Plan
from geoprune.experiments.results import Finished, Sweep
from geoprune.experiments.sweeping import run_here
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.text import progress_bar

QUICK_REQUESTS = 2_000
_SIZES = (500, QUICK_REQUESTS, 10_000, 60_000)
_MAX_CELLS = 500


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


def choose_size(live: LiveRun, *, disabled: bool = False) -> int:
    """How many of the visitor's requests each run dispatches."""
    sizes = [*(size for size in _SIZES if size < live.total), live.total]
    return st.selectbox(
        "Requests in each run",
        sizes,
        index=sizes.index(min(QUICK_REQUESTS, live.total)),
        format_func=lambda size: f"all {size:,}" if size == live.total else f"the first {size:,}",
        disabled=disabled,
        width=170,
        key=f"compare_size_{live.total}",
        persist_state="session",
    )


def measured(plan: Plan, live: LiveRun, controls: DeltaGenerator, start_label: str) -> Sweep:
    """Offer to run the plan, and return the cells that this visitor has finished.

    Any click ends the script at its next report of progress, and that is all that Stop does.
    """
    mine: CellStore = st.session_state.setdefault("compare_cells", CellStore())
    sweep, place = mine.sweep(plan), controls.empty()
    label = "Measure again" if not sweep.missing else "Resume" if sweep.finished else start_label
    if place.button(label, type="primary" if sweep.missing else "secondary"):
        place.button("Stop measuring", icon=":material/stop:")
        if not sweep.missing:
            mine.forget(plan)
            _EVERYONES.forget(plan)
        _finish(plan, live, mine)
        st.rerun()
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
