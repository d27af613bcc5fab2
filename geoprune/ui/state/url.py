"""A visit as query parameters, and back. Whatever cannot be used falls back, with a note."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import urlencode

from geoprune import limits
from geoprune.errors import InputError
from geoprune.pruning.indexes import DEFAULT_INDEX, INDEXES
from geoprune.pruning.registry import pruner_name
from geoprune.settings import OPTIONS
from geoprune.simulation.clock import read_clock
from geoprune.ui.state import sources
from geoprune.ui.state.bookmark import Bookmark
from geoprune.ui.state.snapshots import read_snapshot_text
from geoprune.ui.state.uploads import UPLOADS, Upload
from geoprune.ui.state.visit import Visit, WhatIf

_UNSET = "auto"


def number(text: str, low: float, high: float, *, whole: bool = False) -> Any:
    value = float(text)
    if not (math.isfinite(value) and low <= value <= high and (value.is_integer() or not whole)):
        raise ValueError(text)
    return int(value) if whole else value


def switch(text: str) -> bool:
    return bool(number(text, 0, 1, whole=True))


def one_of(text: str, options: Collection[str]) -> str:
    if text not in options:
        raise ValueError(text)
    return text


def _setting(field: str, text: str) -> Any:
    """A setting's value. One that has a slider must be within that, which is the app's range."""
    option = OPTIONS[field]
    if option.if_unset and text == _UNSET:
        return None
    if field == "objective":
        return sources.objectives()[one_of(text, sources.objectives())]
    if option.steps:
        return number(text, option.steps[0], option.steps[-1], whole=option.kind is int)
    return switch(text) if option.kind is bool else option.kind(text)


_SETTINGS = {option.name: field for field, option in OPTIONS.items()}
_WHAT_IFS: dict[str, tuple[str, Callable[[str], Any]]] = {
    "if_wait": ("max_wait_s", partial(number, low=0, high=limits.MAX_WAIT_S)),
    "if_detour": ("detour", partial(number, low=0, high=limits.MAX_DETOUR)),
    "if_party": ("passengers", partial(number, low=1, high=limits.MAX_SEATS, whole=True)),
}
PLACE_NAMES = {"request", "time", "clock"}
VIEW_NAMES = {*PLACE_NAMES, "vehicle", "if_from", "if_to", *_WHAT_IFS}
"""Those that say where one is looking in a run. The others say which run it is."""
SETTING_NAMES = {"index", "pruner", *_SETTINGS}
NAMES = {"city", "upload", *SETTING_NAMES, *VIEW_NAMES}
SNAPSHOT = "snapshot"
"""It is part of the visit on Debug and in routes, and goes along to no other page."""
_PAGES_OWN_NAMES = {"panel", "step", "view", "span", "pinned"}


def is_bare(params: Mapping[str, Any]) -> bool:
    """Whether an address says nothing of the view, and so may open the readable scene."""
    return not (NAMES | _PAGES_OWN_NAMES) & set(params)


def link(page: str, visit: Visit, **others: str) -> str:
    """A relative address of a page, such as "debug", at a visit. "" is Explore.

    >>> link("debug", Visit().at(request=4006, vehicle=49), panel="slots")
    'debug?city=manhattan&request=4006&vehicle=49&panel=slots'
    """
    if visit.snapshot is not None and page not in ("debug", "sandbox"):
        visit = replace(visit.at(), snapshot=None)
    path = "./" if page in ("", "explore") else page
    return f"{path}?{urlencode(to_params(visit) | others)}"


def route_params(visit: Visit) -> dict[str, str]:
    """The link's parameters, and the token for an upload. Keep them out of the address bar.

    A route refuses an unknown request or vehicle, so give it the visit from `ShownRequest.view_of`.
    """
    if visit.source == sources.OWN_CITY and visit.upload is not None:
        return to_params(visit) | {"token": visit.upload.token}
    return to_params(visit)


def to_params(visit: Visit) -> dict[str, str]:
    """Settings that are as usual are left out."""
    values: dict[str, Any] = {"city": visit.source}
    if visit.source == sources.OWN_CITY and visit.upload is not None:
        values["upload"] = visit.upload.name
    usual = visit.usual_settings
    for name, field in _SETTINGS.items():
        if (value := getattr(visit.settings, field)) != getattr(usual, field):
            values[name] = _UNSET if value is None else value
    if "objective" in values:
        values["objective"] = visit.settings.objective_name
    values["index"] = None if visit.index == DEFAULT_INDEX else visit.index
    if visit.pruner != sources.usual_pruner(visit.source):
        values["pruner"] = pruner_name(visit.pruner)
    values[SNAPSHOT] = visit.snapshot
    values["request"], values["vehicle"] = visit.bookmark.request_id, visit.vehicle_id
    values["time"] = None if visit.bookmark.time_ms is None else visit.bookmark.time_ms / 1000
    values["clock"] = visit.bookmark.clock
    values |= {name: getattr(visit.what_if, field) for name, (field, _) in _WHAT_IFS.items()}
    values["if_from"], values["if_to"] = visit.what_if.places or (None, None)
    return {name: as_text(value) for name, value in values.items() if value is not None}


def as_text(value: Any) -> str:
    if isinstance(value, bool) or (isinstance(value, float) and value.is_integer()):
        value = int(value)
    return str(value)


def from_params(params: Mapping[str, str], before: Visit) -> tuple[Visit, list[str]]:
    """The visit that a link describes, and notes on what it got wrong. An upload is kept."""
    visit = Visit(upload=before.upload, browser=before.browser)
    for upload in UPLOADS.of_browser(before.browser):
        if params.get("upload") == upload.name:
            visit.upload = upload
    notes = []
    if fault := _city_fault(params, visit):
        # Its ids and its clock were that city's. Its settings suit any.
        names = {SNAPSHOT, *(SETTING_NAMES if visit.audit is None else ())}
        params = {name: text for name, text in params.items() if name in names}
        kept = ", with the link's settings" if SETTING_NAMES & set(params) else ""
        notes.append(f"{fault} Showing {visit.city.name} instead{kept}.")
    notes += [f"{fault} It is left as usual." for fault in _read(params, visit)]
    try:
        _set_snapshot(visit, params.get(SNAPSHOT))
    except InputError as error:
        visit.close_snapshot()
        notes.append(f"{error} Showing {visit.city.name} instead.")
    return visit, notes


def read_strictly(
    params: Mapping[str, str], upload: Upload | None = None, browser: str | None = None
) -> Visit:
    """The visit that the parameters describe. Raises InputError for any that cannot be used."""
    visit = Visit(upload=upload, browser=browser)
    fault = _city_fault(params, visit) or " ".join(_read(params, visit))
    if fault:
        raise InputError(fault)
    _set_snapshot(visit, params.get(SNAPSHOT))
    return visit


def _city_fault(params: Mapping[str, str], visit: Visit) -> str | None:
    source = params.get("city", visit.source)
    is_other_upload = source == sources.OWN_CITY and (
        visit.upload is None or params.get("upload") not in (None, visit.upload.name)
    )
    if source in visit.city_titles() and not is_other_upload:
        return None
    what = {
        sources.OWN_CITY: "an upload that is no longer kept, or was made in another browser, "
        "and uploads are private",
        sources.SAVED_RUN: "a saved run that this server was not started with",
    }.get(source, f'a city called "{source:.40}", and there is none')
    return f"The link is to {what}."


def _read(params: Mapping[str, str], visit: Visit) -> list[str]:
    """Set a new visit from the parameters, and say which of them could not be used."""
    faults = []

    def attempt(name: str, use: Callable[[str], None]) -> None:
        if name in params:
            try:
                use(params[name])
            except (ValueError, OverflowError):
                faults.append(f'The link\'s {name} "{params[name]:.40}" cannot be used here.')

    visit.source = params.get("city", visit.source)
    visit.settings, visit.pruner = visit.usual_settings, sources.usual_pruner(visit.source)
    if visit.audit is not None and (settings := sorted(SETTING_NAMES & set(params))):
        faults.append(f"An audit is not simulated, so the link's {settings[0]} cannot be used.")
        params = {name: text for name, text in params.items() if name not in settings}
    visit.bookmark, visit.vehicle_id = Bookmark(params.get("request")), params.get("vehicle")
    for name, field in _SETTINGS.items():
        attempt(name, partial(_set_setting, visit, field))
    for name, (field, parse) in _WHAT_IFS.items():
        attempt(name, partial(_set_what_if, visit, field, parse))
    attempt("index", lambda text: setattr(visit, "index", one_of(text, INDEXES)))
    attempt("pruner", partial(_set_pruner, visit))
    attempt("time", partial(_set_time, visit))
    attempt("clock", partial(_set_clock, visit))
    if "if_from" in params or "if_to" in params:
        places = params.get("if_from", ""), params.get("if_to", "")
        visit.what_if = replace(visit.what_if, places=places)
    return faults


def _set_setting(visit: Visit, field: str, text: str) -> None:
    value = _setting(field, text)
    if field == "road_speeds" and value and visit.city.network.speed_kph is None:
        raise ValueError(text)
    if field == "start":
        visit.start_at(value)
    else:
        visit.change(**{field: value})


def _set_what_if(visit: Visit, field: str, parse: Callable[[str], Any], text: str) -> None:
    visit.what_if = WhatIf(**vars(visit.what_if) | {field: parse(text)})


def _set_time(visit: Visit, text: str) -> None:
    visit.bookmark = replace(visit.bookmark, time_ms=round(1000 * number(text, 0, 1e12)))


def _set_clock(visit: Visit, text: str) -> None:
    read_clock(text, example="08:14")
    visit.bookmark = Bookmark(clock=text)


def _set_pruner(visit: Visit, text: str) -> None:
    visit.pruner = sources.pruners()[one_of(text, sources.pruners())]


def _set_snapshot(visit: Visit, text: str | None) -> None:
    if text is not None:
        read_snapshot_text(text, visit.browser)
        visit.snapshot = text
