"""Print every figure as a Markdown table, with the machine and the method."""

import argparse
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

import geoprune
from benchmarks import audits, compiler, dispatch, engine, results
from benchmarks.classroom import classroom
from benchmarks.figures import Figure, machine
from benchmarks.page import page
from benchmarks.pictures import pictures
from benchmarks.sandbox import sandbox
from benchmarks.snapshots import snapshots


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--network", help="streets to use in place of the bundled Manhattan")
    parser.add_argument("--trips")
    parser.add_argument("--start")
    parser.add_argument("--requests", type=int, default=60_000)
    parser.add_argument("--large-network", help="for the second start, in place of Coquimbo")
    parser.add_argument("--large-trips")
    parser.add_argument("--ridepy-python", type=Path, help="a Python that has RidePy installed")
    options = argparse.Namespace()
    parts = _parts(options)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.parse_args(namespace=options)
    print(f"{machine()}\n\n| Figure | Measured | Target | Method |\n|---|---|---|---|")
    try:
        for name in options.only:
            for figure in parts[name]():
                print(f"| {' | '.join(figure)} |", flush=True)
    except geoprune.InputError as error:
        parser.error(str(error))


def _parts(options: argparse.Namespace) -> dict[str, Callable[[], Iterator[Figure]]]:
    """By name. None reads the options before it is called."""

    def window() -> dict[str, Any]:
        return {"start": options.start, "requests": options.requests}

    @cache
    def workload() -> tuple[geoprune.City, geoprune.Settings]:
        streets = options.network or geoprune.load_city()
        return geoprune.read_city(streets, options.trips, **window()), geoprune.Settings(**window())

    return {
        "engine": lambda: engine.speed(*workload(), options.ridepy_python),
        "release": lambda: dispatch.beside_the_release(workload()[0], window()),
        "starts": dispatch.starts,
        "compiler": compiler.compiler,
        "dispatchers": lambda: dispatch.dispatchers(*workload()),
        "best-first": lambda: dispatch.best_first(*workload()),
        "batches": dispatch.large_batches,
        "snapshots": lambda: snapshots(*workload()),
        "audits": lambda: audits.audits(*workload()),
        "results": lambda: results.reporting(*workload()),
        "commands": lambda: engine.commands(
            _files(options.network, options.trips, "manhattan"),
            _files(options.large_network, options.large_trips, "coquimbo"),
        ),
        "pictures": pictures,
        "page": page,
        "sandbox": sandbox,
        "classroom": classroom,
    }


def _files(network: str | None, trips: str | None, city: str) -> list[str]:
    streets = ["--network", network] if network else ["--city", city]
    return streets + (["--trips", trips] if trips else [])


if __name__ == "__main__":
    main()
