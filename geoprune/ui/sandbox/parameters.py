"""What the Sandbox keeps in the address."""

from geoprune.limits import MAX_VEHICLES
from geoprune.snapshots.limits import MAX_ID_CHARS, MAX_LINK_BYTES
from geoprune.ui.state.parameters import switch, text, whole

SNAPSHOT = text("snapshot", longest=MAX_LINK_BYTES, apart=True)
"""The situation itself. It outranks the example."""
EXAMPLE = text("example", apart=True)
CHOSEN = text("chosen", longest=MAX_ID_CHARS)
"""A vehicle's id."""
LEFT = whole("left", 0, MAX_VEHICLES, 0)
"""How many vehicles stayed behind when the situation came from a run."""
VIEW = SNAPSHOT, EXAMPLE, CHOSEN, LEFT

EDIT = switch("edit")
"""Asks for the moment of a run that the rest of the address describes."""
