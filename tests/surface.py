"""What a program can rely on: names, arguments, flags, JSON keys, columns and link parameters.

At a release, pin it with `python -m tests.surface > tests/fixtures/surface-COMMIT.json`.
"""

import dataclasses
import importlib
import inspect
import io
import json
import re
import sys
import tempfile
from contextlib import redirect_stdout, suppress
from pathlib import Path
from unittest import mock

import pandas as pd
import typer

import geoprune
from geoprune import cli
from geoprune.ui.state import url

PACKAGES = "geoprune", "geoprune.data", "geoprune.experiments"
SCENARIO = "--vehicles 30 --requests 120"


def describe():
    with tempfile.TemporaryDirectory() as folder:
        keys = output_keys(Path(folder))
    return {"python": python_names(), "flags": flags(), "keys": keys, "links": sorted(url.NAMES)}


def python_names():
    """Each name, with its parameters if it can be called."""
    names = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            thing = getattr(package, name)
            names[f"{package.__name__}.{name}"] = parameters(thing)
            if inspect.isclass(thing):
                names |= {
                    f"{name}.{member}": parameters(getattr(thing, member, None))
                    for member in members(thing)
                }
    return names


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("geoprune")]
    names = {name for base in ours for name in vars(base)}
    if dataclasses.is_dataclass(kind):
        names |= {field.name for field in dataclasses.fields(kind)}
    return sorted(name for name in names if not name.startswith("_"))


def parameters(thing):
    """As `name`, `name=default` or, for one that cannot be given by position, `*name=default`."""
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        ("*" if one.kind is one.KEYWORD_ONLY else "")
        + one.name
        + ("" if one.default is one.empty else "=" + re.sub(" at 0x\\w+", "", repr(one.default)))
        for one in found
        if one.name != "self"
    ]


def flags():
    app = cli.commands if isinstance(cli.commands, typer.Typer) else cli.commands()
    return {
        name: sorted(flag for option in command.params for flag in option.opts if flag[0] == "-")
        for name, command in typer.main.get_command(app).commands.items()
    }


def output_keys(folder):
    run = printed(f"run {SCENARIO} --count-feasible --out", folder / "run")
    requests = pd.read_parquet(folder / "run/requests.parquet")
    served = requests.dropna(subset="vehicle_id").iloc[-1]
    refused = requests[requests["vehicle_id"].isna()].iloc[-1]
    explained = [
        printed("explain", folder / "run", int(row["request_id"]), "--vehicle", vehicle)
        for row in (served, refused)
        for vehicle in (int(served["vehicle_id"]), 0)
    ]
    compared = printed(f"compare {SCENARIO} --pruner geoprune")
    swept = printed(f"sweep wait {SCENARIO} --pruner geoprune --workers 0 --out", folder / "sweep")
    fleet = geoprune.open_run(folder / "run").fleet_before(100)
    found = {
        "run": key_paths(run),
        "explain": key_paths(explained),
        "compare": key_paths(compared),
        "sweep": key_paths(swept),
        "requests.parquet": requests.columns,
        "results.csv": pd.read_csv(folder / "sweep/results.csv").columns,
        "Fleet.schedule": fleet.schedule(int(fleet.busy_vehicles()[0])).dtype.names,
    }
    return {name: sorted(set(keys)) for name, keys in found.items()}


def printed(words, *more):
    arguments = ["geoprune", *words.split(), *map(str, more), "--json"]
    with mock.patch.object(sys, "argv", arguments), redirect_stdout(io.StringIO()) as out:
        with suppress(SystemExit):
            cli.main()
        return json.loads(out.getvalue())


def key_paths(value, above=""):
    if isinstance(value, list):
        for item in value:
            yield from key_paths(item, above)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield above + key
            yield from key_paths(item, f"{above}{key}.")


if __name__ == "__main__":
    print(json.dumps(describe(), indent=1))
