"""MATSim's events as they stream past. Only those of DVRP's vehicles and requests are kept."""

import math
import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field

from geoprune import limits
from geoprune.auditing.simulators import LATEST_S
from geoprune.data.xml_stream import XmlReader
from geoprune.errors import LimitError

MOVES = DEPARTS, PASSES, ARRIVES, GOES_OFF, COMES_ON, RELOCATES = range(6)
"""What a vehicle does at the end of a link."""

_HALTS = "DrtBusStop", "TaxiPickup", "TaxiDropoff"
_OFF_DUTY = (
    *("BeforeVrpSchedule", "AfterVrpSchedule", "Wait for shift", "Shift break"),
    *("Shift changeover", "Charging"),
)
_REQUEST_NAMES = "DrtRequest", "PassengersRequest", "PassengerRequest"
"""How the versions begin the types of a request's answer."""

Event = dict[str, str]


@dataclass(slots=True)
class Halt:
    start_s: float
    end_s: float = math.nan


@dataclass(slots=True)
class Vehicle:
    number: int
    mode: str | None = None
    seats: float = math.nan
    halt: Halt | None = None


@dataclass(slots=True)
class Ride:
    row: int
    time_s: float
    origin: str
    destination: str
    passengers: float
    direct_s: float
    earliest_s: float
    latest_pickup_s: float
    latest_dropoff_s: float
    longest_ride_s: float
    decided_s: float = math.nan
    vehicle: str = ""
    has_planned_times: bool = True
    rejection: str | None = None
    """The cause, which may be blank."""
    pickup: Halt | None = None
    dropoff: Halt | None = None


@dataclass
class Tracks:
    """Columns with a row for each of MOVES, which take 20 bytes a row."""

    vehicles: "array[int]" = field(default_factory=lambda: array("i"))
    moves: "array[int]" = field(default_factory=lambda: array("i"))
    links: "array[int]" = field(default_factory=lambda: array("i"))
    times_s: "array[float]" = field(default_factory=lambda: array("d"))
    link_numbers: dict[str, int] = field(default_factory=dict)


class Events(XmlReader):
    """A driver is a person with the vehicle's id, and is known by its first activity."""

    block_bytes = 1 << 14
    """A packed file that is cut off loses its last block."""

    def _begin(self) -> None:
        self.vehicles: dict[str, Vehicle] = {}
        self.rides: dict[tuple[str, str], Ride] = {}
        """By mode and id."""
        self.tracks = Tracks()
        self.now_s, self.unreadable, self.reassigned = 0.0, 0, 0
        self._riding: dict[str, Ride] = {}
        self._handlers: dict[str, Callable[[Event], None]] = {
            "left link": lambda event: self._move(event.get("vehicle"), PASSES, event),
            "departure": lambda event: self._move(event["person"], DEPARTS, event),
            "arrival": lambda event: self._move(event["person"], ARRIVES, event),
            "actstart": self._begin_activity,
            "actend": self._end_activity,
            "dvrpTaskStarted": self._begin_task,
            "DvrpVehicleCapacityChanged": self._set_seats,
            "DrtRequest submitted": self._submit,
            **{f"{name} scheduled": self._schedule for name in _REQUEST_NAMES},
            **{f"{name} rejected": self._reject for name in _REQUEST_NAMES},
            "PersonEntersVehicle": lambda event: self._board(
                self._riding.get(event["person"]), event
            ),
            "PersonLeavesVehicle": lambda event: self._alight(
                self._riding.get(event["person"]), event
            ),
            "passenger picked up": lambda event: self._board(self._ride(event), event),
            "passenger dropped off": lambda event: self._alight(self._ride(event), event),
        }

    def start(self, tag: str, attributes: Event) -> None:
        if (handle := self._handlers.get(attributes.get("type", ""))) is not None:
            try:
                if not 0 <= (time_s := float(attributes["time"])) < LATEST_S:
                    raise ValueError
                self.now_s = time_s
                handle(attributes)
            except LimitError:
                raise
            except (KeyError, ValueError):
                self.unreadable += 1

    def _move(self, name: str | None, move: int, event: Event) -> None:
        if (vehicle := self.vehicles.get(name or "")) is not None:
            tracks = self.tracks
            tracks.links.append(
                tracks.link_numbers.setdefault(event["link"], len(tracks.link_numbers))
            )
            tracks.vehicles.append(vehicle.number)
            tracks.moves.append(move)
            tracks.times_s.append(self.now_s)

    def _vehicle(self, name: str) -> Vehicle:
        limits.check_limit(len(self.vehicles), limits.MAX_VEHICLES, "vehicles")
        return self.vehicles.setdefault(name, Vehicle(len(self.vehicles)))

    def _begin_activity(self, event: Event) -> None:
        if event["actType"] in _OFF_DUTY:
            self._move(event["person"], GOES_OFF, event)
        elif event["actType"] in _HALTS:
            self._vehicle(event["person"]).halt = Halt(self.now_s)

    def _end_activity(self, event: Event) -> None:
        if event["actType"] == _OFF_DUTY[0]:
            self._vehicle(event["person"])
        if event["actType"] in _OFF_DUTY:
            self._move(event["person"], COMES_ON, event)
        elif (vehicle := self.vehicles.get(event["person"])) and vehicle.halt:
            vehicle.halt.end_s, vehicle.halt = self.now_s, None

    def _begin_task(self, event: Event) -> None:
        self._vehicle(event["dvrpVehicle"]).mode = event.get("dvrpMode")
        if event["taskType"] == "RELOCATE":
            self._move(event["dvrpVehicle"], RELOCATES, event)

    def _set_seats(self, event: Event) -> None:
        vehicle = self._vehicle(event["vehicleId"])
        vehicle.mode = event.get("dvrpMode")
        if math.isnan(vehicle.seats):
            vehicle.seats = _first_count(event["newCapacity"])

    def _submit(self, event: Event) -> None:
        limits.check_limit(len(self.rides), limits.MAX_TRIPS, "requests")
        persons = event.get("person", "").split(",")
        ride = Ride(
            row=self.line,
            time_s=self.now_s,
            origin=event["fromLink"],
            destination=event["toLink"],
            passengers=_first_count(event["load"]) if "load" in event else len(persons),
            direct_s=float(event.get("unsharedRideTime", "nan")),
            earliest_s=float(event.get("earliestDepartureTime", "nan")),
            latest_pickup_s=float(event.get("latestPickupTime", "nan")),
            latest_dropoff_s=float(event.get("latestDropoffTime", "nan")),
            longest_ride_s=float(event.get("maxRideDuration", "nan")),
        )
        self.rides[_key(event)] = ride
        self._riding |= dict.fromkeys(persons, ride)

    def _ride(self, event: Event) -> Ride:
        return self.rides[_key(event)]

    def _schedule(self, event: Event) -> None:
        ride, name = self._ride(event), event["vehicle"]
        self.reassigned += ride.vehicle not in ("", name)
        if not ride.vehicle:
            ride.decided_s = self.now_s
            ride.has_planned_times = not math.isnan(float(event.get("pickupTime", "0")))
        ride.vehicle, ride.rejection, self._vehicle(name).mode = name, None, _key(event)[0]

    def _reject(self, event: Event) -> None:
        ride = self._ride(event)
        ride.rejection = event.get("cause", "")
        if not ride.vehicle:
            ride.decided_s = self.now_s

    def _board(self, ride: Ride | None, event: Event) -> None:
        if ride and not ride.pickup and ride.vehicle == event["vehicle"]:
            ride.pickup = self._halt_of(ride)

    def _alight(self, ride: Ride | None, event: Event) -> None:
        if ride and ride.pickup and not ride.dropoff and ride.vehicle == event["vehicle"]:
            ride.dropoff = self._halt_of(ride)

    def _halt_of(self, ride: Ride) -> Halt:
        return self.vehicles[ride.vehicle].halt or Halt(self.now_s, self.now_s)


def _key(event: Event) -> tuple[str, str]:
    return event.get("mode", "drt"), event["request"]


def _first_count(load: str) -> float:
    """The riders or seats of a load, which may have several dimensions."""
    found = re.search(r"(?:^|=)(\d{1,9})", load)
    return float(found[1]) if found else math.nan
