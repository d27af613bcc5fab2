"""`geoprune explain`."""

from typing import Annotated, Any

import typer

from geoprune import wording
from geoprune.cli.console import (
    JsonFlag,
    print_json,
    print_table,
    progress_display,
    say,
    warn,
)
from geoprune.cli.sources import (
    ObjectiveOption,
    PrunerOption,
    RequestArgument,
    SourceArgument,
    open_source,
)
from geoprune.explanation import decision as decisions
from geoprune.explanation.reasons import CASE_MEANINGS, CHECK_NAMES, REASON_NAMES, Reason
from geoprune.explanation.remedies import nearest_miss_sentence, nearest_misses, no_remedy_sentence
from geoprune.explanation.tables import by_interest
from geoprune.pruning.rules import CHECKS

_LISTED, _LISTED_ROWS = 15, 500
_ONLY_IF_ANY = "corner", "late_s"
_STOPS = {
    "kind": "Stop",
    "request_id": "Request",
    "node": "Node",
    "corner": "Corner",
    "passengers": "Party",
    "arrival_s": "Arrival (s)",
    "departure_s": "Departure (s)",
    "deadline_s": "Deadline (s)",
    "slack_s": "Slack (s)",
    "late_s": "Already late (s)",
    "onboard_after": "On board after",
}
_CHECKS = ("leg", "question", *(CHECK_NAMES[check] for check in CHECKS))
_SLOTS = {"pickup_slot": "Pickup slot", "dropoff_slot": "Drop-off slot", "message": "Result"}
_SECTIONS = (
    ("Schedule", "stops", _STOPS),
    ("Schedule with the request", "stops_after", _STOPS),
    ("Leg by leg", "checks", {name: name.capitalize() for name in _CHECKS}),
    ("Every pair of slots (slot k follows stop k)", "slots", _SLOTS),
)


def explain(
    path: SourceArgument,
    request_id: RequestArgument = None,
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
    pruner: PrunerOption = None,
    objective: ObjectiveOption = None,
    batch_round: Annotated[
        int | None, typer.Option("--round", metavar="N", help="An earlier round of its batch.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Say why each vehicle was kept or pruned for one request."""
    with progress_display() as progress:
        source = open_source(path, pruner=pruner, objective=objective, progress=progress)
        what_if: dict[str, Any] = {"max_wait_s": max_wait, "detour": detour}
        report = decisions.explain(
            source, request_id, **what_if, passengers=passengers, batch_round=batch_round
        )
    depth = None if vehicle is None else report.vehicle(vehicle)
    warn(source.scenario.warnings())
    if as_json:
        print_json(report.to_dict() | ({} if depth is None else {"vehicle": depth}))
        return
    explanation = report.explanation
    request, clock = explanation.request, explanation.scenario.clock
    request_id = explanation.request_id(request.number)
    name = "A new request" if request_id == "new" else f"Request {request_id}"
    if explanation.title:
        say(explanation.title)
    say(
        f"{name} at {clock(request.time_ms)}: "
        f"{wording.count(request.passengers, 'rider')}, {wording.duration(request.direct_ms)} "
        f"direct, wait limit {request.max_wait_s:g} s, detour ratio {request.detour:.3g}."
    )
    if explanation.round is not None:
        say(
            f"Decided at {clock(explanation.fleet.now_ms)}, in round "
            f"{explanation.round_number + 1} of its batch, which had "
            f"{wording.count(explanation.round_size, 'request')} to place."
        )
    say(report)
    if depth is None:
        _print_fleet(report)
    else:
        _print_vehicle(depth)


def _print_fleet(report: decisions.Decision) -> None:
    explanation = report.explanation
    if report.winner is None:
        misses = nearest_misses(explanation)
        say("\nNearest misses" if misses else f"\n{no_remedy_sentence(explanation)}")
        for miss in misses:
            say(nearest_miss_sentence(explanation, *miss))
    verdicts = report.verdicts()
    counts = verdicts["reason"].value_counts().items()
    say()
    print_table(
        ("Vehicles", "Verdict", "Code"),
        ((count, REASON_NAMES[Reason(str(code))], code) for code, count in counts),
    )
    say()
    listed = verdicts.loc[by_interest(explanation)[:_LISTED], ["vehicle_id", "message"]]
    print_table(("Vehicle", "Why"), listed.itertuples(index=False))
    if len(verdicts) > _LISTED:
        say(f"... and {len(verdicts) - _LISTED:,} more. Add --vehicle ID, or --json for all.")


def _print_vehicle(depth: dict[str, Any]) -> None:
    say(f"\nVehicle {depth['vehicle_id']} ({depth['reason']}). {depth['message']}")
    say(
        f"It has {depth['onboard']} of {depth['capacity']} seats taken, and can next turn at node "
        f"{depth['node']} at {depth['ready_s']:g} s."
    )
    if depth["heading_to"] is not None:
        say(f"It is rebalancing to node {depth['heading_to']}.")
    for case in depth["cases"]:
        say(f"Kept, as {CASE_MEANINGS[case]} ({case}).")
    if depth["remedy"]:
        say(depth["remedy"]["message"])
    for title, key, columns in _SECTIONS:
        if records := depth[key]:
            say(f"\n{title}")
            unused = [n for n in _ONLY_IF_ANY if not any(record.get(n) for record in records)]
            names = [name for name in columns if name not in unused]
            rows = ([_cell(n, record[n]) for n in names] for record in records[:_LISTED_ROWS])
            print_table([columns[name] for name in names], rows)
            if len(records) > _LISTED_ROWS:
                say(f"... and {len(records) - _LISTED_ROWS:,} more. Add --json for all.")


def _cell(name: str, value: object) -> object:
    return "drop-off" if (name, value) == ("kind", "dropoff") else value
