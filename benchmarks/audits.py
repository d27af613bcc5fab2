"""Auditing a run's own log, against simulating it."""

import json
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from playwright.sync_api import sync_playwright

import geoprune
from benchmarks.figures import Figure, median_seconds, run_command
from benchmarks.page import opened, step_s
from geoprune import City, Run, Settings, auditing
from geoprune.data import save_city
from tests.browser.driver import launch_chromium, serve

STEPS = 16


def audits(city: City, settings: Settings) -> Iterator[Figure]:
    run = geoprune.run(city, settings)
    tenth = geoprune.run(city, replace(settings, requests=len(run) // 10))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        whole_log, tenth_log = (
            _write_log(run, folder / "whole"),
            _write_log(tenth, folder / "tenth"),
        )
        audit = partial(auditing.audit, network=city, fleet=folder / "whole/fleet.parquet")
        audit(tenth_log)  # to compile
        simulate_s, audit_s, tenth_s = median_seconds(
            [
                partial(geoprune.run, city, settings),
                partial(audit, whole_log),
                partial(audit, tenth_log),
            ]
        )
        yield Figure(
            "Auditing a run's log against simulating it",
            f"{audit_s / simulate_s:.1f} times",
            "at most 10",
            f"{audit_s:.2f} s and {simulate_s:.2f} s, with the log read from Parquet; median of 3",
        )
        yield Figure(
            f"An audit's time for {len(run):,} requests against {len(tenth):,}",
            f"{audit_s / tenth_s:.1f} times",
            "about 10",
            "median of 3",
        )
        yield _memory(city, len(run), folder)
        yield _steps(folder, run.scenario.request_id(len(run) // 2))


def _write_log(run: Run, folder: Path) -> Path:
    folder.mkdir()
    geoprune.report(run).vehicles_table().to_parquet(folder / "fleet.parquet")
    run.requests_table().to_parquet(folder / "log.parquet")
    return folder / "log.parquet"


def _memory(city: City, requests: int, folder: Path) -> Figure:
    """It leaves the saved `run` and `audit` in the folder."""
    save_city(city, folder / "city.zip")
    common = ["--city", f"{folder}/city.zip", "--fleet", f"{folder}/whole/fleet.parquet", "--json"]
    run_mb = run_command(["run", *common, "--requests", str(requests), "--out", f"{folder}/run"])[2]
    output, _, audit_mb = run_command(
        ["audit", f"{folder}/whole/log.parquet", *common, "--out", f"{folder}/audit"]
    )
    findings = json.loads(output)["findings"]
    agreed = findings["same_vehicle"] + findings["nobody_could"]
    return Figure(
        "Peak memory of `audit` against `run`",
        f"{audit_mb / run_mb:.2f} times",
        "at most 2",
        f"{audit_mb:.0f} MB and {run_mb:.0f} MB; {agreed:,} of {requests:,} findings agree",
    )


def _steps(folder: Path, request_id: object) -> Figure:
    with (
        sync_playwright() as playwright,
        serve("--run", folder / "audit") as of_audit,
        serve("--run", folder / "run") as of_run,
    ):
        browser, path = launch_chromium(playwright), f"/?request={request_id}"
        visitors = [opened(browser, server.url, path) for server in (of_audit, of_run)]
        # Going to and fro defeats reading ahead, so that the server's time shows.
        keys = ["ArrowLeft", "ArrowLeft", "ArrowRight"] * (STEPS // 3 + 1)
        rounds = [[step_s(visitor, key) for visitor in visitors] for key in keys][-STEPS:]
    audit_s, run_s = (statistics.median(times) for times in zip(*rounds, strict=True))
    return Figure(
        "A step in Explore, of an audit against its run",
        f"{audit_s / run_s:.2f} times",
        "at most 2",
        f"{audit_s:.3f} s and {run_s:.3f} s from key press to drawn map; median of {STEPS}",
    )
