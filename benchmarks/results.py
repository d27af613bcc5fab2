"""Reporting on a run, against simulating it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import geoprune
from benchmarks.figures import Figure, added_mb, median_seconds
from geoprune import City, Run, Settings

SCARCE_VEHICLES = 400


def reporting(city: City, settings: Settings) -> Iterator[Figure]:
    run = geoprune.run(city, settings)
    tenth = geoprune.run(city, replace(settings, requests=len(run) // 10))
    scarce = geoprune.run(city, replace(settings, vehicles=SCARCE_VEHICLES))
    _whole_report(geoprune.run(city, replace(settings, vehicles=1, requests=20)))  # to compile
    simulate_s, headline_s, report_s, tenth_s, scarce_simulate_s, scarce_s = median_seconds(
        [
            partial(geoprune.run, city, settings),
            partial(_headline, run),
            partial(_whole_report, run),
            partial(_whole_report, tenth),
            partial(geoprune.run, city, scarce.scenario.settings),
            partial(_whole_report, scarce),
        ]
    )
    yield Figure(
        "Headline figures against simulating",
        f"{headline_s / simulate_s:.2f} times",
        "under 1",
        f"{headline_s:.2f} s and {simulate_s:.2f} s; median of 3",
    )
    for one, took_s, own_s in (run, report_s, simulate_s), (scarce, scarce_s, scarce_simulate_s):
        yield Figure(
            f"Whole report against simulating, {len(one.scenario.vehicles):,} vehicles",
            f"{took_s / own_s:.1f} times",
            "at most 5" if one is run else "at most 3",
            f"{took_s:.2f} s and {own_s:.2f} s: figures, funnel, time lines, hexagons, and the "
            f"causes of {len(one) - one.summary()['served']:,} unserved requests",
        )
    names = f"{len(run):,} requests against {len(tenth):,}"
    yield Figure(
        f"Report's time for {names}", f"{report_s / tenth_s:.1f} times", "at most 12", "median of 3"
    )
    whole_mb, tenth_mb = (added_mb(partial(_whole_report, one)) for one in (run, tenth))
    yield Figure(
        f"Report's memory for {names}",
        f"{whole_mb / tenth_mb:.1f} times",
        "at most 12",
        f"peak allocation, by tracemalloc: {whole_mb:.0f} MB and {tenth_mb:.0f} MB",
    )


def _headline(run: Run) -> object:
    return geoprune.report(replace(run)).figures  # A copy has worked nothing out yet.


def _whole_report(run: Run) -> object:
    results = geoprune.report(replace(run))
    over_time = results.requests_over_time(), results.waits_over_time(), results.fleet_over_time()
    return results.to_dict(), over_time, results.hexagons()
