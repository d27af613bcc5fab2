"""One small page that needs no network: the fleet as SVG, with verdicts' pictures hidden in it."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.tables import by_interest
from geoprune.explanation.verdicts import verdicts
from geoprune.picture.camera import Viewport
from geoprune.picture.figure.contents import Contents, contents_of
from geoprune.picture.ground import ground_of
from geoprune.picture.legend import legend
from geoprune.picture.marks import Dots, Layer
from geoprune.picture.picture import Picture, Show
from geoprune.picture.scene import picture_of
from geoprune.picture.svg.elements import element, escaped
from geoprune.picture.svg.labels import Placer
from geoprune.picture.svg.painter import paint_ground, paint_layers
from geoprune.picture.svg.shapes import Brush
from geoprune.picture.svg.theme import PageTheme
from geoprune.picture.timeline import timeline_svg

MAX_BYTES = 980_000

_FRAME_PX = 400, 440
"""A phone's. A larger window spreads the marks out, and leaves them their size."""
_THEME = PageTheme(background="var(--paper)")
_CONTROLS = (270, 0, 400, 46), (0, 408, 120, 440)
"""Where the buttons and the scale bar lie on that frame."""
_WHOLE_CITY_PX, _ROUND_PICTURE_PX = 50_000, 1200
_MOST_VEHICLES = 4000
_LEFT_FOR_PICTURES = 250_000
_LEFT_FOR_NOTE = 500
_FIGURES = re.compile(r"(\d[\d,.]*\d|\d)")


def offline_page(contents: Contents, *, greyscale: bool = False) -> str:
    """Under MAX_BYTES. Vehicles, and then pictures, are left out from the least telling up."""
    page = _Page(contents, greyscale)
    if contents.picture is None:
        page.add("", contents)
        return page.html()
    explanation, is_quiz = contents.picture.explanation, contents.picture.hides_verdict
    show = Show(max_idle=len(explanation.fleet), verdicts="none" if is_quiz else "chosen")
    overview = picture_of(explanation, show)
    order = _most_telling(explanation, contents.vehicle)
    said = dict(zip(order, verdicts(explanation, order), strict=True))
    page.add("", contents if contents.vehicle is None else contents_of(overview))
    while True:
        page.set_fleet(overview, {v: "" if is_quiz else said[v].message for v in order})
        if page.size() <= MAX_BYTES - _LEFT_FOR_PICTURES or len(order) == 1:
            break
        order = order[: len(order) * 3 // 4]
    # One of each reason comes before the rest, so that the page can show every kind of verdict.
    firsts = {said[vehicle].reason: vehicle for vehicle in reversed(order)}
    pictured = [*order[:3], *reversed(firsts.values()), *order]
    room, count = MAX_BYTES - _LEFT_FOR_NOTE - page.size(), 0
    for vehicle, one in _pictures(contents, list(dict.fromkeys(pictured)), show):
        if (taken := page.add(str(explanation.vehicle_id(vehicle)), one, room)) is None:
            break
        room, count = room - taken, count + 1
    return page.html(_coverage(len(explanation.fleet), len(order), count, is_quiz))


def _most_telling(explanation: Explanation, chosen: int | None) -> list[int]:
    order = by_interest(explanation)[:_MOST_VEHICLES].tolist()
    return order if chosen is None else list(dict.fromkeys([chosen, *order]))


def _pictures(
    contents: Contents, vehicles: list[int], show: Show
) -> Iterator[tuple[int, Contents]]:
    assert contents.picture is not None
    for vehicle in vehicles:
        if vehicle == contents.vehicle:
            yield vehicle, contents
        else:
            picture = picture_of(contents.picture.explanation, show._replace(vehicle=vehicle))
            yield vehicle, contents_of(picture)


def _coverage(fleet: int, drawn: int, pictured: int, is_quiz: bool) -> str:
    note = ""
    if drawn < fleet:
        note = f"It draws the {drawn:,} most telling of {wording.count(fleet, 'vehicle')}. "
    if pictured < drawn:
        note += f"It has pictures and timelines for the {pictured:,} most telling vehicles"
        note += "." if is_quiz else f", and verdicts for all {drawn:,}."
    return note and f"This page is kept under 1 MB. {note}"


def _is_crowd(layer: Layer) -> bool:
    return layer.id.startswith("vehicles-")


class _Page:
    """Everything is drawn in the pixels of the first view, and each picture is scaled into them."""

    def __init__(self, contents: Contents, greyscale: bool) -> None:
        self._contents, self._greyscale = contents, greyscale
        self._world = Viewport.fitting(contents.focus, *_FRAME_PX, margin=0.1)
        self._ground = paint_ground(
            ground_of(contents.city), Brush(self._world, _THEME, _WHOLE_CITY_PX)
        )
        self._crowd, self._pictures, self._panels = "", list[str](), list[str]()
        self._first_panel = ""
        self._data: dict[str, Any] = {"sentences": [], "vehicles": []}

    def set_fleet(self, overview: Picture, messages: dict[int, str]) -> None:
        """Draw these vehicles. Their verdicts differ mostly in figures, so those are kept apart."""
        explanation, crowd = overview.explanation, list[Layer]()
        for layer in overview.layers:
            if _is_crowd(layer) and isinstance(layer, Dots) and isinstance(layer.data, dict):
                kept = np.isin(layer.data["vehicle"], list(messages))
                crowd.append(replace(layer, data={k: v[kept] for k, v in layer.data.items()}))
        brush = Brush(self._world, _THEME, np.inf, explanation.vehicle_id)
        self._crowd = paint_layers(crowd, brush, Placer(*_FRAME_PX))
        sentences: dict[tuple[str, ...], int] = {}
        vehicles = []
        for vehicle, message in messages.items():
            parts = _FIGURES.split(message)
            sentence = sentences.setdefault(tuple(parts[::2]), len(sentences))
            vehicles.append([str(explanation.vehicle_id(vehicle)), sentence, *parts[1::2]])
        self._data = {"sentences": list(sentences), "vehicles": vehicles}

    def add(self, name: str, contents: Contents, room: int = MAX_BYTES) -> int | None:
        """A vehicle's picture, or with no name the whole decision's. Its bytes, if it had room."""
        view, picture = Viewport.fitting(contents.focus, *_FRAME_PX, margin=0.1), contents.picture
        layers: Sequence[Layer] = [it for it in contents.layers if not (picture and _is_crowd(it))]
        brush, placer = Brush(view, _THEME, _ROUND_PICTURE_PX), Placer(*_FRAME_PX)
        for box in _CONTROLS:
            placer.keep_out(box)
        marks = paint_layers(layers, brush, placer, ground_of(contents.city), font_scale=0.92)
        scale = 2 ** (self._world.camera.zoom - view.camera.zoom)
        left, top = self._world.to_px(view.to_places((0, 0))).tolist()
        group = element(
            "g",
            marks,
            data_picture=name,
            transform=f"matrix({scale:.7g} 0 0 {scale:.7g} {left:.3f} {top:.3f})",
            style=f"--scale:{scale:.5g}",
            display=None if name == self._first_name() else "none",
        )
        beside = (timeline_svg(picture, theme=_THEME) if picture else "") + legend(contents.keys)
        panel = f'<template data-panel="{escaped(name)}">{beside}</template>'
        is_first = name == self._first_name()
        if (size := len((group + panel + beside * is_first).encode(errors="replace"))) > room:
            return None
        if is_first:  # A mail's preview may run no script.
            self._first_panel = beside
        self._pictures.append(group)
        self._panels.append(panel)
        return size

    def size(self) -> int:
        return len(self.html().encode(errors="replace"))

    def html(self, note: str = "") -> str:
        contents, picture = self._contents, self._contents.picture
        sentences = contents.sentences if picture is None else contents_of(picture).sentences
        data = self._data | {"first": self._first_name(), "metres": self._world.metres_per_px}
        small_print = replace(contents, notes=[] if picture else contents.notes).small_print
        return Template(_part("html")).substitute(
            title=escaped(contents.title),
            summary=escaped(" ".join(sentences)),
            style=_part("css") + "html { filter: grayscale(1); }" * self._greyscale,
            frame="0 0 {} {}".format(*_FRAME_PX),
            ground=self._ground,
            crowd=self._crowd,
            pictures="".join(self._pictures),
            panels="".join(self._panels),
            first_panel=self._first_panel,
            verdict=escaped("" if contents.vehicle is None else " ".join(contents.sentences)),
            note=escaped(note),
            small_print=escaped(small_print),
            data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
            script=_part("js"),
        )

    def _first_name(self) -> str:
        picture, vehicle = self._contents.picture, self._contents.vehicle
        return (
            ""
            if picture is None or vehicle is None
            else str(picture.explanation.vehicle_id(vehicle))
        )


def _part(suffix: str) -> str:
    return files(__package__).joinpath(f"offline.{suffix}").read_text(encoding="utf-8")
