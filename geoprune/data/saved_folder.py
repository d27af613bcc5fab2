"""What saved runs and audits share: a folder of files, and a description with their checksums."""

import hashlib
import io
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune.compiled import Rows
from geoprune.errors import SavedFileError
from geoprune.storage import is_unused, read_files, replace_files

Folder = str | os.PathLike[str]
Description = dict[str, Any]


@dataclass(frozen=True)
class FolderFormat:
    """Every method raises SavedFileError."""

    noun: str
    """Such as "run". The description is in run.json, and its kind is "geoprune run"."""
    version: int
    meaning_of: Callable[[Description], Any]
    """The entries that decide how the files are read, which the description's checksum covers."""

    @property
    def description(self) -> str:
        return f"{self.noun}.json"

    def check_destination(self, folder: Folder) -> None:
        """Refuse a folder that is not new, empty, or one of this kind to replace."""
        path = Path(folder)
        try:
            if not is_unused(path):
                self._read(path, [])
        except OSError as error:
            raise self._unsaved(path, error) from error
        except SavedFileError as error:
            raise SavedFileError(f"{error} It is left as it is; choose a new folder.") from error

    def save(
        self,
        folder: Folder,
        entries: Description,
        files: Mapping[str, bytes],
        unchecked: Mapping[str, bytes] | None = None,
    ) -> None:
        """Write all of it or nothing. `unchecked` files are for people, and are never read."""
        self.check_destination(folder)
        description = {"kind": f"geoprune {self.noun}", "format_version": self.version}
        description |= json.loads(json.dumps(entries, default=np.generic.item))
        digests = {name: _digest(content) for name, content in files.items()}
        description["sha256"] = digests | {self.description: self._own_digest(description)}
        text = json.dumps(description, indent=2).encode() + b"\n"
        try:
            replace_files(Path(folder), {**files, **(unchecked or {}), self.description: text})
        except OSError as error:
            raise self._unsaved(folder, error) from error

    @contextmanager
    def opened(
        self, folder: Folder, names: Iterable[str]
    ) -> Iterator[tuple[Description, Callable[[str], io.BytesIO]]]:
        """The description, and a function that gives one of `names` once its checksum is right.

        An error that bad content can raise inside the block is reported as damage.
        """
        description, saved = self._read(Path(folder), names)

        def checked(name: str) -> io.BytesIO:
            if name not in saved:
                raise ValueError(f"{name} is missing")
            if _digest(saved[name]) != description["sha256"][name]:
                raise ValueError(f"{name} has changed since it was saved")
            stream = io.BytesIO(saved[name])
            stream.name = name
            return stream

        try:
            if description["sha256"][self.description] != self._own_digest(description):
                raise ValueError(f"{self.description} has changed since it was saved")
            yield description, checked
        except (OSError, ValueError, KeyError, TypeError, IndexError) as error:
            raise SavedFileError(
                f"The saved {self.noun} in {folder} is damaged: {error}."
            ) from error

    def _read(self, folder: Path, names: Iterable[str]) -> tuple[Description, dict[str, bytes]]:
        name, other = self.description, f"{folder} is not a saved {self.noun}"
        if not folder.is_dir():
            advice = f"A saved {self.noun} is what `{self.noun} --out` writes."
            raise SavedFileError(f"{folder} is not a folder. {advice}")
        try:
            saved = read_files(folder, [name, *names])
            description = json.loads(saved[name])
        except OSError as error:
            raise SavedFileError(f"Cannot read {error.filename}: {error.strerror}.") from error
        except KeyError:
            raise SavedFileError(f"{other}: it has no {name}.") from None
        except ValueError as error:
            raise SavedFileError(f"{folder / name} is damaged: {error}.") from error
        if not isinstance(description, dict) or description.get("kind") != f"geoprune {self.noun}":
            raise SavedFileError(f"{other}: its {name} is not one of ours.")
        version = description.get("format_version")
        if not isinstance(version, int) or version < 1:
            raise SavedFileError(f"{folder / name} is damaged: it has no valid format_version.")
        if version > self.version:
            raise SavedFileError(
                f"The saved {self.noun} in {folder} has format_version {version}, which is newer "
                f"than this version reads ({self.version}). Upgrade GeoPrune Explorer."
            )
        return description, saved

    def _own_digest(self, description: Description) -> str:
        return _digest(json.dumps(self.meaning_of(description), sort_keys=True).encode())

    def _unsaved(self, folder: Folder, error: OSError) -> SavedFileError:
        return SavedFileError(f"Cannot save the {self.noun} in {folder}: {error.strerror}.")


def parquet_of(table: pd.DataFrame) -> bytes:
    return table.to_parquet(index=False, compression="zstd")


def rows_in(table: pd.DataFrame, dtype: np.dtype[np.void]) -> Rows:
    rows = np.zeros(len(table), dtype)
    for name in dtype.names or ():
        rows[name] = table[name]
    return rows


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
