"""What a visitor can set on a step. Each kind reads itself from a query, and writes its HTML."""

import json
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any, NamedTuple

from geoprune.errors import InputError
from geoprune.ui.routing import Query
from geoprune.ui.state import url

Values = dict[str, Any]
Bounds = tuple[float, float, float, float]
"""West, south, east and north."""


class Slider(NamedTuple):
    name: str
    label: str
    low: float
    high: float
    step: float
    default: float
    unit: str = ""

    def read(self, query: Query) -> float:
        value = query.number(self.name, self.low, self.high, default=self.default)
        return round(self.low + self.step * round((value - self.low) / self.step), 6)

    def html(self) -> str:
        return (
            f'<label class="gp-slider"><span>{escape(self.label)}</span>'
            f'<output name="{self.name}" data-unit="{escape(self.unit)}"></output>'
            f'<input type="range" name="{self.name}" aria-label="{escape(self.label)}" '
            f'min="{self.low}" max="{self.high}" step="{self.step}"></label>'
        )


class Picker(NamedTuple):
    """One of a few options, each a value and its title. The first is the default."""

    name: str
    label: str
    options: Mapping[str, str]
    resets: tuple[str, ...] = ()
    """Inputs that go back to their defaults when it is used."""

    def read(self, query: Query) -> str:
        return query.choice(self.name, self.options, default=next(iter(self.options)))

    def html(self) -> str:
        buttons = (
            button(title, {self.name: value} | dict.fromkeys(self.resets), option_of=self.name)
            for value, title in self.options.items()
        )
        return button_row(self.label, buttons)


class Shortcuts(NamedTuple):
    """Buttons that set other inputs."""

    label: str
    buttons: Mapping[str, Values]

    def html(self) -> str:
        return button_row(self.label, (button(*pair) for pair in self.buttons.items()))


class Spot(NamedTuple):
    """A place that is dragged on the picture, and so has no control."""

    name: str
    bounds: Bounds
    default: tuple[float, float] | None = None
    step: float = 1

    def read(self, query: Query) -> tuple[float, float] | None:
        if (text := query.text(self.name, default=None)) is None:
            return self.default
        west, south, east, north = self.bounds
        try:
            x, y = text.split(",")
            is_whole = self.step == 1
            return (
                url.number(x, west, east, whole=is_whole),
                url.number(y, south, north, whole=is_whole),
            )
        except ValueError:
            raise InputError(
                f"{self.name} must be a place from {west},{south} to {east},{north}, "
                f'not "{text:.40}".'
            ) from None

    def html(self) -> str:
        return ""


Input = Slider | Picker | Shortcuts | Spot


def read_values(inputs: Iterable[Input], query: Query) -> Values:
    """Each input's value, or its default. Raises InputError for one that it cannot take."""
    return {one.name: one.read(query) for one in inputs if not isinstance(one, Shortcuts)}


def button(title: str, changes: Values, *, option_of: str = "") -> str:
    """It makes the `changes` to the step's values, in which None stands for the default."""
    option = f' name="{option_of}" value="{escape(changes[option_of])}"' if option_of else ""
    return f'<button data-sets="{escape(json.dumps(changes))}"{option}>{escape(title)}</button>'


def button_row(label: str, buttons: Iterable[str]) -> str:
    group = f'class="gp-buttons" role="group" aria-label="{escape(label)}"'
    return f"<div {group}>{''.join(buttons)}</div>"
