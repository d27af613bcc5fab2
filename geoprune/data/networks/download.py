"""Streets downloaded from OpenStreetMap through OSMnx, by place name or box.

OSMnx keeps its settings in globals, replaces the process's DNS look-up, and retries a busy server
for ever. So it runs in a child process, which is ended at a deadline or when the user stops.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from geoprune import limits
from geoprune.data.networks.graphml import read_graphml
from geoprune.data.options import ReadOptions
from geoprune.data.streets import Streets
from geoprune.errors import InputError
from geoprune.progress import Progress

_WORKER = Path(__file__).with_name("download_worker.py")
_SERVER_VARIABLES = {
    "nominatim_url": "GEOPRUNE_NOMINATIM_URL",
    "overpass_url": "GEOPRUNE_OVERPASS_URL",
}


@dataclass(frozen=True, kw_only=True)
class Area:
    """What to download: either a `place` such as "Delft, Netherlands", or a `box`."""

    place: str | None = None
    box: tuple[float, float, float, float] | None = None
    """West, south, east and north, in degrees."""
    timeout_s: float = 300.0

    def __post_init__(self) -> None:
        if bool(self.place and self.place.strip()) == (self.box is not None):
            raise InputError("Give either a place name or a box to download.")
        if self.box is not None:
            west, south, east, north = self.box
            if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
                raise InputError(
                    "A box is west,south,east,north in degrees, with west below east and south "
                    "below north."
                )

    @classmethod
    def from_box(cls, text: str) -> "Area":
        """Read "west,south,east,north"."""
        try:
            west, south, east, north = map(float, text.replace(",", " ").split())
        except ValueError:
            raise InputError(
                f'The box "{text}" is not four numbers like 4.33,51.99,4.39,52.03 '
                "(west, south, east, north)."
            ) from None
        return cls(box=(west, south, east, north))

    def __str__(self) -> str:
        return self.place or "Box " + ", ".join(f"{side:g}" for side in self.box or ())


def download_streets(area: Area, options: ReadOptions, progress: Progress) -> Streets:
    """Fetch an area's drivable streets. Raises InputError, naming the cause, if that fails."""
    with tempfile.TemporaryDirectory() as scratch:
        graphml, failure = Path(scratch, "OpenStreetMap"), Path(scratch, "failure")
        job = {
            "place": area.place,
            "box": area.box,
            "largest_km2": limits.MAX_DOWNLOAD_KM2,
            "servers": _servers(),
            "graphml": str(graphml),
            "failure": str(failure),
        }
        command = [sys.executable, "-P", str(_WORKER), json.dumps(job)]
        quiet = subprocess.DEVNULL
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet) as worker:
            try:
                _wait(worker, area, progress)
            finally:
                worker.kill()
        if worker.returncode != 0:
            cause = failure.read_text("utf-8") if failure.exists() else "OSMnx stopped unexpectedly"
            raise InputError(f'Could not download "{area}": {cause}.')
        return read_graphml(graphml, options, progress, cite_rows=False)


def _servers() -> dict[str, str]:
    """The servers named in the environment, or else in this program's own OSMnx settings."""
    own = vars(sys.modules["osmnx"].settings) if "osmnx" in sys.modules else {}
    servers = {key: os.environ.get(name) or own.get(key) for key, name in _SERVER_VARIABLES.items()}
    return {key: url for key, url in servers.items() if url}


def _wait(worker: "subprocess.Popen[bytes]", area: Area, progress: Progress) -> None:
    started = time.monotonic()
    while worker.poll() is None:
        waited_s = time.monotonic() - started
        if waited_s > area.timeout_s:
            raise InputError(
                f'Could not download "{area}": no full answer came within {area.timeout_s:g} '
                "seconds. Try later, or a smaller area."
            )
        progress(f"Downloading streets from OpenStreetMap, {waited_s:.0f} s", None)
        time.sleep(0.2)
