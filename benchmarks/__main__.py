"""Print every figure as a Markdown table, with the machine and the method."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import geoprune
from benchmarks import dispatch, engine, results
from benchmarks.classroom import classroom
from benchmarks.figures import Figure, machine
from benchmarks.page import page

PARTS = "engine", "release", "starts", "dispatchers", "results", "commands", "page", "classroom"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--network", help="streets to use in place of the bundled Manhattan")
    parser.add_argument("--trips")
    parser.add_argument("--start")
    parser.add_argument("--requests", type=int, default=60_000)
    parser.add_argument("--large-network", help="for the second start, in place of Coquimbo")
    parser.add_argument("--large-trips")
    parser.add_argument("--ridepy-python", type=Path, help="a Python that has RidePy installed")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    print(f"{machine()}\n\n| Figure | Measured | Target | Method |\n|---|---|---|---|")
    try:
        for figure in _measure(options):
            print(f"| {' | '.join(figure)} |", flush=True)
    except geoprune.InputError as error:
        parser.error(str(error))


def _measure(options: argparse.Namespace) -> Iterator[Figure]:
    if {"engine", "release", "dispatchers", "results"} & set(options.only):
        window = {"start": options.start, "requests": options.requests}
        city = geoprune.read_city(options.network or geoprune.load_city(), options.trips, **window)
    if "engine" in options.only:
        yield from engine.speed(city, geoprune.Settings(**window), options.ridepy_python)
    if "release" in options.only:
        yield from dispatch.beside_the_release(city, window)
    if "starts" in options.only:
        yield from dispatch.starts()
    if "dispatchers" in options.only:
        yield from dispatch.dispatchers(city, geoprune.Settings(**window))
    if "results" in options.only:
        yield from results.reporting(city, geoprune.Settings(**window))
    if "commands" in options.only:
        yield from engine.commands(
            _files(options.network, options.trips, "manhattan"),
            _files(options.large_network, options.large_trips, "coquimbo"),
        )
    if "page" in options.only:
        yield from page()
    if "classroom" in options.only:
        yield from classroom()


def _files(network: str | None, trips: str | None, city: str) -> list[str]:
    streets = ["--network", network] if network else ["--city", city]
    return streets + (["--trips", trips] if trips else [])


if __name__ == "__main__":
    main()
