"""Remarks on an input that did not stop it from being read."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from geoprune.errors import InputError

EXAMPLE_ROWS = 5


@dataclass(frozen=True)
class Note:
    """Something that was dropped from an input, repaired in it, or assumed about it."""

    code: str
    message: str
    """A whole sentence of plain text, which may quote the user's file."""
    count: int = 0
    rows: tuple[int, ...] = ()
    """A few example row numbers, as an editor shows them."""
    advice: str = ""
    """How `message` ends, if it says what to change in the command line's terms."""
    option: str | None = None
    """The flag that would change what was assumed."""
    column: str | None = None
    """The role, as `--column` takes it, whose column could be named instead."""

    @property
    def finding(self) -> str:
        """The message without its advice."""
        return self.message.removesuffix(self.advice).rstrip()

    def advising(
        self, advice: str, *, option: str | None = None, column: str | None = None
    ) -> "Note":
        """This note, followed by a sentence of `advice` about an `option` or a `column`."""
        message = f"{self.message} {advice}"
        return replace(self, message=message, advice=advice, option=option, column=column)

    def as_error(self) -> InputError:
        """The same, as the reason why an input cannot be used."""
        return InputError(self.finding, advice=self.advice, option=self.option, column=self.column)

    @classmethod
    def about(cls, code: str, sentence: str, count: int, rows: ArrayLike = ()) -> "Note":
        """A note whose message ends by naming the first few of `rows`."""
        examples = tuple(np.unique(np.asarray(rows, dtype=np.int64))[:EXAMPLE_ROWS].tolist())
        if examples:
            more = " and others" if count > len(examples) else ""
            word = "row" if len(examples) == 1 else "rows"
            sentence += f" ({word} {', '.join(map(str, examples))}{more})"
        return cls(code, f"{sentence}.", int(count), examples)
