"""Text that is not saved as plain UTF-8."""

import codecs
import re
import shutil
from pathlib import Path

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


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a byte-order mark, or UTF-16's every other zero byte, gives away."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1:40:2], "utf-16-le"), (head[0:40:2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return None


def stray_bytes_as_windows(text: str) -> str:
    """Read as Windows-1252 the bytes that UTF-8 with "surrogateescape" could not."""
    return text.translate(_ESCAPED_AS_WINDOWS)


def copy_xml_as_utf8(path: Path, encoding: str, copy: Path) -> None:
    """An editor that saves XML in another encoding leaves the old declaration, so drop it."""
    with (
        path.open(encoding=encoding, errors="replace") as text,
        copy.open("w", encoding="utf-8") as out,
    ):
        out.write(re.sub(r"^\s*<\?xml[^>]*>", "", text.read(1000)))
        shutil.copyfileobj(text, out)
