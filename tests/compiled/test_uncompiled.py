"""With NUMBA_DISABLE_JIT=1 the engine is plain Python, and decides as it does when compiled."""

import os
import subprocess
import sys
from pathlib import Path

import geoprune
from geoprune.pruning.registry import PRUNERS
from tests.experiments.towns import town


def decisions():
    city, settings = town(trips=25), geoprune.Settings(vehicles=6)
    runs = [geoprune.run(city, settings, pruner=name, count_feasible=True) for name in PRUNERS]
    verdicts = geoprune.explain(runs[0], city.trips["request_id"].iloc[-1]).verdicts()
    return "".join(table.to_csv() for table in [*(run.requests_table() for run in runs), verdicts])


def test_plain_python_decides_as_machine_code_does(tmp_path):
    script = (
        f"import inspect, sys, {__name__} as test; from geoprune.compiled.heap import push;"
        "assert inspect.isfunction(push); sys.stdout.write(test.decisions())"
    )
    plain = subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", script],
        cwd=Path(__file__).parents[2],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1", "GEOPRUNE_CACHE": str(tmp_path)},
        text=True,
    )
    assert plain.splitlines() == decisions().splitlines()
