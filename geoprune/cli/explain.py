"""`geoprune explain`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geoprune import wording
from geoprune.cli.console import JsonFlag, print_json, print_table, progress_display, say, warn
from geoprune.data.saved_run import open_run
from geoprune.explanation import report as reports
from geoprune.explanation.tables import by_interest
from geoprune.pruning.registry import load_pruner

OwnPruner = Annotated[
    str | None,
    typer.Option("--pruner", metavar="MODULE:CLASS", help="Your own pruner, if it made the run."),
]

_LISTED = 15


def explain(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run saved with run --out.")],
    request_id: Annotated[str, typer.Argument(metavar="REQUEST_ID")],
    vehicle: Annotated[
        str | None, typer.Option(metavar="ID", help="Show this vehicle in depth.")
    ] = None,
    max_wait: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="What if the wait limit were this?")
    ] = None,
    detour: Annotated[
        float | None, typer.Option(metavar="RATIO", help="What if the detour ratio were this?")
    ] = None,
    passengers: Annotated[
        int | None, typer.Option(metavar="N", help="What if the party were this size?")
    ] = None,
    pruner: OwnPruner = None,
    as_json: JsonFlag = False,
) -> None:
    """Say why each vehicle was kept or pruned for one request."""
    with progress_display() as progress:
        run = open_run(folder, pruner=load_pruner(pruner) if pruner else None, progress=progress)
        report = reports.explain(
            run, request_id, max_wait_s=max_wait, detour=detour, passengers=passengers
        )
    depth = None if vehicle is None else report.vehicle(vehicle)
    warn(run.scenario.warnings())
    if as_json:
        print_json(report.to_dict() | ({} if depth is None else {"vehicle": depth}))
        return
    request = report.explanation.request
    say(
        f"Request {request_id} at {wording.clock(request.time_ms)}: "
        f"{wording.count(request.passengers, 'rider')}, {wording.duration(request.direct_ms)} "
        f"direct, wait limit {request.max_wait_s:g} s, detour ratio {request.detour:.3g}."
    )
    say(report)
    if depth is None:
        _print_fleet(report)
    else:
        _print_vehicle(depth)


def _print_fleet(report: reports.Report) -> None:
    if report.winner is None and (misses := report.nearest_misses()):
        say("\nNearest misses")
        for miss in misses:
            say(f"Vehicle {miss['vehicle_id']} needs a wait limit of {miss['max_wait_s']:,g} s.")
    verdicts = report.verdicts()
    say()
    print_table(
        ("Vehicles", "Reason"), (row[::-1] for row in verdicts.reason.value_counts().items())
    )
    say()
    listed = verdicts.loc[by_interest(report.explanation)[:_LISTED]]
    columns = listed[["vehicle_id", "reason", "message"]]
    print_table(("Vehicle", "Reason", "Why"), columns.itertuples(index=False))
    if len(verdicts) > _LISTED:
        say(f"... and {len(verdicts) - _LISTED:,} more. Add --vehicle ID, or --json for all.")


def _print_vehicle(depth: dict[str, Any]) -> None:
    say(f"\nVehicle {depth['vehicle_id']} ({depth['reason']}). {depth['message']}")
    say(
        f"It has {depth['onboard']} of {depth['capacity']} seats taken, and can next turn at node "
        f"{depth['node']} at {depth['ready_s']:g} s."
    )
    if depth["cases"]:
        say(f"Kept by: {', '.join(depth['cases'])}.")
    if depth["remedy"]:
        say(depth["remedy"]["message"])
    checks = [{k: v for k, v in row.items() if k != "passed"} for row in depth["checks"]]
    slots = [
        {k: row[k] for k in ("pickup_slot", "dropoff_slot", "message")} for row in depth["slots"]
    ]
    sections = {
        "Schedule": depth["stops"],
        "Schedule with the request": depth["stops_after"],
        "Leg by leg": checks,
        "Every pair of slots (slot k follows stop k)": slots,
    }
    for title, records in sections.items():
        if records:
            say(f"\n{title}")
            print_table(list(records[0]), (list(record.values()) for record in records))
