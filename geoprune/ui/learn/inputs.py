"""What a visitor can set on a step. Each kind reads itself from a query."""

import json
from collections.abc import Iterable, Mapping
from html import escape
from typing import Any, NamedTuple

from geoprune.errors import InputError
from geoprune.lessons.sketch import Bounds
from geoprune.ui.routing import Query
from geoprune.ui.state import url

Values = dict[str, Any]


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

    def html(self, values: Values) -> str:
        label, value = escape(self.label), f"{values[self.name]:g}"
        return (
            f'<label class="gp-slider"><span>{label}</span><b>{value} {escape(self.unit)}</b>'
            f'<input type="range" name="{self.name}" aria-label="{label}" '
            f'min="{self.low}" max="{self.high}" step="{self.step}" value="{value}"></label>'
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

    def changes(self, option: str) -> Values:
        return {self.name: option} | dict.fromkeys(self.resets)

    def html(self, values: Values) -> str:
        buttons = (
            button(title, self.changes(option), is_pressed=option == values[self.name])
            for option, title in self.options.items()
        )
        return button_row(self.label, buttons)


class Shortcuts(NamedTuple):
    """Buttons that set other inputs."""

    label: str
    buttons: Mapping[str, Values]

    def html(self, values: Values) -> str:
        return button_row(self.label, (button(*pair) for pair in self.buttons.items()))


class Spot(NamedTuple):
    """A place in the town that is dragged on the diagram, and so has no control."""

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


class MapSpot(NamedTuple):
    """A longitude and latitude that is dragged on the map."""

    name: str
    label: str
    default: tuple[float, float] | None = None

    def read(self, query: Query) -> tuple[float, float] | None:
        return query.place(self.name, default=self.default)


class Memory(NamedTuple):
    """One of a few options, or None until a button in the step's reading sets it."""

    name: str
    options: tuple[str, ...]

    def read(self, query: Query) -> str | None:
        return query.choice(self.name, self.options, default=None)


Control = Slider | Picker | Shortcuts
Input = Control | Spot | MapSpot | Memory


def read_values(inputs: Iterable[Input], query: Query) -> Values:
    """Each input's value, or its default. Raises InputError for one that it cannot take."""
    return {one.name: one.read(query) for one in inputs if not isinstance(one, Shortcuts)}


def changed_values(inputs: Iterable[Input], values: Values) -> Values:
    """Those that are not their input's default."""
    usual = read_values(inputs, Query({}))
    return {name: value for name, value in values.items() if value != usual[name]}


def as_params(values: Values) -> dict[str, str]:
    """The arguments from which `read_values` gets these values again."""
    return {
        name: ",".join(map(str, value)) if isinstance(value, tuple) else str(value)
        for name, value in values.items()
        if value is not None
    }


def controls_html(inputs: Iterable[Input], values: Values) -> str:
    return "".join(one.html(values) for one in inputs if isinstance(one, Control))


def button(title: str, changes: Values, *, is_pressed: bool | None = None) -> str:
    """It makes the `changes` to the step's values, in which None stands for the default."""
    state = "" if is_pressed is None else f' aria-pressed="{str(is_pressed).lower()}"'
    return f'<button data-sets="{escape(json.dumps(changes))}"{state}>{escape(title)}</button>'


def button_row(label: str, buttons: Iterable[str]) -> str:
    group = f'class="gp-buttons" role="group" aria-label="{escape(label)}"'
    return f"<div {group}>{''.join(buttons)}</div>"
