"""Open a user's file by what it holds, whatever it is called, and unpack it within the limit."""

import bz2
import codecs
import gzip
import io
import json
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

import pyarrow as pa

from geoprune import limits
from geoprune.errors import InputError

_SIGNATURES = {
    b"PK\x03\x04": "zip",
    b"PK\x05\x06": "zip",
    b"\x1f\x8b": "gzip",
    b"BZh9": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"\x50\x2a\x4d\x18": "Zstandard",  # The frame that pzstd puts first.
    b"PAR1": "parquet",
    b"SQLite format 3": "geopackage",
    b"\xd0\xcf\x11\xe0": "old Excel",
    b"\x00\x00\x27\x0a": "shapefile",
    b"%PDF": "PDF",
    b"\x89PNG": "image",
    b"\xff\xd8\xff": "image",
}
PACKED: dict[str, Any] = {
    "gzip": gzip.open,
    "bzip2": bz2.open,
    "xz": lzma.open,
    "Zstandard": lambda stream: pa.CompressedInputStream(stream, "zstd"),
}
_HEAD_BYTES = 1 << 16
_XML_ROOTS = {
    b"network": "MATSim network",
    b"population": "MATSim plans",
    b"plans": "MATSim plans",
    b"vehicles": "DVRP vehicles",
    b"vehicleDefinitions": "MATSim vehicle types",
    b"facilities": "MATSim facilities",
    b"events": "MATSim events",
    b"config": "MATSim configuration",
    b"net": "SUMO network",
    b"routes": "SUMO routes",
}
_IN_WORDS = {
    "MATSim network": "a MATSim network",
    "MATSim plans": "a MATSim population's plans",
    "DVRP vehicles": "a MATSim fleet",
    "MATSim vehicle types": "MATSim's standard file of vehicles",
    "MATSim configuration": "a configuration, such as MATSim's (give the files that it names)",
    "MATSim facilities": "a MATSim scenario's facilities",
    "MATSim events": "the events of a MATSim run, which geoprune audit reads",
    "SUMO network": "a SUMO network",
    "Overpass JSON": "an answer from Overpass",
    "node-link JSON": "a NetworkX graph",
    "shapefile": "a shapefile",
    "pbf": "an OpenStreetMap extract",
    "osm": "an OpenStreetMap export",
    "graphml": "a GraphML network",
    "geopackage": "a GeoPackage or database",
    "old Excel": "an Excel workbook or another Office file",
    "image": "an image",
    "XML or HTML": "XML or a web page",
    "text": "a single table or some other text",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ESCAPED_AS_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, NotImplementedError)


class File(NamedTuple):
    """A file on disk, or a `member` of the zip at `path`."""

    path: Path
    member: str | None = None

    @classmethod
    def within(cls, folder: Path, name: str) -> "File":
        """The file called `name` in a `folder`, which may be a zip."""
        return cls(folder / name) if folder.is_dir() else cls(folder, name)

    @property
    def name(self) -> str:
        return PurePosixPath(self.member or self.path.name).name

    def kind(self, expected: str) -> str:
        """The `kind_of` its content, once unpacked. `expected` is for the error if it has none."""
        first_bytes(self.path, expected)
        with open_unpacked(*self) as content:
            return kind_of(content.read(_HEAD_BYTES) or b"")


def kind_of(head: bytes) -> str:
    """What a file's `head`, its first bytes, says it is; "text" if it says nothing.

    >>> kind_of(b'<?xml version="1.0"?><!-- <osm-files/> --><net>'), kind_of(b"id,lon,lat")
    ('SUMO network', 'text')
    """
    for signature, kind in _SIGNATURES.items():
        if head.startswith(signature):
            return kind
    if b"OSMHeader" in head[:32]:
        return "pbf"
    text = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if text.startswith(b"<"):
        text = re.sub(rb"(?s)<!--.*?(?:-->|\Z)", b"", text)
        if (root := re.search(rb"<(\w+)", text)) and root[1] in _XML_ROOTS:
            return _XML_ROOTS[root[1]]
        return "graphml" if b"<graphml" in text else "osm" if b"<osm" in text else "XML or HTML"
    if text.startswith(b"{") and b'"features"' not in text:
        if re.search(rb'"elements"\s*:', text):
            return "Overpass JSON"
        if re.match(rb'\{\s*"(directed|multigraph|graph|nodes|links|edges)"\s*:', text):
            return "node-link JSON"
    return "JSON" if text.startswith((b"{", b"[{", b"[\n", b"[\r")) else "text"


def describe(kind: str) -> str:
    """A `kind` of file in words that follow "is".

    >>> describe("pbf")
    'an OpenStreetMap extract'
    """
    return _IN_WORDS.get(kind, f"a {kind} file")


def first_bytes(path: Path, expected: str) -> bytes:
    """The start of the file at `path`. If it has none, InputError says what was `expected`."""
    if not path.exists():
        raise InputError(f"{path}: no such file. Expected {expected}.")
    if not path.is_file():
        raise InputError(f"{path} is not a file. Expected {expected}.")
    with _naming_damage(path), path.open("rb") as stream:
        head = stream.read(_HEAD_BYTES)
    if not head:
        raise InputError(f"{path.name} is empty. Expected {expected}.")
    return head


def read_json(path: Path) -> Any:
    """The JSON at `path`, in Unicode or else Windows-1252. Damage raises InputError."""
    content = path.read_bytes()
    try:
        try:
            return json.loads(content)
        except UnicodeDecodeError:
            return json.loads(content.decode("cp1252", errors="replace"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path.name} is damaged or cut off: {error}.") from error


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's `head` gives away, by a byte-order mark or UTF-16's zeros.

    >>> marked_encoding("id,x,y".encode("utf-16-le"))
    'utf-16-le'
    """
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1:40:2], "utf-16-le"), (head[0:40:2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return None


def stray_bytes_as_windows(text: str) -> str:
    """Read as Windows-1252 the bytes of `text` that UTF-8 with "surrogateescape" could not.

    >>> stray_bytes_as_windows("Süd".encode("cp1252").decode(errors="surrogateescape"))
    'Süd'
    """
    return text.translate(_ESCAPED_AS_WINDOWS)


def copy_xml_as_utf8(path: Path, encoding: str, copy: Path) -> None:
    """Write a `copy` of the XML at `path`, without a declaration that may belie its `encoding`."""
    with (
        path.open(encoding=encoding, errors="replace") as text,
        copy.open("w", encoding="utf-8") as out,
    ):
        out.write(re.sub(r"^\s*<\?xml[^>]*>", "", text.read(1000)))
        shutil.copyfileobj(text, out)


def zip_members(path: Path) -> list[str]:
    """The files in the zip at `path`, without macOS's clutter. Refuses one that is too large."""
    with _naming_damage(path), zipfile.ZipFile(path) as archive:
        items = archive.infolist()
    limits.check_unpacked(sum(item.file_size for item in items), path.stat().st_size, path.name)
    if any(item.flag_bits & 1 for item in items):
        raise InputError(f"{path.name} is locked with a password. Unpack it first.")
    return [
        item.filename
        for item in items
        if not item.is_dir() and not PurePosixPath(item.filename).name.startswith(".")
    ]


def files_in(path: Path) -> list[str]:
    """The files of the zip or folder at `path`, and of FleetPy's `base` within a folder."""
    if not path.is_dir():
        return zip_members(path)
    files = (*path.glob("*"), *path.glob("base/*"))
    shown = [file for file in files if file.is_file() and not file.name.startswith(".")]
    return sorted(file.relative_to(path).as_posix() for file in shown)


def files_by_kind(path: Path) -> dict[str, list[File]]:
    """The XML files of the folder or zip at `path`, in order of name. Damage raises InputError."""
    found: dict[str, list[File]] = {}
    for name in sorted(files_in(path)):
        file = File.within(path, name)
        # A run that was stopped leaves empty files.
        if ".xml" in name.lower() and file.path.stat().st_size:
            found.setdefault(file.kind("XML"), []).append(file)
    return found


class Unpacked(io.RawIOBase):
    """A file's content, counted against the limit as it is unpacked."""

    def __init__(self, path: Path, raw: IO[bytes], content: IO[bytes]) -> None:
        self._path, self._raw, self._content = path, raw, content
        self._size, self._packed_size = 0, path.stat().st_size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._content.read(len(buffer))
        self._size += len(data)
        if self._content is not self._raw:
            limits.check_unpacked(self._size, self._packed_size, self._path.name)
        buffer[: len(data)] = data
        return len(data)

    def share_read(self) -> float:
        """How much of the file on disk is behind us."""
        return self._raw.tell() / max(self._packed_size, 1)


@contextmanager
def open_unpacked(path: Path, member: str | None = None) -> Iterator[Unpacked]:
    """Read the plain or packed file at `path`, or a zip's `member`. Damage raises InputError."""
    with _naming_damage(path), ExitStack() as stack:
        raw = stack.enter_context(path.open("rb"))
        content: Any = raw
        if member is not None:
            content = stack.enter_context(stack.enter_context(zipfile.ZipFile(raw)).open(member))
        if (kind := kind_of(content.peek(16)[:16])) in PACKED:
            content = stack.enter_context(PACKED[kind](content))
        yield Unpacked(path, raw, content)


@contextmanager
def _naming_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        raise InputError(f"{path}: no permission to read it.") from error
    except _DAMAGE as error:
        raise InputError(f"{path.name} is damaged or cut off: {error}.") from error
