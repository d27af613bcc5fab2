"""What the Debug page keeps in the address, beside the request, the vehicle and the what-if."""

from geoprune.limits import MAX_VEHICLES
from geoprune.ui.state.parameters import choice, text, whole

PANEL_TITLES = {
    "verdicts": "Verdicts",
    "schedule": "Schedule",
    "legs": "Legs",
    "slots": "Slots",
    "what-if": "What if",
    "find": "Find a request",
}
GROUP_TITLES = {
    "all": "Every vehicle",
    "could-serve": "Could serve",
    "kept": "Kept",
    "pruned": "Busy and pruned",
    "lost": "Pruned, yet could serve",
    "idle": "Idle",
}

PANEL = choice("panel", PANEL_TITLES)
GROUP = choice("group", GROUP_TITLES)
FIRST_ROW = whole("first_row", 0, MAX_VEHICLES, 0)
LEG = text("leg")
SLOTS = text("slots")
ABOUT = text("about", longest=500)
"""The request and the vehicle for which a leg or slots were chosen. The map may have gone on."""
