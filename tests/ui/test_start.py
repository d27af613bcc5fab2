"""Starting the app: its flags, and what it loads before the first map."""

import subprocess
import sys

import pytest
from typer.testing import CliRunner

import geoprune
from geoprune.auditing import audit, save_audit
from geoprune.cli import commands
from geoprune.ui import server
from geoprune.ui.state import sources, url
from geoprune.ui.state.run_at_clock import run_at_clock
from geoprune.ui.state.visit import Visit

_FIRST_MAP = """
import sys
from geoprune.ui import server
server.get_ready()
print(*sys.modules)
"""
_SLOW_TO_LOAD = {"scipy.sparse", "scipy.spatial", "altair", "geopandas", "networkx", "osmnx"}


@pytest.fixture
def start(monkeypatch):
    """Run `geoprune app` up to where Streamlit would take over, and give Streamlit's flags."""
    for offer in "_offered", "_pruner", "_snapshot", "_tiles":
        monkeypatch.setattr(sources, offer, [])
    flags = []
    monkeypatch.setattr(server.gc, "disable", lambda: None)
    monkeypatch.setattr(server.streamlit_cli, "main", lambda given, **_: flags.extend(given[2:]))

    def run(*arguments):
        CliRunner().invoke(commands(["app"]), ["app", *map(str, arguments)], catch_exceptions=False)
        return flags

    return run


def test_the_port_is_given_as_people_type_it(start):
    assert start("--port", 8080, "--server.headless=true") == [
        "--server.headless=true",
        "--server.port=8080",
    ]


def test_tiles_need_an_address_with_places_for_their_numbers_and_a_credit(start):
    address = "http://127.0.0.1:1/{z}/{x}/{y}.png"
    for bad in "http://127.0.0.1:1/tile.png", "file:///{z}/{x}/{y}":
        with pytest.raises(geoprune.InputError, match="--tiles must be"):
            start("--tiles", bad, "--tiles-credit", "Ours")
    with pytest.raises(geoprune.InputError, match="--tiles-credit"):
        start("--tiles", address)
    start("--tiles", address, "--tiles-credit", "Ours")
    assert sources.tiles() == (address, "Ours")


def test_an_audit_opens_as_a_saved_run_does_and_is_never_simulated(start, tmp_path):
    city = geoprune.load_city()
    run = geoprune.run(city, geoprune.Settings(vehicles=20, requests=60))
    save_audit(audit(run.requests_table(), city), tmp_path)
    start("--run", tmp_path)
    request_id = str(run.scenario.request_id(59))
    visit, (note,) = url.from_params({"request": request_id, "max_wait": "600"}, Visit())
    assert "audit is not simulated" in note and visit.settings.max_wait_s == 240
    run_at = run_at_clock(visit, visit.live_run())
    assert run_at.request_id == request_id and run_at.explanation.logged is not None
    visit.choose_city("manhattan")
    assert visit.live_run().audit is None


def test_the_first_map_waits_for_no_package_that_it_does_not_need():
    for _ in range(2):  # The first start may have travel times to work out.
        done = subprocess.run([sys.executable, "-c", _FIRST_MAP], capture_output=True, check=True)
        loaded = set(done.stdout.decode().split())
        if loaded.isdisjoint(_SLOW_TO_LOAD):
            break
    assert "geoprune.picture.scene" in loaded and not loaded & _SLOW_TO_LOAD
