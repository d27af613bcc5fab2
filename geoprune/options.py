"""One setting's name, range, default and help, from which flags, links and pages are made."""

from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral, Real
from typing import Any

from geoprune.errors import InputError


@dataclass(frozen=True)
class Option:
    default: Any
    name: str
    """In a link. The flag is the same with hyphens."""
    label: str
    help: str
    _: KW_ONLY
    kind: type = float
    """float, int, bool or str."""
    within: tuple[float, float] | None = None
    """The least and the greatest number, besides 0 if there is an `if_zero`."""
    unit: str = ""
    steps: tuple[float, ...] = ()
    """The stops of its slider. The app takes any number from the first to the last."""
    if_unset: str | None = None
    """What None means, if it is allowed."""
    if_zero: str | None = None
    is_in_paper: bool = True

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    def shown(self, value: Any) -> str:
        """A value in words, with its unit."""
        if value is None:
            return str(self.if_unset)
        if self.kind in (bool, str):
            return str(value)
        return self.if_zero if value == 0 and self.if_zero else f"{value:,g} {self.unit}".strip()

    def check(self, value: Any) -> None:
        """Raises InputError, which names the flag, for a number that it cannot be."""
        if self.within is None or (value is None and self.if_unset):
            return
        (low, high), is_number = (
            self.within,
            isinstance(value, Integral if self.kind is int else Real),
        )
        if not (is_number and (low <= value <= high or (value == 0 and self.if_zero))):
            number = "a whole number" if self.kind is int else "a number"
            low_text, high_text = (f"{bound:,}".removesuffix(".0") for bound in self.within)
            or_zero = f", or 0 for {self.if_zero}" if self.if_zero and low > 0 else ""
            problem = f"{self.flag} must be {number} from {low_text} to {high_text}{or_zero}"
            raise InputError(f"{problem}, not {value!r}.", option=self.flag)


def option(default: Any, *words: str, **rest: Any) -> Any:
    """A field of a dataclass, which carries its Option as the metadata "option"."""
    return field(default=default, metadata={"option": Option(default, *words, **rest)})
