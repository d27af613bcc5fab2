"""XML read as it streams past, in any encoding. No DTD is fetched and no entity is expanded."""

import codecs
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from xml.parsers import expat

from geoprune.data.files import marked_encoding, open_unpacked
from geoprune.data.options import ReadOptions
from geoprune.errors import InputError
from geoprune.progress import Progress


class XmlReader:
    """A subclass is told of each element's `start` and `end`, and keeps what it needs."""

    block_bytes = 1 << 22

    def __init__(self, path: Path, member: str | None = None) -> None:
        self.name = PurePosixPath(member or path.name).name
        self._path, self._member = path, member
        self._text: list[str] = []
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self.start
        self._parser.EndElementHandler = self.end
        self._parser.EntityDeclHandler = self._refuse_entities
        self._parser.SkippedEntityHandler = self._refuse_entities
        self._begin()

    def _begin(self) -> None:
        """Set up what the subclass collects."""

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """An element opens."""

    def end(self, tag: str) -> None:
        """An element closes."""

    @property
    def line(self) -> int:
        """Where in the file the present element is."""
        return self._parser.CurrentLineNumber

    def keep_text(self) -> None:
        """Collect text until `text` is called. All other text is let go."""
        self._text.clear()
        self._parser.CharacterDataHandler = self._text.append

    def text(self) -> str:
        self._parser.CharacterDataHandler = None
        return "".join(self._text).strip()

    def blocks(self, options: ReadOptions) -> Iterator[float]:
        """Parse a block at a time, yielding the share read. Damage raises InputError."""
        with open_unpacked(self._path, self._member) as content:
            block = content.read(self.block_bytes) or b""
            # An editor that saves in another encoding leaves the old declaration, which expat
            # ignores if it is given text.
            encoding = marked_encoding(block) or options.encoding
            options.use("encoding")
            decode = codecs.getincrementaldecoder(encoding)("replace").decode if encoding else bytes
            self._parse(decode(block).lstrip())
            while block := content.read(self.block_bytes):
                yield content.share_read()
                self._parse(decode(block))
            self._parse(b"", last=True)
            yield 1.0

    def read(self, options: ReadOptions, progress: Progress) -> None:
        """Parse the whole file."""
        for share in self.blocks(options):
            progress(f"Reading {self.name}", share)

    def _parse(self, block: bytes | str, *, last: bool = False) -> None:
        try:
            self._parser.Parse(block, last)
        except InputError:
            raise
        # The last two are for a declared encoding that is unknown, or that expat cannot read.
        except (expat.ExpatError, LookupError, ValueError) as error:
            problem = f"{self.name} is damaged or cut off: {error}."
            if isinstance(block, bytes) and not block.isascii():
                advice = "If it is not UTF-8, name its code page with --encoding."
                raise InputError(problem, advice=advice, option="--encoding") from error
            raise InputError(problem) from error

    def _refuse_entities(self, *_: object) -> None:
        raise InputError(f"{self.name} defines XML entities or uses them, and they are not read.")
