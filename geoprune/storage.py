"""Write a file, or a folder's files, as one step: whenever a writer stops, and however many write.

A folder's new files go to a draft folder. Renaming that to PENDING is the moment of saving; the
files then move up one by one. A reader prefers what is in PENDING, so it sees all or none.
"""

import contextlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import BinaryIO

from geoprune.errors import SavedFileError

PENDING = ".geoprune-pending"
DRAFT = ".geoprune-draft-"
_LOCK = ".geoprune-saving"
_CLUTTER = {".DS_Store", "Thumbs.db", _LOCK}


@contextlib.contextmanager
def drafting(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` if the block ends well. Raises OSError."""
    if path.is_char_device() or path.is_fifo():  # Such as /dev/stdout, which must stay what it is.
        with path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    draft = path.with_name(DRAFT + secrets.token_hex(8))
    try:
        with _flushed(draft) as file:
            yield file
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_file(path: str | os.PathLike[str], content: bytes) -> None:
    """Write the whole file, making its folder, or leave it as it was. Raises SavedFileError."""
    try:
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        with drafting(Path(path)) as file:
            file.write(content)
    except OSError as error:
        raise SavedFileError(f"Cannot write {path}: {error.strerror or error}.") from error


def is_unused(folder: Path) -> bool:
    """Whether `folder` is absent, or holds nothing but unfinished drafts."""
    return not folder.exists() or all(
        path.name.startswith(DRAFT) or path.name in _CLUTTER for path in folder.iterdir()
    )


def replace_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write `files`, by name, and leave all others in `folder` alone. Raises OSError."""
    folder.mkdir(parents=True, exist_ok=True)
    with _only_writer(folder):
        _move_up(folder)
        for stale in folder.glob(f"{DRAFT}*/"):
            shutil.rmtree(stale)
        draft = folder / (DRAFT + secrets.token_hex(8))
        try:
            draft.mkdir()
            for name, content in files.items():
                with _flushed(draft / name) as file:
                    file.write(content)
            draft.rename(folder / PENDING)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        _move_up(folder)


def read_files(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    """Those of `names` that the folder has, all from one save. Raises OSError.

    A reader takes no lock, since it may have no right to write. It reads again if a save came
    between.
    """
    names = list(names)
    while True:
        versions, files = [], {}
        for name in names:
            with _latest(folder, name) as file:
                versions.append(_version(file))
                if file is not None:
                    files[name] = file.read()
        for name, version in zip(names, versions, strict=True):
            with _latest(folder, name) as file:
                if _version(file) != version:
                    break
        else:
            return files


def current_file(folder: Path, name: str) -> Path:
    """Where the latest whole version of the file `name` in `folder` is."""
    pending = folder / PENDING / name
    return pending if pending.exists() else folder / name


def _latest(folder: Path, name: str) -> contextlib.AbstractContextManager[BinaryIO | None]:
    for path in (folder / PENDING / name, folder / name):
        with contextlib.suppress(FileNotFoundError):
            return path.open("rb")
    return contextlib.nullcontext()


def _version(file: BinaryIO | None) -> tuple[int, int, int] | None:
    if file is None:
        return None
    stat = os.fstat(file.fileno())
    return stat.st_ino, stat.st_mtime_ns, stat.st_size


@contextlib.contextmanager
def _flushed(path: Path) -> Iterator[BinaryIO]:
    with path.open("wb") as file:
        yield file
        file.flush()
        os.fsync(file.fileno())


def _move_up(folder: Path) -> None:
    if (pending := folder / PENDING).is_dir():
        for path in sorted(pending.iterdir()):
            path.replace(folder / path.name)
        pending.rmdir()


@contextlib.contextmanager
def _only_writer(folder: Path) -> Iterator[None]:
    """Wait for the folder's other writers. The system frees the lock if its holder dies."""
    lock = folder / _LOCK
    if sys.platform == "win32":
        import locket

        with locket.lock_file(str(lock)):
            yield
        return
    import fcntl

    while True:
        with lock.open("ab") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            # The holder before may have removed the file, and a lock on that would be ours alone.
            if os.fstat(file.fileno()).st_nlink:
                try:
                    yield
                finally:
                    lock.unlink(missing_ok=True)
                return
