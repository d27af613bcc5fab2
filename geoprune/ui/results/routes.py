"""The frames of the Where view."""

from geoprune.results.hexagons import SHADINGS
from geoprune.ui.results.state import results_so_far, within
from geoprune.ui.results.where import where_frame
from geoprune.ui.routing import Query, route


@route("span", "shade", "hexagon", "rows", "decided")
def frame(query: Query) -> bytes:
    """`decided` asks for a run of at least so many requests, and `rows` for a page of the list."""
    live = query.live
    live.covering(query.whole("decided", 1, live.total, default=1))
    results = within(results_so_far(live), query.text("span", default=None))
    return where_frame(
        results,
        query.visit,
        query.choice("shade", SHADINGS, default=next(iter(SHADINGS))),
        query.whole("hexagon", 0, len(results.grid) - 1, default=None),
        query.whole("rows", 0, live.total, default=0),
    ).packed()
