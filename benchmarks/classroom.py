"""Twenty visitors on one server. Times are the server's answers, without a browser's drawing."""

import statistics
from collections.abc import Iterator
from typing import Any

import psutil

from benchmarks.figures import Figure
from benchmarks.release import RELEASE, released_environment, released_tree
from tests.browser.classroom import Student, attend
from tests.browser.driver import serve

_STEPS, _LESSONS = 15, 8
_USUAL = "vehicles=2000"
_LARGEST = "vehicles=131072&capacity=20&max_wait=1200&detour=2&rate=10&time=1"


def classroom() -> Iterator[Figure]:
    with serve(env=released_environment(), cwd=released_tree()) as server:
        attend(server.url, [_USUAL], 3, pause_s=1)
        released = attend(server.url, _queries(0), _STEPS, pause_s=1)
        released_mb = _resident_mb(server)
    with serve() as server:
        attend(server.url, [_USUAL], 3, pause_s=1)
        students, sizes_mb = attend(server.url, _queries(0), _STEPS, 1), [_resident_mb(server)]
        yield Figure(
            f"20 visitors, a second between steps, against {RELEASE}",
            f"{_median_s(students) / _median_s(released):.2f} times",
            "at most 1.2",
            "about 2,000 vehicles; ten have runs of their own: "
            f"{_step_times(students)}, and {_step_times(released)}",
        )
        yield Figure(
            f"Server memory after that, against {RELEASE}",
            f"{sizes_mb[0] / released_mb:.2f} times",
            "at most 1",
            f"resident: {sizes_mb[0]:.0f} MB and {released_mb:.0f} MB",
        )
        for lesson in range(1, _LESSONS):
            students = attend(server.url, _queries(lesson), _STEPS)
            sizes_mb.append(_resident_mb(server))
        yield Figure("20 visitors, no pause between steps", _step_times(students), "", "")
        sizes = ", ".join(f"{size:.0f}" for size in sizes_mb)
        yield Figure("Server memory", f"{sizes} MB", "levels off", f"after {_LESSONS} classes")
    with serve() as server:
        attend(server.url, [_USUAL], 3, pause_s=1)
        yield Figure("One visitor", _step_times(attend(server.url, [_USUAL], _STEPS, 0.2)), "", "")
        with Student(server.url, _LARGEST):
            students = attend(server.url, [_USUAL], _STEPS, 0.2)
        yield Figure("One visitor beside the largest run", _step_times(students), "", _LARGEST)


def _queries(lesson: int) -> list[str]:
    return [_USUAL] * 10 + [f"vehicles={2001 + 10 * lesson + own}" for own in range(10)]


def _resident_mb(server: Any) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def _median_s(students: list[Student]) -> float:
    return statistics.median(took_s for student in students for took_s in student.step_s)


def _step_times(students: list[Student]) -> str:
    worst_s = max(max(student.step_s) for student in students)
    return f"median {_median_s(students):.3f} s, worst {worst_s:.2f} s"
