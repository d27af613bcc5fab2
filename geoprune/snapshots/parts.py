"""What a snapshot is made of. Nodes are positions in the network, and times whole milliseconds."""

from typing import NamedTuple

from geoprune.explanation.sources import Logged

__all__ = ["Batch", "FirstRound", "Id", "Logged", "Passed", "Stop", "Trip", "Vehicle"]

Id = int | str


class Stop(NamedTuple):
    """A stop that is still to come. A drop-off with no pickup before it is a party on board."""

    request_id: Id
    kind: str
    """"pickup" or "dropoff"."""
    node: int
    deadline_ms: int
    passengers: int = 1
    ride_deadline_ms: int | None = None
    """A drop-off's limit under the strict detour, as the schedule stands.

    With None, it follows from the two deadlines if the pickup is listed, and else there is none.
    """


class Passed(NamedTuple):
    """Where a schedule was made, or one of its stops that has been made since."""

    node: int
    deadline_ms: int = 0


class Vehicle(NamedTuple):
    """The last three fields count only while they are true, so an edit need not clear them."""

    vehicle_id: Id
    node: int
    """Where it can next turn."""
    stops: tuple[Stop, ...] = ()
    capacity: int | None = None
    """None is the settings'."""
    ready_ms: int | None = None
    """When it can leave `node`. None is as the request is decided."""
    heading_to: int | None = None
    """Where it is rebalancing to, if it has no stops."""
    leg_from: int | None = None
    """Where the present leg began, which is a focus of that leg's ellipse."""
    came_from: int | None = None
    """The other end of the street that it is driving along towards `node`."""
    passed: tuple[Passed, ...] = ()
    """Its schedule up to the present leg, for a pruner that files a route as it is made."""


class Trip(NamedTuple):
    """A request. A deadline that is None follows from the settings."""

    origin: int
    destination: int
    request_id: Id = "new"
    time_ms: int = 0
    passengers: int = 1
    latest_pickup_ms: int | None = None
    latest_dropoff_ms: int | None = None


class FirstRound(NamedTuple):
    """A batch as it began, which a what-if in a later round plays again."""

    earlier: tuple[Trip, ...] = ()
    later: tuple[Trip, ...] = ()
    vehicles: tuple[Vehicle, ...] = ()
    """Only those that have changed since."""


class Batch(NamedTuple):
    """The rest of the request's round: those that come before it in dispatch order, and after."""

    earlier: tuple[Trip, ...] = ()
    later: tuple[Trip, ...] = ()
    round: int = 1
    first_round: FirstRound | None = None
