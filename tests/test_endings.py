"""A command that is interrupted, or cannot write, says so in one line."""

import subprocess
import sys
from pathlib import Path

import altair
import pytest

import geoprune

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Uses Linux's signals and limits.")
SAVED_RUN = Path(__file__).parent / "fixtures/run-format-2"

PRESSES = {
    "plainly": "press()",
    "in an import that blames itself": "try: press()\n    except BaseException: raise ImportError",
    "in a call back from C": "ctypes.CFUNCTYPE(None)(press)(); print('went on')",
}


def ended(body, **options):
    code = f"""import ctypes, signal
from geoprune.cli.endings import plain_endings
signal.signal(signal.SIGINT, signal.default_int_handler)
def press(): signal.raise_signal(signal.SIGINT)
with plain_endings():
    {body}"""
    options.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run(
        [sys.executable, "-c", code], stderr=subprocess.PIPE, text=True, **options
    )
    return done.returncode, done.stdout or "", done.stderr


@pytest.mark.parametrize("how", PRESSES)
def test_ctrl_c_gives_one_line(how):
    assert ended(PRESSES[how]) == (130, "", "Interrupted.\n")


def test_nothing_slow_is_imported_before_ctrl_c_is_heard():
    code = "import sys, geoprune.cli; assert not {'typer', 'rich', 'numpy'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("size", [1, 100_000])
def test_output_to_a_full_disk_gives_one_line(size):
    with Path("/dev/full").open("wb") as full:
        code, _, said = ended(f"print('x' * {size})", stdout=full)
    assert (code, said) == (2, "Error: Cannot write the output: No space left on device.\n")


def test_a_fault_of_ours_keeps_its_traceback():
    assert "ZeroDivisionError" in ended("1 / 0")[2]


def test_a_report_is_written_under_a_limit_on_virtual_memory(tmp_path):
    command = [sys.executable, "-m", "geoprune", "report", SAVED_RUN, "--out", tmp_path]
    subprocess.run(["sh", "-c", 'ulimit -v 6000000 && exec "$@"', "sh", *command], check=True)
    assert "vegaEmbed" in (tmp_path / "report.html").read_text("utf-8")


def test_the_bundled_vega_lite_reads_what_altair_writes():
    script = (Path(geoprune.__file__).parent / "vendor/vega-lite.min.js").read_text("utf-8")
    assert f'="{altair.VEGALITE_VERSION.partition(".")[0]}.' in script
