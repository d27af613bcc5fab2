"""What Windows does otherwise, as far as another system can show it."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import geoprune
from geoprune.data import open_city, read_city, save_city
from tests.data.town import BY_NODE, FORMAT_1, write, write_network

PACKAGE = Path(geoprune.__file__).parent


def test_an_explanation_can_be_redirected_under_a_windows_code_page(tmp_path):
    trips = write(tmp_path / "trips.csv", f"request_id,{BY_NODE}Łódź→1,0,10,21\n")
    city = read_city(write_network(tmp_path / "town"), trips)
    geoprune.save_run(geoprune.run(city, geoprune.Settings(vehicles=3)), tmp_path / "run")
    done = subprocess.run(
        [sys.executable, "-m", "geoprune", "explain", tmp_path / "run", "Łódź→1"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert "Łódź→1" in done.stdout.decode("utf-8")


def test_a_city_is_closed_before_it_is_renamed(tmp_path, monkeypatch):
    rename = Path.replace

    def rename_unless_open(path, target):
        if str(path.resolve()) in [file.path for file in psutil.Process().open_files()]:
            raise PermissionError(13, "The file is being used by another process")
        return rename(path, target)

    monkeypatch.setattr(Path, "replace", rename_unless_open)
    save_city(city := open_city(FORMAT_1), tmp_path / "city.zip")
    assert open_city(tmp_path / "city.zip").trips.equals(city.trips)


def lines_without_an_encoding(source):
    for call in ast.walk(ast.parse(source)):
        if isinstance(call, ast.Call) and not any(k.arg == "encoding" for k in call.keywords):
            name = getattr(call.func, "attr", getattr(call.func, "id", ""))
            modes = [one.value for one in call.args if isinstance(one, ast.Constant)]
            is_text = name == "open" and (not call.args or {"r", "w", "a", "x"} & set(modes))
            if is_text or (name, len(call.args)) in (("read_text", 0), ("write_text", 1)):
                yield call.lineno


@pytest.mark.parametrize("call", ["p.read_text()", "p.write_text(t)", "p.open()", "open(p, 'w')"])
def test_what_counts_as_text_without_an_encoding(call):
    assert list(lines_without_an_encoding(call)) == [1]


def test_no_text_file_is_read_or_written_in_the_systems_encoding():
    found = [
        f"{file.relative_to(PACKAGE)}:{line}"
        for file in PACKAGE.rglob("*.py")
        for line in lines_without_an_encoding(file.read_text("utf-8"))
    ]
    assert found == []
