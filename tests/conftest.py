import gc
import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest

from geoprune.cli import main

REAL_DATA = Path(os.environ.get("GEOPRUNE_REAL_DATA", Path(__file__).parents[2] / "shared/data"))
QUICK = "engine/", "explanation/", "snapshots/", "ui/test_pictures", "test_imports", "test_released"
"""What `make test-quick` runs."""

# Numba and pandas keep so many objects that Python's usual rate of collection slows the tests.
gc.set_threshold(100_000, 20, 50)


def skip_or_fail_in_ci(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(f"{reason} CI must run this test.")
    pytest.skip(reason)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # The readers need no kernels, which in CI the wheel's check is compiling meanwhile.
    items.sort(key=lambda item: item.path.parent.name != "data")
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.real_data)
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)
        is_light = not {"real_data", "browser"} & set(item.fixturenames)
        if is_light and item.nodeid.removeprefix("tests/").startswith(QUICK):
            item.add_marker(pytest.mark.quick)


@pytest.fixture(scope="session")
def real_data():
    """The folder of large real networks and trips, which is not part of the project."""
    if not REAL_DATA.is_dir():
        if "GEOPRUNE_REAL_DATA" in os.environ:
            pytest.fail(f"GEOPRUNE_REAL_DATA is {REAL_DATA}, which is not a folder.")
        pytest.skip("The real data is absent; set GEOPRUNE_REAL_DATA to its folder.")
    return REAL_DATA


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def geoprune_command(monkeypatch, capsys):
    """Run the `geoprune` command in this process."""

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["geoprune", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Result(stopped.value.code, *capsys.readouterr())

    return run
