"""The frames of the Where view."""

from geoprune.ui.results.parameters import HEXAGON, ROWS, SHADE, SPAN
from geoprune.ui.results.state import results_so_far, within
from geoprune.ui.results.where import where_frame
from geoprune.ui.routing import Query, route


@route(SPAN, SHADE, HEXAGON, ROWS, "decided")
def frame(query: Query) -> bytes:
    """`decided` asks for at least so many requests of a run that is still being simulated."""
    live = query.live
    at_least = 1 if live.is_growing or live.fault else live.total
    live.covering(query.whole("decided", 1, live.total, default=at_least))
    results = within(results_so_far(live), query.get(SPAN))
    hexagon = query.whole(HEXAGON.name, 0, len(results.grid) - 1, default=None)
    return where_frame(results, query.visit, query.get(SHADE), hexagon, query.get(ROWS)).packed()
