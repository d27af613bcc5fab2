"""Imports point one way, and only the pages know of Streamlit."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import geoprune

PACKAGE = Path(geoprune.__file__).parent
ORDER = [
    *("errors", "notes", "progress", "paths", "wording", "limits", "storage", "cache"),
    *("compiled", "geometry", "offline_charts"),
    *(
        "network",
        "city",
        "town",
        "options",
        "settings",
        "fleet",
        "pruning",
        "simulation",
        "explanation",
    ),
    *("data", "snapshots", "results", "auditing", "checking", "experiments", "picture", "lessons"),
    *("notebooks", "ui", "cli", "__init__", "__main__"),
]

# Convenience methods and notebook views, which import inside the function.
UPWARDS = {
    "city.py": ("notebooks",),
    "simulation/run.py": ("snapshots", "notebooks"),
    "explanation/decision.py": ("snapshots", "picture", "notebooks"),
    "snapshots/snapshot.py": ("notebooks",),
    "results/results.py": ("notebooks",),
    "auditing/audit.py": ("notebooks",),
    "experiments/results.py": ("notebooks",),
    "experiments/comparison.py": ("notebooks",),
}


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize(
    "part", sorted(p.stem for p in PACKAGE.iterdir() if list(p.rglob("*.py")) or p.suffix == ".py")
)
def test_a_part_imports_only_from_those_before_it(part):
    for file in [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/**/*.py")]:
        allowed = UPWARDS.get(file.relative_to(PACKAGE).as_posix(), ())
        for top, *rest in imported_by(file):
            assert part == "ui" or top != "streamlit", file
            assert ORDER.index(part) >= ORDER.index("picture") or top != "pydeck", file
            if top == "geoprune" and rest[0] not in allowed:
                assert ORDER.index(rest[0]) <= ORDER.index(part), f"{file} imports {rest}"


def test_the_app_can_open_its_port_before_the_engine_is_loaded():
    code = """if True:
        import sys, geoprune.cli, geoprune.ui.server
        geoprune.cli.commands(["app"])
        assert not {"numba", "pandas", "scipy"} & set(sys.modules)
        assert geoprune.data.load_city is geoprune.load_city and "run" in dir(geoprune)
        renamed = {"Report": "Decision", "report": "results_of"}
        for name in geoprune.__all__:
            assert getattr(geoprune, name).__name__ == renamed.get(name, name)
        assert not hasattr(geoprune, "nothing")"""
    subprocess.run([sys.executable, "-c", code], check=True)
