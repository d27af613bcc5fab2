"""Put the live map on a page.

`show_layers` is for a picture that the script draws. `live_map` is for one that follows the hand,
and asks a route for its frames.
"""

import base64
from collections.abc import Mapping, Sequence
from typing import Any

import pydeck as pdk
from numpy.typing import ArrayLike

from geoprune.city import City
from geoprune.picture.marks import Layer
from geoprune.ui.browser import mount
from geoprune.ui.map.controls import PANES, slot
from geoprune.ui.map.frames import Frame, Pane, corners
from geoprune.ui.map.ground import ground_params
from geoprune.ui.state import url
from geoprune.ui.state.run_at_clock import run_at_clock
from geoprune.ui.state.session import add_note, current_browser, current_visit, revision
from geoprune.ui.state.shown_request import ShownRequest, shown_request_of
from geoprune.ui.text import progress_bar, say

PLAIN_LAYOUT = PANES + slot("caption")


def show_layers(
    city: City,
    layers: Sequence[Layer | pdk.Layer],
    focus: ArrayLike,
    *,
    key: str,
    description: str,
    caption: str = "",
) -> None:
    """Show layers over a city's streets, which stay private if the city is.

    The camera holds the (lon, lat) places `focus`, and moves only when they change. `description`
    is for screen readers, and `caption` is HTML for under the map. The map is as high as the
    window, less the CSS length `--around-map`, which a page can set on `.st-key-<key>`.
    """
    frame = Frame([Pane(layers, description)], focus, str(corners(focus)), {"caption": caption})
    _mount(city, key, PLAIN_LAYOUT, frame=base64.b64encode(frame.packed()).decode())


def live_map(
    route: str,
    city: City,
    params: Mapping[str, str],
    *,
    key: str,
    layout: str = PLAIN_LAYOUT,
    **behaviour: Any,
) -> None:
    """Show the `Frame`s that a route, such as "learn/frame", answers `params` with.

    `layout` is trusted HTML made with `controls`. `behaviour` is as `Setup` in js/types.d.ts.
    """
    _mount(city, key, layout, route=route, params=dict(params), **behaviour)


def current_request() -> ShownRequest:
    """What the visitor is looking at. Notes on what their link got wrong are shown here."""
    visit = current_visit()
    with progress_bar() as progress:
        shown_request = shown_request_of(
            run_at_clock(visit, visit.live_run(progress), progress), visit.what_if
        )
    for note in shown_request.notes:
        if add_note(note):
            say(note, "warning")
    return shown_request


def follow_visit(
    route: str,
    shown_request: ShownRequest,
    *,
    key: str,
    layout: str,
    params: Mapping[str, str] | None = None,
    **behaviour: Any,
) -> None:
    """A `live_map` of the visitor's run, whose route takes `GESTURES`. It writes the address.

    `params` are the page's own, and its frames must name them again.
    """
    visit = current_visit()
    vars(visit).update(vars(shown_request.view_of(visit)))
    behaviour |= {"viewNames": sorted(url.VIEW_NAMES), "revision": revision()}
    asked = url.route_params(visit) | dict(params or {})
    live_map(route, visit.city, asked, key=key, layout=layout, **behaviour)


def _mount(city: City, key: str, layout: str, **setup: Any) -> None:
    setup |= {"layout": layout, "ground": ground_params(city, current_browser())}
    mount("map/js/live.js", css="map/map.css", key=key, data=setup)
