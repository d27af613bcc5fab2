"""Draw the figures of docs/method.md with `geoprune figure`, from the Sandbox's examples."""

import subprocess
import sys
import tempfile
from pathlib import Path

from geoprune.lessons.gallery import examples
from geoprune.snapshots import save_snapshot

FOLDER = Path(__file__).parents[1] / "docs" / "figures"
FIGURES = {
    "shapes": ("insert-insert", []),
    "selection": ("paper", ["--vehicle", "A"]),
    "pruned": ("paper", ["--vehicle", "C"]),
    "river": ("river", ["--vehicle", "A"]),
}
"""By the file's name: the example, and the command's flags."""


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, (example, flags) in FIGURES.items():
            save_snapshot(examples()[example].snapshot, source := Path(folder) / f"{name}.json")
            command = ["figure", str(source), *flags, "--out", str(FOLDER / f"{name}.svg")]
            subprocess.run([sys.executable, "-m", "geoprune", *command], check=True)


if __name__ == "__main__":
    main()
