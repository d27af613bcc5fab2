"""Draw a step for the values under the visitor's hand."""

from importlib import import_module
from types import ModuleType
from typing import Any

from geoprune.errors import InputError
from geoprune.lessons.steps import STEPS
from geoprune.ui.learn.diagram import NARROWEST, WIDTH
from geoprune.ui.learn.inputs import Shortcuts, read_values
from geoprune.ui.routing import Query, route

DRAWINGS: dict[str, ModuleType] = {
    step.name: module
    for step in STEPS
    if hasattr(module := import_module(f"geoprune.ui.learn.steps.{step.name}"), "INPUTS")
}
_INPUT_NAMES = {
    one.name
    for drawing in DRAWINGS.values()
    for one in drawing.INPUTS
    if not isinstance(one, Shortcuts)
}


@route("step", "width", *_INPUT_NAMES)
def picture(query: Query) -> dict[str, Any]:
    """A step's picture and reading, `width` pixels wide. Its inputs are the other arguments."""
    step = query.choice("step", DRAWINGS)
    values = read_values(DRAWINGS[step].INPUTS, query)
    if strays := sorted(query.params.keys() - {"step", "width", *values}):
        raise InputError(f'The step {step} has no input "{strays[0]}".')
    shown = DRAWINGS[step].draw(query.whole("width", NARROWEST, WIDTH, default=WIDTH), **values)
    return shown.picture.as_json() | {"reading": shown.reading, "values": values}
