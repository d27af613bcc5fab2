"""Sweeps on real Dask processes, all on 127.0.0.1."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

import geoprune
from geoprune import InputError, Settings, save_city
from geoprune.experiments import cluster, open_sweep, sweep
from geoprune.experiments.measures import SHARED_MACHINE
from geoprune.pruning.registry import load_pruner
from geoprune.settings import load_objective
from tests.experiments.test_sweep import COUNTS
from tests.experiments.towns import town

SETTINGS = Settings(vehicles=20)
DASK = sys.executable, "-m", "dask"
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"

# With three seats, the first process to try it leaves its id in a file and then hangs.
HANGING = """
import os, pathlib, time
import geoprune

class Hangs(geoprune.Pruner):
    def candidates(self, request):
        mark = pathlib.Path({mark!r})
        if self.fleet.capacities[0] == 3 and not mark.exists():
            mark.write_text(str(os.getpid()))
            time.sleep(600)
        return range(len(self.fleet))

def soonest_done(before, after):
    return int(after["arrival_ms"][-1])
"""


@pytest.fixture
def start():
    """Start a process, which is killed along with its children when the test ends."""
    started = []

    def run(*arguments, **options):
        started.append(psutil.Popen(list(map(str, arguments)), **options))
        return started[-1]

    yield run
    for process in started:
        kill_family(process)


@pytest.fixture
def mark(own_folder):
    (own_folder / "hanging.py").write_text(HANGING.format(mark=str(own_folder / "mark")))
    return own_folder / "mark"


def kill_family(process):
    with suppress(psutil.NoSuchProcess):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return result


def text_of(file):
    return file.read_text() if file.exists() else ""


def start_scheduler(start, folder):
    file = folder / "scheduler.json"
    process = start(*DASK, "scheduler", *LOCAL, "--port", 0, "--scheduler-file", file, cwd=folder)
    wait_for(lambda: text_of(file).rstrip().endswith("}"))
    return process, json.loads(file.read_text())["address"]


def test_a_cluster_with_no_shared_disk_survives_losing_a_worker(tmp_path, start, mark):
    _, address = start_scheduler(start, tmp_path)
    workers = {}
    for name in "ab":
        (folder := tmp_path / name).mkdir()
        options = "--nthreads", 1, "--no-nanny", "--local-directory", folder
        worker = start(*DASK, "worker", address, *LOCAL, *options, cwd=folder)
        workers[worker.pid] = worker
    options = {"values": [1, 2, 3, 4], "pruners": ["tshare", load_pruner("hanging:Hangs")]}
    settings = replace(SETTINGS, objective=load_objective("hanging:soonest_done"))
    Path("hanging.py").unlink()

    def kill_the_hanging_worker(task, share):
        if len(workers) == 2 and (pid := text_of(mark)) and share:
            workers.pop(int(pid)).kill()

    out = tmp_path / "out"
    result = sweep(
        town(),
        "capacity",
        settings,
        **options,
        out=out,
        scheduler=address,
        progress=kill_the_hanging_worker,
    )
    assert len(workers) == 1
    assert result.table[COUNTS].equals(sweep(town(), "capacity", settings, **options).table[COUNTS])
    assert open_sweep(out).table.equals(result.table)
    assert SHARED_MACHINE in result.notes


def test_a_killed_sweep_on_local_workers_resumes(tmp_path, start, mark, geoprune_command):
    save_city(town(), "town.zip")
    out = tmp_path / "out"
    line = "sweep capacity --city town.zip --vehicles 20 --values 2,3 --pruner geoprune"
    arguments = *line.split(), "--pruner", "hanging:Hangs", "--out", out
    process = start(sys.executable, "-m", "geoprune", *arguments, stdout=subprocess.DEVNULL)
    wait_for(lambda: text_of(mark) and text_of(out / "results.csv").count("\n") > 1)
    family = [process, *process.children(recursive=True)]
    assert int(text_of(mark)) in {member.pid for member in family[1:]}
    sockets = [connection for member in family for connection in member.net_connections()]
    assert {connection.laddr.ip for connection in sockets} == {"127.0.0.1"}
    kill_family(process)

    part = open_sweep(out)
    assert part.finished
    assert part.missing
    assert geoprune_command(*arguments, "--workers", 0).code == 0
    whole = open_sweep(out)
    assert len(whole.table) == 4
    assert part.finished.items() <= whole.finished.items()


def test_a_worker_with_another_version_is_named_and_measures_nothing(tmp_path, start):
    _, address = start_scheduler(start, tmp_path)
    other = shutil.copytree(Path(geoprune.__file__).parent, tmp_path / "other/geoprune")
    with (other / "limits.py").open("a") as file:
        file.write("MAX_SEATS = 2\n")
    environment = os.environ | {"PYTHONPATH": str(other.parent)}
    start(*DASK, "worker", address, *LOCAL, "--no-nanny", cwd=other.parent, env=environment)
    with pytest.raises(InputError, match=r"worker at tcp://127.0.0.1:\d+ has another version"):
        sweep(town(), "capacity", SETTINGS, out=tmp_path / "out", scheduler=address)
    assert not open_sweep(tmp_path / "out").finished


def test_losing_the_scheduler_ends_in_one_message(tmp_path, start, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_WITHIN_S", 2)
    process, address = start_scheduler(start, tmp_path)

    def kill_the_scheduler(task, share):
        if task == "Waiting for workers to join" and process.poll() is None:
            process.kill()

    with pytest.raises(InputError, match="connection to the scheduler was lost"):
        sweep(town(), "capacity", SETTINGS, scheduler=address, progress=kill_the_scheduler)


def test_an_address_where_no_scheduler_listens_is_refused(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_WITHIN_S", 0.3)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f'No Dask scheduler answers at "{address}"'):
            sweep(town(), "capacity", SETTINGS, scheduler=address)


def test_ctrl_c_ends_a_sweep_and_its_workers_in_one_line(start, mark, tmp_path):
    save_city(town(), tmp_path / "town.zip")
    options = "--values 3 --vehicles 5 --workers 1 --pruner geoprune --pruner hanging:Hangs --out o"
    command = sys.executable, "-m", "geoprune", "sweep", "capacity", "--city", tmp_path / "town.zip"
    piped = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    process = start(*command, *options.split(), **piped)
    while not mark.exists():
        assert process.poll() is None
        time.sleep(0.05)
    family = process.children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    lines = process.communicate(timeout=60)[1].splitlines()
    assert [line for line in lines if "..." not in line] == ["Interrupted."]
    assert process.returncode == 130 and open_sweep("o").missing
    _, left = psutil.wait_procs(family, timeout=1)
    assert all(one.status() == psutil.STATUS_ZOMBIE for one in left)
