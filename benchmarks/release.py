"""The released version, so that a benchmark can measure it beside this one in the same run."""

import atexit
import io
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from functools import cache
from pathlib import Path

RELEASE = "884fc52"


@cache
def released_tree() -> Path:
    """A temporary copy of the release's files, from this checkout's git history."""
    command = ["git", "archive", "--format=zip", RELEASE]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True)
    if done.returncode:
        sys.exit(f"This benchmark needs a git clone that has commit {RELEASE}.")
    folder = Path(tempfile.mkdtemp(prefix="geoprune-release-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


def released_environment() -> dict[str, str]:
    """For a process that imports the release. Start it with `released_tree()` as its folder."""
    return os.environ | {"PYTHONPATH": str(released_tree())}
