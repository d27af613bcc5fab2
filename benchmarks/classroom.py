"""Twenty visitors on one server. Times are the server's answers, without a browser's drawing."""

import statistics
from collections.abc import Iterator
from typing import Any

import psutil

from benchmarks.figures import Figure
from tests.browser.classroom import Student, attend
from tests.browser.driver import serve

_STEPS = 15
_LARGEST = "vehicles=131072&capacity=20&max_wait=1200&detour=2&rate=10&time=1"


def classroom() -> Iterator[Figure]:
    with serve() as server:
        attend(server.url, [""], 3, pause_s=1)
        yield _step_times(
            "One visitor", attend(server.url, [""], _STEPS, 0.2), "the usual settings"
        )
        sizes_mb = []
        for lesson in range(8):
            queries = [""] * 10 + [f"vehicles={300 + 10 * lesson + own}" for own in range(10)]
            pause_s = 1 if lesson == 0 else 0
            students = attend(server.url, queries, _STEPS, pause_s)
            sizes_mb.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
            if lesson < 2:
                pace = "a second between steps" if pause_s else "no pause between steps"
                method = "ten have settings of their own, which are being simulated meanwhile"
                yield _step_times(f"20 visitors, {pace}", students, method)
        sizes = ", ".join(f"{size:.0f}" for size in sizes_mb)
        yield Figure("Server memory", f"{sizes} MB", "levels off", "after each of 8 such classes")
    with serve() as server:
        attend(server.url, [""], 3, pause_s=1)
        with Student(server.url, _LARGEST):
            students = attend(server.url, [""], _STEPS, 0.2)
        yield _step_times("One visitor beside the largest run", students, _LARGEST)


def _step_times(name: str, students: list[Any], method: str) -> Figure:
    times_s = [took_s for student in students for took_s in student.step_s]
    value = f"median {statistics.median(times_s):.3f} s, worst {max(times_s):.2f} s"
    return Figure(name, value, "", method)
