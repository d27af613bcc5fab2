"""The engine, through the public `run` and `explain`."""

import json
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import geoprune
from benchmarks.figures import Figure, added_mb, median_seconds, run_command, seconds
from geoprune import City, Run, Settings

RIDEPY_REQUESTS = 300


def speed(city: City, settings: Settings, ridepy_python: Path | None) -> Iterator[Figure]:
    run = geoprune.run(city, settings)
    count, dispatch = len(run), partial(geoprune.run, city)
    dispatch(replace(settings, requests=10), index="rtree")
    tenth, largest = replace(settings, requests=count // 10), replace(settings, vehicles=131_072)
    usual_s, tenth_s, largest_s = median_seconds(
        [partial(dispatch, one) for one in (settings, tenth, largest)]
    )
    size = f"{count:,} requests, {settings.vehicles:,} vehicles"
    yield Figure("Requests a second", f"{count / usual_s:,.0f}", "", f"{size}; median of 3")
    yield _against_ridepy(run, count / usual_s, ridepy_python)
    rtree_s = seconds(partial(dispatch, settings, index="rtree"))
    yield Figure(
        "Default index against R-trees",
        f"{rtree_s / usual_s:.1f} times",
        "at least 8",
        f"whole simulation: {usual_s:.2f} s and {rtree_s:.1f} s",
    )
    yield Figure(
        f"Time with 131,072 vehicles against {settings.vehicles:,}",
        f"{largest_s / usual_s:.2f} times",
        "at most 2",
        f"{largest_s:.2f} s, setting up the fleet included",
    )
    names = f"{count:,} requests against {count // 10:,}"
    yield Figure(f"Time for {names}", f"{usual_s / tenth_s:.1f} times", "at most 15", "median of 3")
    usual_mb, tenth_mb = (added_mb(partial(dispatch, one)) for one in (settings, tenth))
    yield Figure(
        f"Added memory for {names}",
        f"{usual_mb / tenth_mb:.1f} times",
        "at most 15",
        f"peak allocation inside run, by tracemalloc: {usual_mb:.0f} MB and {tenth_mb:.0f} MB",
    )
    yield from _looking_back(run)


def _against_ridepy(run: Run, per_second: float, python: Path | None) -> Figure:
    name, target = "Against RidePy", "at least 800; aim 3,000"
    if python is None:
        return Figure(name, "not measured", target, "give --ridepy-python")
    roads, vehicles = run.scenario.times.matrix().tocoo(), run.scenario.vehicles
    edge_s: dict[tuple[int, int], float] = {}
    for a, b, ms in zip(roads.row.tolist(), roads.col.tolist(), roads.data.tolist(), strict=True):
        ends = min(a, b), max(a, b)
        edge_s[ends] = min(ms / 1000, edge_s.get(ends, np.inf))
    columns = ["time_ms", "origin", "destination", "latest_pickup_ms", "latest_dropoff_ms"]
    requests = run.scenario.requests[columns][:RIDEPY_REQUESTS].tolist()
    problem = {
        "nodes": roads.shape[0],
        "edges": list(edge_s),
        "edge_s": list(edge_s.values()),
        "starts": vehicles["node"].tolist(),
        "seats": vehicles["capacity"].tolist(),
        "requests": [(t / 1000, s, e, lp / 1000, ld / 1000) for t, s, e, lp, ld in requests],
    }
    script = Path(__file__).with_name("ridepy_dispatch.py")
    result = json.loads(
        subprocess.check_output([python, script], input=json.dumps(problem).encode())
    )
    theirs = len(requests) / result["seconds"]
    return Figure(
        name,
        f"{per_second / theirs:,.0f} times",
        target,
        f"RidePy: {theirs:.1f} a second on the first {len(requests)} ({result['served']} served), "
        "same fleet and deadlines. Not like for like: its streets are all two-way, it prunes "
        "nothing, and it finds routes as it goes",
    )


def _looking_back(run: Run) -> Iterator[Figure]:
    ids = run.scenario.request_ids
    spread = np.linspace(len(run) // 10, len(run) - 1, 20).astype(int).tolist()
    geoprune.explain(run, ids[0]).to_dict()
    early, late = (
        statistics.median(seconds(partial(run.fleet_before, n)) for n in numbers * 10)
        for numbers in (spread[:3], spread[-3:])
    )
    yield Figure(
        "A late moment against an early one",
        f"{late / early:.2f} times",
        "about 1",
        f"looking up the fleet: {late * 1000:.1f} ms and {early * 1000:.1f} ms",
    )

    def explain_all(number: int) -> object:
        return geoprune.explain(run, ids[number]).to_dict()

    yield Figure(
        f"Explaining a request with {len(run.scenario.vehicles):,} vehicles",
        f"{statistics.median(seconds(partial(explain_all, n)) for n in spread):.3f} s",
        "about 0.2 s or less",
        "every vehicle's verdict, message and stops; median of 20 requests",
    )


def commands(files: list[str], large_files: list[str]) -> Iterator[Figure]:
    """Whole commands in processes of their own."""
    output, _, peak_mb = run_command(["run", *files, "--json"])
    requests = json.loads(output)["requests"]
    yield Figure(
        "Memory for all the trips",
        f"{peak_mb:,.0f} MB",
        "under 1,500 MB",
        f"peak resident size of `geoprune run`, {requests:,} requests",
    )
    with tempfile.TemporaryDirectory() as cache:
        starts_s = []
        for _ in range(2):
            output, took_s, _ = run_command(["run", *large_files, "--json"], GEOPRUNE_CACHE=cache)
            starts_s.append(took_s - json.loads(output)["seconds"]["simulate"])
    yield Figure(
        "Second start against first",
        f"{starts_s[0] / starts_s[1]:.1f} times",
        "at least 5",
        f"the larger city's whole command less its simulation: {starts_s[0]:.1f} s with an "
        f"empty cache, then {starts_s[1]:.1f} s",
    )
