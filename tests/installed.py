"""The package works once installed, away from the checkout. Run with `make check-wheel`."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from geoprune.picture.palette import GREEN
from tests.browser.conftest import browser, visit  # noqa: F401
from tests.browser.driver import serve

CHECKOUT = Path(__file__).parents[1]
UV = [sys.executable, "-m", "uv", "--quiet"]


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_runs_and_draws_its_map(source, tmp_path, visit):  # noqa: F811
    environment, package = tmp_path / "venv", f"git+{CHECKOUT.as_uri()}"
    if source == "wheel":
        subprocess.run([*UV, "build", "--wheel", "--out-dir", tmp_path, CHECKOUT], check=True)
        package = next(tmp_path.glob("*.whl"))
    subprocess.run([*UV, "venv", "--python", sys.executable, environment], check=True)
    install = ["pip", "install", "--python", environment, "-c", CHECKOUT / "requirements.txt"]
    subprocess.run([*UV, *install, package], check=True, cwd=tmp_path)
    command, clean = environment / "bin/geoprune", {"PYTHONPATH": "", "PYTHONDONTWRITEBYTECODE": ""}

    arguments = [command, "run", "--vehicles", "200", "--requests", "500", "--json"]
    as_users_have_it = os.environ | clean | {"NUMBA_BOUNDSCHECK": "0"}
    summary = json.loads(subprocess.check_output(arguments, cwd=tmp_path, env=as_users_have_it))
    assert summary["requests"] == 500 and summary["served"] > 400

    # On a busy machine, compiling for the app's own settings could outlast the browser's patience.
    subprocess.run(arguments, cwd=tmp_path, env=os.environ | clean, check=True)
    with serve(command=[command, "app"], cwd=tmp_path, env=clean) as server:
        visitor = visit(server=server)
        visitor.await_colour(GREEN)
        visitor.go_to("Debug")
        visitor.sees("Brute force, trying 1,500 vehicles, agrees.")
        assert server.url in server.log() and "Network URL" not in server.log()
