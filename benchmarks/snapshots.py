"""Copying, shrinking and explaining one decision of a large fleet, and one of a long schedule."""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import geoprune
from benchmarks.figures import Figure, run_command, seconds
from benchmarks.release import released_environment, released_tree
from geoprune import City, Run, Settings
from geoprune.snapshots import from_json, smallest, to_json

DECISIONS, REQUESTS = 7, 6_000

# Both versions run this, each in a process of its own.
_TO_DICT = f"""
import statistics, time, geoprune
run = geoprune.run(geoprune.load_city(), geoprune.Settings(requests={REQUESTS}))
times = []
for request_id in run.scenario.request_ids[{REQUESTS // 2} :: {REQUESTS // 2 // DECISIONS}]:
    began = time.perf_counter()
    geoprune.explain(run, request_id).to_dict()
    times.append(time.perf_counter() - began)
print(statistics.median(times[1:]))
"""


def snapshots(city: City, settings: Settings) -> Iterator[Figure]:
    yield from _copies(geoprune.run(city, settings))
    yield _beside_the_release()
    yield from _long_schedule()


def _copies(run: Run) -> Iterator[Figure]:
    ids = run.scenario.request_ids[len(run) // 2 :: max(len(run) // 2 // DECISIONS, 1)]
    copies = [run.snapshot(request_id) for request_id in ids]
    texts = [to_json(copy) for copy in copies]
    small = smallest(copies[0])

    def median_s(work: Callable[[Any], object], inputs: Iterable[Any]) -> float:
        """Without the first, which may compile."""
        return statistics.median([seconds(partial(work, one)) for one in inputs][1:])

    run_s = median_s(lambda id_: geoprune.explain(run, id_).to_dict(), ids)
    measured = {
        "Copying a decision, as text": median_s(lambda id_: to_json(run.snapshot(id_)), ids),
        "Shrinking a copy": median_s(smallest, copies),
        "Reading and explaining a copy": median_s(
            lambda text: geoprune.explain(from_json(text)).to_dict(), texts
        ),
        "Editing and deciding the smallest copy": median_s(
            lambda id_: small.replace(title=str(id_)).explanation(), ids
        ),
    }
    for name, took_s in measured.items():
        yield Figure(
            f"{name}, against explaining the run's {len(copies[0].vehicles):,} vehicles",
            f"{took_s / run_s:.2f} times",
            "a few seconds" if name.startswith("Shrinking") else "",
            f"{took_s:.3f} s and {run_s:.3f} s; median of {DECISIONS} decisions",
        )


def _beside_the_release() -> Figure:
    def median_s(**where: Any) -> float:
        command = [sys.executable, "-c", _TO_DICT]
        return float(subprocess.check_output(command, text=True, **where))

    then_s = median_s(cwd=released_tree(), env=released_environment())
    now_s = median_s(cwd=Path(__file__).parents[1])
    return Figure(
        "`explain(...).to_dict()` with 8,192 vehicles, against the release",
        f"{now_s / then_s:.2f} times",
        "at most 0.25",
        f"{now_s:.3f} s and {then_s:.3f} s; median of {DECISIONS} decisions on bundled Manhattan",
    )


def _long_schedule() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        options = "--vehicles", "1", "--requests", "300", "--max-wait", "86400", "--out", folder
        for _ in range(2):  # The first time compiles.
            _, run_s, run_mb = run_command(["run", *options])
            _, explain_s, explain_mb = run_command(["explain", folder, "357"])
    name = "`explain` against `run`, for one vehicle with 300 requests"
    method = f"{explain_s:.1f} s and {run_s:.1f} s"
    yield Figure(f"{name}: time", f"{explain_s / run_s:.1f} times", "at most 5", method)
    method = f"peaks of {explain_mb:.0f} MB and {run_mb:.0f} MB"
    yield Figure(f"{name}: memory", f"{explain_mb / run_mb:.1f} times", "at most 2", method)
