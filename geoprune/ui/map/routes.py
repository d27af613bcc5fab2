"""The route that every map needs."""

from geoprune.ui.map.ground import city_with_ticket, packed_ground
from geoprune.ui.routing import Query, route


@route("ticket")
def ground(query: Query) -> bytes:
    """The land and streets of a link's city, or of a private one by its `ticket`."""
    ticket = query.text("ticket", default=None)
    city = query.visit.city if ticket is None else city_with_ticket(ticket, query.browser)
    return packed_ground(city)
