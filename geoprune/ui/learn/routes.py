"""Draw a step for the values under the visitor's hand.

A step's module has its `INPUTS`, and `draw` for a diagram of the town or `draw_map` for Manhattan.
"""

import threading
from importlib import import_module
from typing import Any

from geoprune.errors import InputError
from geoprune.explanation.verdicts import verdict_line
from geoprune.lessons import scenes
from geoprune.lessons.steps import STEPS
from geoprune.picture.legend import legend
from geoprune.picture.markup import paragraph
from geoprune.ui.learn.city_map import CityMap, lesson_run
from geoprune.ui.learn.diagram import NARROWEST, WIDTH
from geoprune.ui.learn.inputs import (
    Shortcuts,
    Values,
    as_params,
    changed_values,
    controls_html,
    read_values,
)
from geoprune.ui.map.frames import Frame, Pane, corners
from geoprune.ui.routing import Query, route

MODULES = {step.name: import_module(f"geoprune.ui.learn.steps.{step.name}") for step in STEPS}
DIAGRAMS = {name: module for name, module in MODULES.items() if hasattr(module, "draw")}
MAPS = {name: module for name, module in MODULES.items() if hasattr(module, "draw_map")}

_INPUT_NAMES = {
    one.name
    for module in MODULES.values()
    for one in module.INPUTS
    if not isinstance(one, Shortcuts)
}
_DIAGRAM_ARGUMENTS = "step", "width"
_MAP_ARGUMENTS = "step", "width", "height", "scale", "hover", "choose"
_MAX_SIDE_PX = 20_000
shared_fleets = threading.Lock()


@route(*_DIAGRAM_ARGUMENTS, *_INPUT_NAMES)
def picture(query: Query) -> dict[str, Any]:
    """A step's diagram and reading, `width` pixels wide. Its inputs are the other arguments."""
    step = query.choice("step", DIAGRAMS)
    values = _values(query, step, _DIAGRAM_ARGUMENTS)
    shown = DIAGRAMS[step].draw(query.whole("width", NARROWEST, WIDTH, default=WIDTH), **values)
    slots = {
        "controls": controls_html(DIAGRAMS[step].INPUTS, values),
        "reading": shown.reading,
        "legend": legend(shown.picture.keys),
    }
    params = as_params(changed_values(DIAGRAMS[step].INPUTS, values))
    return {"diagram": shown.picture.as_json(), "slots": slots, "values": values, "params": params}


@route(*_MAP_ARGUMENTS, *_INPUT_NAMES)
def frame(query: Query) -> bytes:
    """A step's frame for a live map, with its marks at `scale`. Any size of map will do.

    `hover` and `choose` ask for the verdict on the vehicle at that position in the fleet.
    """
    step, run = query.choice("step", MAPS), lesson_run()
    values = _values(query, step, _MAP_ARGUMENTS)
    hover, chosen = (
        query.whole(name, 0, scenes.SETTINGS.vehicles - 1, default=None)
        for name in ("hover", "choose")
    )
    for side in ("width", "height"):
        query.whole(side, 100, _MAX_SIDE_PX, default=None)
    scale = query.number("scale", 1, 8, default=1)
    with shared_fleets:
        shown = MAPS[step].draw_map(run, **values)
        city_map: CityMap = shown.picture
        pane = Pane(city_map.layers(scale), city_map.description, city_map.handles)
        facts = {}
        if (explanation := city_map.explanation) is not None:
            facts["hovered"] = hover
            pane.tip = "" if hover is None else verdict_line(explanation, hover)
            pane.banner = "" if chosen is None else paragraph(verdict_line(explanation, chosen))
    slots = {
        "controls": controls_html(MAPS[step].INPUTS, values),
        "reading": shown.reading,
        "legend": legend(city_map.keys) + paragraph(run.scenario.city.credit, "small"),
    }
    topic, params = (
        str(corners(city_map.in_view)),
        as_params(changed_values(MAPS[step].INPUTS, values)),
    )
    return Frame([pane], city_map.in_view, topic, slots, params | {"step": step}, facts).packed()


def _values(query: Query, step: str, other_arguments: tuple[str, ...]) -> Values:
    values = read_values(MODULES[step].INPUTS, query)
    if strays := sorted(query.params.keys() - {*other_arguments, *values}):
        raise InputError(f'The step {step} has no input "{strays[0]}".')
    return values
