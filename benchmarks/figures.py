"""A measured figure, and the ways of measuring that several benchmarks share."""

import os
import platform
import statistics
import subprocess
import sys
import tracemalloc
from collections.abc import Callable, Sequence
from importlib.metadata import version
from time import perf_counter
from typing import NamedTuple

import psutil


class Figure(NamedTuple):
    name: str
    value: str
    target: str
    method: str


def seconds(work: Callable[[], object]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def median_seconds(works: Sequence[Callable[[], object]], repeats: int = 3) -> list[float]:
    """Each one's median. They take turns, so that a slow spell of the machine hits them alike."""
    rounds = [[seconds(work) for work in works] for _ in range(repeats)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def added_mb(work: Callable[[], object]) -> float:
    """The peak of what the work allocates."""
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def run_command(arguments: Sequence[str], **environment: str) -> tuple[str, float, float]:
    """The output, the seconds and the peak megabytes of one `geoprune` command."""
    # A child's peak starts at its parent's size, so a small process stands between the two.
    launcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [sys.executable, "-c", launcher, sys.executable, "-m", "geoprune", *arguments]
    began = perf_counter()
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment)
    if done.returncode:
        sys.exit(done.stderr)
    output, peak = done.stdout.rstrip().rsplit("\n", 1)
    return (
        output,
        perf_counter() - began,
        int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6,
    )


def machine() -> str:
    packages = ", ".join(f"{name} {version(name)}" for name in ("numba", "streamlit", "rtree"))
    return (
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"{psutil.virtual_memory().total / 2**30:.0f} GiB, load {psutil.getloadavg()[0]:.1f}; "
        f"Python {platform.python_version()}, {packages}"
    )
