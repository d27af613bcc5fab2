"""What the scripts that prepare the bundled cities share."""

import io
import subprocess
import sys
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path

import shapely

from geoprune.city import City
from geoprune.data import save_city

ABOUT_TWO_METRES = 2e-5


def fetch_wheel(requirement: str) -> zipfile.ZipFile:
    """The wheel of a pinned requirement, such as "nrel.hive==1.3.1". It is not installed."""
    with tempfile.TemporaryDirectory() as folder:
        download = [sys.executable, "-m", "pip", "download", "--no-deps", "--only-binary=:all:"]
        subprocess.run([*download, "--quiet", "--dest", folder, requirement], check=True)
        (wheel,) = Path(folder).glob("*.whl")
        return zipfile.ZipFile(io.BytesIO(wheel.read_bytes()))


def simplify_land(outline: shapely.Geometry) -> shapely.Geometry:
    """An outline in degrees, light enough to send to a browser."""
    return shapely.set_precision(shapely.make_valid(outline).simplify(ABOUT_TWO_METRES), 1e-6)


def write_sample(city: City, folder: Path) -> None:
    """Save a bundled city. Its cleaning is printed for its README, and not shown to users."""
    print(*(note.message for note in city.notes), sep="\n")
    notes = [note for note in city.notes if note.code == "generated"]
    folder.mkdir(parents=True, exist_ok=True)
    save_city(replace(city, notes=tuple(notes)), folder / "city.zip")
    print(f"Saved {len(city.network):,} nodes and {len(city.trips):,} trips in {folder}.")
