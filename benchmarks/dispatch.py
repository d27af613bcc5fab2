"""The engine beside the release, and the cost of each rule that the paper does not have."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest import mock

import numpy as np

import geoprune
from benchmarks.figures import Figure, added_mb, median_seconds, seconds
from benchmarks.release import RELEASE, released_environment, released_tree
from geoprune import City, Settings
from geoprune.settings import OBJECTIVES, REALISTIC_SERVICE
from geoprune.simulation import batches
from geoprune.simulation.dispatch import Simulation, warm_up
from geoprune.simulation.scenario import prepare

REPEATS = 5
BRUTE_FORCE_REQUESTS = 10_000
_VARIANTS: dict[str, tuple[dict[str, Any], str]] = {
    "30 s stops, the strict detour and rebalancing each minute": (
        REALISTIC_SERVICE,
        f"at most 2 times {RELEASE}",
    ),
    "Objective `wait`": ({"objective": "wait"}, "at most 1.5 times the defaults"),
    "Objective `rider-time`": ({"objective": "rider-time"}, "at most 1.5 times the defaults"),
    "10 s batches": ({"batch_s": 10}, "at most 3 times the defaults"),
}

# For each line of settings that it is sent, it answers with the time and a digest of the decisions.
_WORKER = """
import hashlib, json, sys, time, geoprune
city = geoprune.open_city(sys.argv[1])
for line in sys.stdin:
    began = time.perf_counter()
    run = geoprune.run(city, geoprune.Settings(**json.loads(line)))
    took_s = time.perf_counter() - began
    decided = run.decisions[["added_ms", "vehicle", "busy", "candidates"]].tolist()
    print(json.dumps([took_s, hashlib.sha256(repr(decided).encode()).hexdigest()]), flush=True)
"""


def beside_the_release(city: City, window: dict[str, Any]) -> Iterator[Figure]:
    """Two processes take turns, so that a slow spell of the machine hits them alike."""
    with ExitStack() as stack:
        file = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "city.zip"
        geoprune.save_city(city, file)
        start = partial(
            subprocess.Popen,
            [sys.executable, "-c", _WORKER, str(file)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        released = stack.enter_context(start(cwd=released_tree(), env=released_environment()))
        ours = stack.enter_context(start())
        jobs = [(released, {}), (ours, {}), *((ours, more) for more, _ in _VARIANTS.values())]
        for worker, more in jobs:
            _ask(worker, window | more | {"requests": 100})
        rounds = [[_ask(worker, window | more) for worker, more in jobs] for _ in range(REPEATS)]
    released_s, usual_s, *variants_s = (
        statistics.median(took_s for took_s, _ in answers) for answers in zip(*rounds, strict=True)
    )
    same = "the same" if rounds[0][0][1] == rounds[0][1][1] else "DIFFERENT"
    yield Figure(
        f"Rate against {RELEASE}",
        f"{released_s / usual_s:.2f} times",
        "at least 1.3; aim 2",
        f"{usual_s:.2f} s and {released_s:.2f} s, median of {REPEATS}; {same} decisions and "
        "counts of candidates",
    )
    for (name, (_, target)), took_s in zip(_VARIANTS.items(), variants_s, strict=True):
        ratios = f"{took_s / usual_s:.1f} times the defaults, {took_s / released_s:.2f} times"
        yield Figure(name, f"{ratios} {RELEASE}", target, f"{took_s:.2f} s")
    batches = Settings(**window, batch_s=10)
    usual_mb, largest_mb = (
        added_mb(partial(geoprune.run, city, replace(batches, vehicles=vehicles)))
        - added_mb(partial(geoprune.run, city, replace(batches, vehicles=vehicles, batch_s=0)))
        for vehicles in (batches.vehicles, 131_072)
    )
    yield Figure(
        "Memory that 10 s batches add",
        f"{usual_mb:.1f} MB; {largest_mb:.1f} MB with 131,072 vehicles",
        "follows the pairs, not the fleet",
        "peak allocation by tracemalloc, less that of the same run without batches",
    )


def _ask(worker: Any, settings: dict[str, Any]) -> tuple[float, str]:
    print(json.dumps(settings), file=worker.stdin, flush=True)
    took_s, digest = json.loads(worker.stdout.readline())
    return took_s, digest


def starts() -> Iterator[Figure]:
    """A whole command, with an empty cache and then with a full one."""
    command = [sys.executable, "-m", "geoprune", "run", "--requests", "100", "--json"]
    places: list[dict[str, Any]] = [{}, {"cwd": released_tree()}]
    environments = [dict(os.environ), released_environment()]

    def start(version: int, cache: str) -> None:
        environment = environments[version] | {"GEOPRUNE_CACHE": f"{cache}/{version}"}
        subprocess.run(command, check=True, capture_output=True, env=environment, **places[version])

    firsts = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            both = [partial(start, version, cache) for version in (0, 1)]
            firsts.append([seconds(one) for one in both])
            later = median_seconds(both, REPEATS)
    first = [statistics.median(times) for times in zip(*firsts, strict=True)]
    for name, (ours_s, released_s) in ("first", first), ("later", later):
        yield Figure(
            f"A {name} start against {RELEASE}",
            f"{ours_s / released_s:.2f} times",
            "at most 1",
            f"`geoprune run --requests 100`: {ours_s:.1f} s and {released_s:.1f} s",
        )


def dispatchers(city: City, settings: Settings) -> Iterator[Figure]:
    """What each dispatcher achieves, and what pruning spares it."""
    fewer = min(BRUTE_FORCE_REQUESTS, len(city.trips))
    variants = {name: more for name, (more, _) in _VARIANTS.items()}
    for name, more in {"Objective `driving`": {}, **variants}.items():
        whole, part = replace(settings, **more), replace(settings, **more, requests=fewer)
        summary = geoprune.run(city, whole).summary()
        geoprune.run(city, replace(part, requests=10), pruner="brute-force")
        ours_s, everyone_s = (
            seconds(partial(geoprune.run, city, part, pruner=pruner))
            for pruner in ("geoprune", "brute-force")
        )
        yield Figure(
            f"{name}, against brute force",
            f"{everyone_s / ours_s:.0f} times",
            "",
            f"on the first {fewer:,} requests. Of all: {summary['served']:,} served, "
            f"{summary['mean_wait_s']:.1f} s wait, {summary['total_driving_s'] / 3600:,.0f} h of "
            f"driving, {summary['mean_busy']:,.0f} busy, {summary['mean_candidates']:.0f} kept",
        )


def best_first(city: City, settings: Settings) -> Iterator[Figure]:
    """Whole runs against GeoPrune's, and matching time against the rivals that lose vehicles."""
    pruners = "geoprune", "best-first"
    for objective in OBJECTIVES:
        one = replace(settings, objective=objective)
        runs = [geoprune.run(city, one, pruner=name) for name in pruners]
        theirs_s, ours_s = median_seconds(
            [partial(geoprune.run, city, one, pruner=n) for n in pruners]
        )
        kept = " and ".join(f"{run.summary()['mean_candidates']:.1f}" for run in reversed(runs))
        same = "the same" if np.array_equal(runs[0].log, runs[1].log) else "DIFFERENT"
        yield Figure(
            f"`best-first` against `geoprune`, under `{objective}`",
            f"{theirs_s / ours_s:.2f} times as fast",
            "at least 1" if objective == "driving" else "at least 2.2; aim 3",
            f"{ours_s:.2f} s and {theirs_s:.2f} s, median of 3; {kept} kept; {same} decisions",
        )
    scenario, racers = prepare(city, settings), ("best-first", "xhare", "radius")
    for name in racers:
        warm_up(name)
    costs = [Simulation(scenario, pruner=name, time_all=True).finish().costs for name in racers]
    ours_s, xhare_s, radius_s = (cost.prune_s + cost.select_s for cost in costs)
    yield Figure(
        "Matching time of `best-first` under `driving`",
        f"{ours_s / xhare_s:.1f} times Xhare's, {ours_s / radius_s:.1f} times `radius`'s",
        "aim 1",
        f"pruning and selection in the plain loop, once each: {ours_s:.2f} s",
    )


def large_batches() -> Iterator[Figure]:
    """One batch of many requests on the bundled Manhattan, whose pairs grow with the requests."""
    city, rush = geoprune.load_city(), Settings(rate=100, batch_s=60)
    geoprune.run(city, replace(rush, requests=50))
    solve, pairs, each_us = batches.assign, [0], []

    def counting(counts: Any, *rest: Any) -> Any:
        pairs.append(int(counts.sum()))
        return solve(counts, *rest)

    for count in 1_500, 3_000, 6_000:
        with mock.patch.object(batches, "assign", counting):
            took_s = seconds(partial(geoprune.run, city, replace(rush, requests=count)))
        each_us.append(took_s / pairs[-1] * 1e6)
        yield Figure(
            f"Time a pair, in a batch of {count:,}",
            f"{each_us[-1] / each_us[0]:.1f} times that of 1,500",
            "about 1",
            f"{pairs[-1]:,} pairs in {took_s:.1f} s",
        )
    began = perf_counter()
    try:
        geoprune.run(city, replace(rush, rate=1_000))
    except geoprune.LimitError:
        outcome = "refused"
    else:
        outcome = "NOT refused"
    yield Figure(
        "A batch of all the trips",
        f"{outcome} in {perf_counter() - began:.1f} s",
        "refused within seconds",
        f"{len(city.trips):,} requests",
    )
