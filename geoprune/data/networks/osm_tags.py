"""What OpenStreetMap's tags say about driving a car: the one set of rules for every source."""

import re
from collections.abc import Mapping

from geoprune.data.networks.one_way import BACKWARD, BOTH, CLOSED, FORWARD
from geoprune.data.units import SPEEDS

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
ROAD_CLASSES = (
    *_MAIN_ROADS,
    *(f"{road}_link" for road in _MAIN_ROADS),
    *("unclassified", "residential", "living_street", "road"),
)
NOT_FOR_CARS = {
    *("footway", "path", "pedestrian", "steps", "cycleway", "bridleway", "corridor", "elevator"),
    *("escalator", "platform", "crossing", "via_ferrata", "busway", "bus_guideway", "bus_stop"),
    *("construction", "proposed", "planned", "abandoned", "disused", "razed", "no", "raceway"),
}
_NOT_STREETS = {
    *("service", "services", "rest_area", "escape", "emergency_bay", "track"),
    *(f"track_grade{grade}" for grade in range(1, 6)),
}

# The most specific key decides: access=no with motorcar=yes is open.
_VEHICLES = ("motorcar", "motor_vehicle", "vehicle")
ACCESS_KEYS = (*_VEHICLES, "access")
_ONEWAY_KEYS = (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
_SIDES = {FORWARD: "forward", BACKWARD: "backward"}
WAY_KEYS = (
    *("highway", "area", "route", "junction", *_ONEWAY_KEYS, *ACCESS_KEYS),
    *(f"{key}:{side}" for key in ACCESS_KEYS for side in _SIDES.values()),
)
"""All that `open_ways` looks at, as NODE_KEYS are for `blocks_cars`."""
NODE_KEYS = ("barrier", "locked", *ACCESS_KEYS)

_RESERVED = {
    *("no", "private", "permit", "agricultural", "forestry", "emergency", "military"),
    *("bus", "psv", "taxi", "delivery"),
}
_PUBLIC = {"yes", "public", "permissive", "designated", "destination", "customers", "unknown"}
# A reversible road has no direction that holds all day.
_ONEWAY = {
    **dict.fromkeys(("yes", "true", "1"), FORWARD),
    **dict.fromkeys(("-1", "reverse"), BACKWARD),
    **dict.fromkeys(("no", "false", "0", "alternating"), BOTH),
    "reversible": CLOSED,
}
_SOLID_BARRIERS = {
    *("bollard", "block", "jersey_barrier", "planter", "log", "debris", "chain", "rope", "wall"),
    *("fence", "guard_rail", "barrier_board", "bus_trap", "sump_buster", "cycle_barrier"),
    *("motorcycle_barrier", "stile", "horse_stile", "kissing_gate", "wicket_gate", "turnstile"),
    "full-height_turnstile",
}

_MPH = SPEEDS["mph"].size
_ZONES = ("urban", "rural", "trunk", "motorway", "living_street")
# In the order of _ZONES, with 0 for none. Germany's motorways have their advisory speed.
_LIMITS_KPH = {
    "ar": (40, 110, 0, 130, 0),
    "at": (50, 100, 100, 130, 7),
    "be": (50, 0, 120, 120, 20),
    "be-bru": (30, 70, 0, 120, 20),
    "be-vlg": (50, 70, 0, 120, 20),
    "be-wal": (50, 90, 0, 120, 20),
    "bg": (50, 90, 120, 140, 20),
    "by": (60, 90, 0, 110, 20),
    "ca-on": (50, 80, 0, 100, 0),
    "de": (50, 100, 0, 130, 7),
    "ph": (40, 80, 0, 100, 0),
    "pl": (50, 90, 120, 140, 20),
    "ru": (60, 90, 0, 110, 20),
    "se": (50, 70, 0, 110, 0),
    "uz": (70, 100, 0, 110, 30),
    "za": (60, 100, 0, 120, 0),
    "no": (50, 80, 0, 110, 0),
    "es": (50, 90, 90, 120, 20),
    "pt": (50, 90, 100, 120, 20),
    "ro": (50, 90, 100, 130, 20),
    **dict.fromkeys(("ch", "fi"), (50, 80, 100, 120, 20)),
    **dict.fromkeys(("dk", "fr", "nl", "rs"), (50, 80, 0, 130, 0)),
    **dict.fromkeys(("cz", "gr", "hu", "it", "si", "tr", "ua"), (50, 90, 110, 130, 20)),
    **dict.fromkeys(("ee", "lt", "lv", "sk"), (50, 90, 0, 0, 20)),
}
_BRITISH_MPH = {"nsl_restricted": 30, "urban": 30, "nsl_single": 60, "nsl_dual": 70, "motorway": 70}
_NAMED_KPH = {
    **{
        f"{country}:{zone}": kph
        for country, limits in _LIMITS_KPH.items()
        for zone, kph in zip(_ZONES, limits, strict=True)
        if kph
    },
    **{f"{uk}:{zone}": mph * _MPH for uk in ("gb", "uk") for zone, mph in _BRITISH_MPH.items()},
    **dict.fromkeys(("at:bicycle_road", "de:bicycle_road", "be:cyclestreet"), 30),
    **dict.fromkeys(("walk", "at:walk", "de:walk"), 7),
    "pl:expressway": 120,
}
_NAMED_SPEED = re.compile(r"\b(?:([a-z]{2})(?:-[a-z]+)?:[a-z_]+(?::?(\d+))?|walk)\b")


def is_ferry(tags: Mapping[str, str]) -> bool:
    """Whether a way's `tags` make it a crossing by boat or train, which keeps a timetable.

    >>> is_ferry({"route": "ferry"})
    True
    """
    return tags.get("route") in ("ferry", "shuttle_train")


def open_ways(tags: Mapping[str, str]) -> int:
    """CLOSED, FORWARD (along the way's nodes), BACKWARD or BOTH, for a way with these `tags`.

    >>> open_ways({"highway": "primary", "access": "no", "motorcar": "yes"}) == BOTH
    True
    """
    kind = tags.get("highway", "")
    if kind in NOT_FOR_CARS or kind in _NOT_STREETS or tags.get("area") == "yes" or is_ferry(tags):
        return CLOSED
    ways = _ONEWAY.get(oneway_tag(tags), implied_ways(tags))
    for way, side in _SIDES.items():
        keys = (name for key in ACCESS_KEYS for name in (f"{key}:{side}", key))
        if is_reserved(next((tags[key] for key in keys if key in tags), "yes")):
            ways &= ~way
    return ways


def oneway_tag(tags: Mapping[str, str]) -> str:
    """The one-way value among `tags` that holds for cars, or "" if there is none.

    >>> oneway_tag({"oneway": "yes", "oneway:motorcar": "no"})
    'no'
    """
    return next((tags[key].strip().lower() for key in _ONEWAY_KEYS if key in tags), "")


def has_unknown_oneway(tags: Mapping[str, str]) -> bool:
    """Whether `open_ways` has to pass over the one-way value among `tags`.

    >>> has_unknown_oneway({"oneway": "maybe"})
    True
    """
    return oneway_tag(tags) not in ("", *_ONEWAY)


def implied_ways(tags: Mapping[str, str]) -> int:
    """Which way traffic goes by the kind of road that `tags` describe.

    >>> implied_ways({"junction": "roundabout"}) == FORWARD
    True
    """
    is_circle = tags.get("junction") in ("roundabout", "circular")
    return FORWARD if is_circle or tags.get("highway") == "motorway" else BOTH


def blocks_cars(tags: Mapping[str, str]) -> bool:
    """Whether a node's `tags` make it a barrier to cars. A gate is open unless it says not.

    >>> blocks_cars({"barrier": "bollard"}), blocks_cars({"barrier": "gate"})
    (True, False)
    """
    if tags.get("barrier", "no") == "no":
        return False
    if access := next((tags[key] for key in ACCESS_KEYS if key in tags), None):
        return is_reserved(access)
    return tags["barrier"] in _SOLID_BARRIERS or tags.get("locked") == "yes"


def speed_limit(tags: Mapping[str, str], direction: str) -> str:
    """The limit as `tags` write it, in the `direction` "forward" or "backward".

    >>> speed_limit({"maxspeed": "50", "maxspeed:backward": "30"}, "backward")
    '30'
    """
    return tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", "")


def spell_out_speeds(text: str) -> str:
    """Lower-case `text` with a number for each limit that it names, such as "ru:urban".

    >>> spell_out_speeds("ru:urban")
    '60 km/h'
    """

    def number(named: re.Match[str]) -> str:
        if named[2]:
            return f"{int(named[2]) * (_MPH if named[1] in ('gb', 'uk', 'us') else 1)} km/h"
        return f"{_NAMED_KPH[named[0]]} km/h" if named[0] in _NAMED_KPH else ""

    return _NAMED_SPEED.sub(number, text)


def is_reserved(access: str) -> bool:
    """Whether a value of `access` keeps a road for others.

    >>> is_reserved("bus; delivery"), is_reserved("destination")
    (True, False)
    """
    return {part.strip() for part in access.split(";")} <= _RESERVED


def is_public(access: str) -> bool:
    """Whether a value of `access` is one that is known to let a car in.

    >>> is_public("destination"), is_public("3")
    (True, False)
    """
    return bool({part.strip() for part in access.split(";")} & _PUBLIC)
