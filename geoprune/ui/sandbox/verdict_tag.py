"""A vehicle's verdict in a few words, for a list of them."""

from html import escape

from geoprune.compiled import Ints
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.verdicts import short_verdict
from geoprune.picture.markup import coloured
from geoprune.picture.palette import LOST, css
from geoprune.picture.vehicle_layers import ROLES


def role_dot(roles: Ints, vehicle: int) -> str:
    """In the colour that the vehicle has on the map."""
    return f'<i style="background:{css(ROLES[roles[vehicle]].value.colour)}"></i>'


def verdict_tag(explanation: Explanation, vehicle: int) -> str:
    """The winner's cost is left to the sentence that names the winner."""
    if vehicle == explanation.winner:
        return "Winner"
    wrongly = f"{coloured('Wrongly pruned.', LOST)} " if explanation.wrongly_lost[vehicle] else ""
    return wrongly + escape(short_verdict(explanation, vehicle))
