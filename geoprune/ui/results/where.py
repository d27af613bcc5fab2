"""Where: pickups in hexagons on the live map. A hexagon lists its requests."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import pydeck as pdk
import streamlit as st

from geoprune import wording
from geoprune.picture.figure import Contents, Figure
from geoprune.picture.layers import places
from geoprune.picture.legend import area_key
from geoprune.picture.marks import Areas, Layer, Lines
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import GREY, INK, WHITE
from geoprune.results import Results
from geoprune.results.hexagons import SHADINGS, Shading, shaded_range
from geoprune.ui.map import controls
from geoprune.ui.map.frames import Frame, Pane
from geoprune.ui.map.view import live_map
from geoprune.ui.results.parameters import HEXAGON, ROWS, SHADE, SPAN
from geoprune.ui.results.parts import (
    PAGE_ROWS,
    at_most,
    requests_html,
    rgb,
    span_sentences,
    unserved_first,
)
from geoprune.ui.state import url
from geoprune.ui.state.address import bound, chosen, in_address
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.visit import Visit

_OPACITIES = 0.35, 0.8, 0.9
"""By a shading's colours. Low values fade into the ground, whether it is light or dark."""
_LAYOUT = (
    f'<div class="gp-where"><div>{controls.slot("key")}{controls.PANES}'
    f"{controls.slot('credit')}</div>{controls.slot('list')}</div>"
)


def where_view(results: Results) -> Callable[[], Figure]:
    visit = current_visit()
    st.segmented_control(
        "Shade by",
        SHADINGS,
        format_func=lambda column: SHADINGS[column].title,
        required=True,
        label_visibility="collapsed",
        **bound(SHADE),
    )
    own = in_address(SPAN, SHADE, ROWS, at_most(HEXAGON, len(results.grid) - 1))
    live_map(
        "results/frame",
        visit.city,
        url.route_params(visit.at()) | own,
        key="where_map",
        layout=_LAYOUT,
        viewNames=[HEXAGON.name, ROWS.name],
        overlay={"decided": len(results.run)},
    )
    return partial(where_figure, results, chosen(SHADE))


def where_figure(results: Results, column: str) -> Figure:
    """The same shading, with a key to its two ends and its middle."""
    table, shading, rings = results.hexagons(), SHADINGS[column], results.grid.corners()
    low, high = shaded_range(table, column)
    colours = _colours((table[column] - low) / (high - low), shading)
    layers: list[Layer] = [
        Areas(f"hexagon-{at}", [{"ring": places(rings[at])}], (red, green, blue), alpha / 255)
        for at, (red, green, blue, alpha) in zip(table.index, colours, strict=True)
    ]
    keys = [
        area_key((red, green, blue), shading.show(value), "", is_round=False, opacity=opacity)
        for value, (red, green, blue, opacity) in zip(
            np.linspace(low, high, len(_OPACITIES)), _ramp(shading), strict=True
        )
    ]
    layers.append(_edges(rings[table.index]))
    sentences = [_width(results), *span_sentences(results)]
    focus = places(rings.reshape(-1, 2))
    return Figure(
        Contents(results.run.scenario.city, layers, focus, shading.title, sentences, keys)
    )


def _edges(rings: np.ndarray) -> Lines:
    rows = [{"path": [*ring, ring[0]]} for ring in places(rings)]
    return Lines("hexagon-edges", rows, GREY, 0.7, opacity=0.6, pickable=False)


def _width(results: Results) -> str:
    return f"Pickups, in hexagons {wording.distance(results.grid.width_m)} across."


def where_frame(
    results: Results, visit: Visit, column: str, hexagon: int | None, page: int
) -> Frame:
    """The hexagons shaded by a column. By default, the one with the most unserved is chosen."""
    table, shading, corners = results.hexagons(), SHADINGS[column], results.grid.corners()
    if hexagon is None and len(table):
        hexagon = int(table.sort_values(["unserved", "requests"]).index[-1])
    low, high = shaded_range(table, column)
    colours = _colours((table[column] - low) / (high - low), shading)
    rows = [
        {
            "ring": places(corners[at]),
            "colour": colour,
            "t": tip,
            "gesture": {"hexagon": at, "rows": None},
        }
        for at, colour, tip in zip(table.index, colours, _tips(table), strict=True)
    ]
    shaded = pdk.Layer(
        "SolidPolygonLayer",
        rows,
        id="hexagons",
        get_polygon="ring",
        get_fill_color="colour",
        pickable=True,
    )
    rim = [] if hexagon is None else [{"path": places(corners[hexagon, [*range(6), 0]])}]
    layers = [
        shaded,
        _edges(corners[table.index]),
        Lines("chosen-halo", rim, WHITE, 5.5, pickable=False),
        Lines("chosen-hexagon", rim, INK, 2.5, pickable=False),
    ]
    slots = {
        "key": _key(shading, low, high, table[column]),
        "credit": paragraph(f"{_width(results)} {results.run.scenario.city.credit}", "small"),
        "list": _list(results, visit, hexagon, page),
    }
    focus = corners.reshape(-1, 2)
    return Frame([Pane(layers, f"Map of hexagons: {shading.title}")], focus, str(focus[0]), slots)


def _ramp(shading: Shading) -> list[tuple[int, int, int, float]]:
    return [(*rgb(one), opacity) for one, opacity in zip(shading.colours, _OPACITIES, strict=True)]


def _colours(shares: pd.Series, shading: Shading) -> list[list[int]]:
    """One with no value has only its outline."""
    ramp = np.array(_ramp(shading))
    steps = np.linspace(0, 1, len(ramp))
    colours = np.column_stack([np.interp(shares, steps, part) for part in ramp.T]) * [1, 1, 1, 255]
    colours[shares.isna()] = 0
    return colours.round().astype(int).tolist()


def _tips(table: pd.DataFrame) -> list[str]:
    return [
        "\n".join(f"{one.title}: {one.show(row[column])}" for column, one in SHADINGS.items())
        for row in table.to_dict("records")
    ]


def _key(shading: Shading, low: float, high: float, values: pd.Series) -> str:
    least = shading.show(low) + " or less" * bool((values < low).any())
    most = shading.show(high) + " or more" * bool((values > high).any())
    colours = ",".join(f"rgba{colour}" for colour in _ramp(shading))
    ramp = f'<i style="background:linear-gradient(90deg,{colours})"></i>'
    return f'<span class="gp-ramp">{least}{ramp}{most}</span>'


def _list(results: Results, visit: Visit, hexagon: int | None, page: int) -> str:
    rides = results.rides[results.grid.of_request[results.rides.index] == hexagon]
    if not len(rides):
        return paragraph("No request was made here in this time. Click another hexagon.", "info")
    unserved, first = int((~rides["served"]).sum()), page * PAGE_ROWS
    first = first if first < len(rides) else 0
    title = f"The outlined hexagon: {wording.count(len(rides), 'request')}, {unserved:,} unserved"
    hint = "Click another on the map. The worst served come first, and each opens in Debug."
    pages = [
        controls.button(label, gesture={"rows": start // PAGE_ROWS})
        for label, start in (("Earlier rows", first - PAGE_ROWS), ("More rows", first + PAGE_ROWS))
        if 0 <= start < len(rides)
    ]
    listed = requests_html(results, unserved_first(rides)[first : first + PAGE_ROWS], visit)
    return paragraph(title, "heading") + paragraph(hint, "quiet") + listed + controls.row(*pages)
