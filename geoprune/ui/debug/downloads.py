"""Pass a request on as files. Each is made only when it is asked for."""

import json
import re
from collections.abc import Callable
from dataclasses import replace

import streamlit as st

from geoprune.city import NOT_REAL
from geoprune.data.spreadsheet import to_csv
from geoprune.explanation.report import Report
from geoprune.picture.camera import fit
from geoprune.picture.markup import paragraph
from geoprune.ui.debug.picture import Overlay, debug_scene
from geoprune.ui.map.export import to_geojson, to_html
from geoprune.ui.map.ground import ground_layers
from geoprune.ui.request_text import outcome_html, request_title, verdict_html
from geoprune.ui.state.subject import Subject
from geoprune.ui.text import say


def downloads(subject: Subject, overlay: Overlay) -> None:
    request_id = str(subject.explanation.request_id(subject.explanation.request.number))
    name = f"request-{re.sub(r'[^A-Za-z0-9_-]', '_', request_id)[:60]}"
    files: dict[str, tuple[str, Callable[[], bytes | str]]] = {
        "Verdicts as CSV": ("csv", lambda: to_csv(_report(subject).verdicts())),
        "Verdicts as JSON": ("json", lambda: json.dumps(_report(subject).to_dict())),
        "Scene as GeoJSON": ("geojson", lambda: _geojson(_own_copy(subject), overlay)),
        "Map as offline HTML": ("html", lambda: _html(_own_copy(subject), overlay)),
    }
    with st.popover("Share", icon=":material/download:"):
        say("This page's address opens the same view in another browser.", "quiet")
        for label, (suffix, make) in files.items():
            st.download_button(label, make, f"{name}.{suffix}", on_click="ignore", width="stretch")


def _own_copy(subject: Subject) -> Subject:
    """Files are made on another thread, and a fleet must not be shared between threads."""
    return replace(subject, moment=replace(subject.moment))


def _report(subject: Subject) -> Report:
    return Report(subject.moment.run, _own_copy(subject).explanation)


def _geojson(subject: Subject, overlay: Overlay) -> bytes:
    scene = debug_scene(subject, overlay, tooltips=True, max_idle=len(subject.explanation.fleet))
    return to_geojson(scene.layers, is_local=subject.moment.scenario.city.is_local)


def _html(subject: Subject, overlay: Overlay) -> bytes:
    explanation, city = subject.explanation, subject.moment.scenario.city
    scene = debug_scene(subject, overlay, tooltips=True)
    title = f"{city.name}: {request_title(explanation)}"
    header = paragraph(title, "heading") + outcome_html(explanation)
    if subject.vehicle is not None:
        header += verdict_html(explanation, subject.vehicle)
    return to_html(
        ground_layers(city) + scene.layers,
        fit(scene.focus, 900, 520),
        title=title,
        header=header,
        footer=scene.caption(f"{city.credit} {NOT_REAL}" if city.is_local else city.credit),
    )
