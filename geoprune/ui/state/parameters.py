"""A page's own parameters in the address. Each is declared once, for its page and its routes.

>>> SIZE = whole("size", 1, 100, 20)
>>> SIZE.read({"size": "50"}), SIZE.read({}), SIZE.params(50), SIZE.params(20)
(50, 20, {'size': '50'}, {})
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, Generic, TypedDict, TypeVar, Unpack

from geoprune.errors import InputError
from geoprune.ui.state import url

_Value = TypeVar("_Value")

TIES: dict[str, tuple[str, ...]] = {}
"""By name, the `tied_to` of every parameter that has been declared."""
APART: set[str] = {url.SNAPSHOT}
"""The names of those that are `apart`."""


@dataclass(frozen=True, eq=False)
class Parameter(Generic[_Value]):
    name: str
    default: _Value
    """It is left out of the address."""
    parse: Callable[[str], _Value]
    """Raises ValueError, or InputError to give its own message."""
    write: Callable[[Any], str] = url.as_text
    _: KW_ONLY
    wanted: str = ""
    """What the text must be, for a message."""
    tied_to: tuple[str, ...] = ()
    """Shared parameters. When one changes on another page or by the script, this is dropped."""
    apart: bool = False
    """With this in the address the page shows something other than the run, such as a snapshot.
    The request, vehicle and what-if are then the page's own, and go along to no other."""

    def __post_init__(self) -> None:
        if self.name in url.NAMES:
            raise ValueError(f"Every page shares the parameter {self.name}.")
        TIES[self.name] = self.tied_to or TIES.get(self.name, ())
        if self.apart:
            APART.add(self.name)

    def read(self, params: Mapping[str, str]) -> _Value:
        """Raises InputError if the parameter is there and cannot be used."""
        if self.name not in params:
            return self.default
        given = params[self.name]
        try:
            return self.parse(given)
        except InputError:
            raise
        except (ValueError, OverflowError):
            raise InputError(
                f'There is no {self.name} "{given:.40}".',
                advice=self.wanted and f"It must be {self.wanted}.",
            ) from None

    def params(self, value: Any) -> dict[str, str]:
        """What `read` makes this value of. None stands for the default."""
        if value is None:
            return {}
        written = self.write(value)
        is_default = self.default is not None and written == self.write(self.default)
        return {} if is_default else {self.name: written}


class _Options(TypedDict, total=False):
    tied_to: tuple[str, ...]
    apart: bool


def choice(
    name: str, options: Collection[str], default: str | None = None, **how: Unpack[_Options]
) -> Parameter[str]:
    """One of the options, and by default the first."""
    usual = next(iter(options)) if default is None else default
    parse = partial(url.one_of, options=options)
    return Parameter(name, usual, parse, wanted=f"one of {', '.join(options)}", **how)


def choices(
    name: str, options: Collection[str], default: Iterable[str] = (), **how: Unpack[_Options]
) -> Parameter[tuple[str, ...]]:
    """Any of the options, with commas between."""

    def parse(given: str) -> tuple[str, ...]:
        return tuple(url.one_of(one, options) for one in dict.fromkeys(given.split(",")) if one)

    wanted = f"some of {', '.join(options)}"
    return Parameter(name, tuple(default), parse, ",".join, wanted=wanted, **how)


def number(
    name: str, low: float, high: float, default: _Value, **how: Unpack[_Options]
) -> Parameter[float | _Value]:
    wanted = f"a number from {low:,.12g} to {high:,.12g}"
    return Parameter(name, default, partial(url.number, low=low, high=high), wanted=wanted, **how)


def whole(
    name: str, low: int, high: int, default: _Value, **how: Unpack[_Options]
) -> Parameter[int | _Value]:
    parse = partial(url.number, low=low, high=high, whole=True)
    return Parameter(name, default, parse, wanted=f"a whole number from {low:,} to {high:,}", **how)


def switch(name: str, default: bool = False, **how: Unpack[_Options]) -> Parameter[bool]:
    return Parameter(name, default, url.switch, wanted="1 or 0", **how)


def text(
    name: str, default: str = "", *, longest: int = 200, **how: Unpack[_Options]
) -> Parameter[str]:
    def parse(given: str) -> str:
        if len(given) > longest:
            raise InputError(f"The link's {name} is longer than {longest:,} characters.")
        return given

    return Parameter(name, default, parse, **how)
