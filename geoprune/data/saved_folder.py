"""Replace several files in a folder as one step, whenever the writer is stopped.

New files are written to a draft folder. Renaming that to PENDING is the moment of saving; the
files then move up one by one. A reader prefers what is in PENDING, so it sees all or none.
"""

import os
import shutil
import tempfile
from collections.abc import Mapping
from pathlib import Path

PENDING = ".geoprune-pending"
_DRAFT = ".geoprune-draft-"
_CLUTTER = {".DS_Store", "Thumbs.db"}


def current_file(folder: Path, name: str) -> Path:
    """Where the latest whole version of the file `name` in `folder` is."""
    pending = folder / PENDING / name
    return pending if pending.exists() else folder / name


def is_unused(folder: Path) -> bool:
    """Whether `folder` is absent, or holds nothing but unfinished drafts."""
    return not folder.exists() or all(
        path.name.startswith(_DRAFT) or path.name in _CLUTTER for path in folder.iterdir()
    )


def replace_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write `files`, by name, and leave all others in `folder` alone. Raises OSError."""
    folder.mkdir(parents=True, exist_ok=True)
    _move_up(folder)
    for stale in folder.glob(f"{_DRAFT}*"):
        shutil.rmtree(stale)
    draft = Path(tempfile.mkdtemp(prefix=_DRAFT, dir=folder))
    try:
        for name, content in files.items():
            with (draft / name).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        draft.rename(folder / PENDING)
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    _move_up(folder)


def _move_up(folder: Path) -> None:
    if (pending := folder / PENDING).is_dir():
        for path in sorted(pending.iterdir()):
            path.replace(folder / path.name)
        pending.rmdir()
