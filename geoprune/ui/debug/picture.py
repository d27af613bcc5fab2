"""What the Debug page draws on the map, and what its panels can add to that."""

from typing import NamedTuple

from geoprune.explanation.evidence import offer_of
from geoprune.fleet.fleet import Insertion
from geoprune.fleet.schedule import added_driving_ms, breaches
from geoprune.picture.picture import Show
from geoprune.ui.state.shown_request import ShownRequest


class Overlay(NamedTuple):
    """What a panel wants drawn of the subject's vehicle. These are its route's arguments too."""

    leg: int | None = None
    """One leg alone, from 1, with the streets within its reach."""
    pickup_slot: int | None = None
    """With the next, an insertion to draw in place of the vehicle's best."""
    dropoff_slot: int | None = None


def show_of(shown_request: ShownRequest, overlay: Overlay, pointed: int | None = None) -> Show:
    explanation, (leg, pickup_slot, dropoff_slot) = shown_request.explanation, overlay
    vehicle = shown_request.run_at.vehicle if overlay == Overlay() else shown_request.vehicle
    if vehicle is None or leg is not None or pickup_slot is None or dropoff_slot is None:
        return Show(vehicle, pointed, leg=leg)
    fleet, seats = explanation.fleet, int(explanation.capacities[vehicle])
    after = fleet.schedule_with(explanation.request, vehicle, pickup_slot, dropoff_slot)
    added_ms = added_driving_ms(fleet.schedule(vehicle), after)
    insertion = Insertion(pickup_slot, dropoff_slot, added_ms, breaches(after, seats))
    return Show(vehicle, pointed, offer_of(explanation, vehicle, insertion))
