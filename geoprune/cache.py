"""Results kept in the user's cache folder, keyed by content.

The cache only ever saves time: a damaged entry reads as absent, and a failed write is ignored.
"""

import contextlib
import hashlib
import os
import shutil
import time
import zlib
from collections.abc import Iterable
from pathlib import Path

from platformdirs import user_cache_path

from geoprune.storage import DRAFT, drafting

MAX_BYTES_A_SHELF = 2**30
_LONGEST_WRITE_S = 600
_CHECKSUM_BYTES = 4


def cache_folder() -> Path:
    """The platform's cache folder for this user, or GEOPRUNE_CACHE if that is set."""
    return Path(os.environ.get("GEOPRUNE_CACHE") or user_cache_path("geoprune", appauthor=False))


def content_key(parts: Iterable[bytes]) -> str:
    """A file name that changes with any of the parts."""
    digest = hashlib.sha256()
    for part in parts:
        digest.update(len(part).to_bytes(8, "little"))
        digest.update(part)
    return digest.hexdigest()[:40]


def read(shelf: str, key: str) -> memoryview | None:
    """What was written under the key, or None if it is missing or damaged."""
    try:
        stored = memoryview((cache_folder() / shelf / key).read_bytes())
    except OSError:
        return None
    content = stored[:-_CHECKSUM_BYTES]
    return content if stored[-_CHECKSUM_BYTES:] == _checksum(key, content) else None


def write(shelf: str, key: str, content: bytes) -> None:
    """Store the content if the folder allows it. Readers see all of it or none."""
    folder = cache_folder() / shelf
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with drafting(folder / key) as file:
            file.write(content)
            file.write(_checksum(key, content))
        _trim(folder)


def _trim(folder: Path) -> None:
    """Drop the oldest entries of an overfull shelf, but never the newest.

    A draft counts like an entry, and goes once it is so old that its writer must have died.
    """
    entries = []
    for path in folder.iterdir():
        with contextlib.suppress(FileNotFoundError):  # Another process may be trimming too.
            entries.append((path.stat(), path))
    total = 0
    for stat, path in sorted(entries, key=lambda entry: -entry[0].st_mtime_ns):
        is_abandoned = time.time() - stat.st_mtime > _LONGEST_WRITE_S
        if path.is_dir():  # Earlier versions kept their drafts in folders.
            if is_abandoned:
                shutil.rmtree(path, ignore_errors=True)
        elif (is_abandoned and path.name.startswith(DRAFT)) or (
            total and total + stat.st_size > MAX_BYTES_A_SHELF
        ):
            path.unlink(missing_ok=True)
        total += stat.st_size


def _checksum(key: str, content: bytes | memoryview) -> bytes:
    return zlib.crc32(content, zlib.crc32(key.encode())).to_bytes(_CHECKSUM_BYTES, "little")
