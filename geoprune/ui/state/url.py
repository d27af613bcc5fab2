"""A visit as query parameters, and back. Whatever cannot be used falls back, with a note."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from geoprune import limits
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.ui.state import sources
from geoprune.ui.state.choices import CHOICES
from geoprune.ui.state.visit import Visit, WhatIf, usual_settings

_UNSET = "auto"


def _number(text: str, low: float, high: float, *, whole: bool, or_unset: bool = False) -> Any:
    if or_unset and text == _UNSET:
        return None
    value = float(text)
    if not (math.isfinite(value) and low <= value <= high and (value.is_integer() or not whole)):
        raise ValueError(text)
    return int(value) if whole else value


def _switch(text: str) -> bool:
    return bool(_number(text, 0, 1, whole=True))


_SETTINGS: dict[str, tuple[str, Callable[[str], Any]]] = {
    **{
        choice.url_name: (
            choice.field,
            partial(
                _number,
                low=choice.steps[0],
                high=choice.steps[-1],
                whole=choice.is_whole,
                or_unset=choice.if_unset is not None,
            ),
        )
        for choice in CHOICES
    },
    "road_speeds": ("road_speeds", _switch),
    "party_sizes": ("party_sizes", _switch),
    "seed": ("seed", int),
    "start": ("start", lambda text: None if text == _UNSET else text),
}
_WHAT_IFS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "if_wait": ("max_wait_s", partial(_number, low=0, high=limits.MAX_WAIT_S, whole=False)),
    "if_detour": ("detour", partial(_number, low=0, high=limits.MAX_DETOUR, whole=False)),
    "if_party": ("passengers", partial(_number, low=1, high=limits.MAX_SEATS, whole=True)),
}
NAMES = {"city", "index", "request", "time", "vehicle", "if_from", "if_to", *_SETTINGS, *_WHAT_IFS}


def to_params(visit: Visit) -> dict[str, str]:
    """Settings that are as usual are left out."""
    values: dict[str, Any] = {"city": visit.source}
    usual = usual_settings(visit.source)
    for name, (field, _) in _SETTINGS.items():
        if (value := getattr(visit.settings, field)) != getattr(usual, field):
            values[name] = _UNSET if value is None else value
    values["index"] = None if visit.index == DEFAULT_INDEX else visit.index
    values["request"], values["vehicle"] = visit.request_id, visit.vehicle_id
    if visit.time_ms is not None and (visit.is_between_requests or visit.request_id is None):
        values["time"] = visit.time_ms / 1000
    values |= {name: getattr(visit.what_if, field) for name, (field, _) in _WHAT_IFS.items()}
    values["if_from"], values["if_to"] = visit.what_if.places or (None, None)
    return {name: _text(value) for name, value in values.items() if value is not None}


def _text(value: Any) -> str:
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        value = int(value)
    return str(value)


def from_params(params: Mapping[str, str], before: Visit) -> tuple[Visit, list[str]]:
    """The visit that a link describes, and notes on what it got wrong. An upload is kept."""
    visit, notes = Visit(own_city=before.own_city), []

    def attempt(name: str, use: Callable[[str], None]) -> None:
        if name in params:
            try:
                use(params[name])
            except (ValueError, OverflowError):
                notes.append(f'The link\'s {name} "{params[name]:.40}" cannot be used here.')

    source = params.get("city", visit.source)
    if source not in visit.city_titles():
        what = {
            sources.OWN_CITY: "a city that was uploaded in another visit, and uploads are private",
            sources.SAVED_RUN: "a saved run that this server was not started with",
        }.get(source, f'a city called "{source:.40}", and there is none')
        return visit, [f"The link is to {what}. Showing {visit.city.name} instead."]
    visit.source, visit.settings = source, usual_settings(source)
    for name, (field, parse) in _SETTINGS.items():
        attempt(name, partial(_set_setting, visit, field, parse))
    for name, (field, parse) in _WHAT_IFS.items():
        attempt(name, partial(_set_what_if, visit, field, parse))
    attempt("index", partial(_set_index, visit))
    attempt("time", partial(_set_time, visit))
    visit.request_id, visit.vehicle_id = params.get("request"), params.get("vehicle")
    if "if_from" in params or "if_to" in params:
        places = params.get("if_from", ""), params.get("if_to", "")
        visit.what_if = replace(visit.what_if, places=places)
    return visit, [f"{note} It is left as usual." for note in notes]


def _set_setting(visit: Visit, field: str, parse: Callable[[str], Any], text: str) -> None:
    value = parse(text)
    if field == "road_speeds" and value and visit.city.network.speed_kph is None:
        raise ValueError(text)
    if field == "start":
        visit.start_at(value)
    else:
        visit.change(**{field: value})


def _set_what_if(visit: Visit, field: str, parse: Callable[[str], Any], text: str) -> None:
    visit.what_if = WhatIf(**vars(visit.what_if) | {field: parse(text)})


def _set_index(visit: Visit, text: str) -> None:
    if text not in INDEXES:
        raise ValueError(text)
    visit.index = text


def _set_time(visit: Visit, text: str) -> None:
    visit.time_ms = round(1000 * _number(text, 0, 1e12, whole=False))
