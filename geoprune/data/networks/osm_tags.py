"""What OpenStreetMap's tags say about driving a car on a way."""

from collections.abc import Mapping

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
ROAD_CLASSES = (
    *_MAIN_ROADS,
    *(f"{road}_link" for road in _MAIN_ROADS),
    *("unclassified", "residential", "living_street", "road"),
)
_ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
_CLOSED = {"no", "private", "agricultural", "forestry", "emergency", "military", "bus"}


def directions(tags: Mapping[str, str]) -> tuple[bool, bool]:
    """Whether cars may drive along a road's nodes, and whether against them."""
    # The most specific key decides: access=no with motorcar=yes is open.
    access = next((tags[key] for key in _ACCESS_KEYS if key in tags), "yes")
    oneway = tags.get("oneway:motor_vehicle") or tags.get("oneway")
    # A reversible road has no direction that holds all day.
    if set(access.split(";")) <= _CLOSED or tags.get("area") == "yes" or oneway == "reversible":
        return False, False
    if oneway in ("-1", "reverse"):
        return False, True
    if oneway is None:
        implied = (
            tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
        )
        return True, not implied
    return True, oneway not in ("yes", "true", "1")


def speed_limit(tags: Mapping[str, str], direction: str) -> str:
    """The limit as written, going "forward" or "backward"."""
    return tags.get(f"maxspeed:{direction}") or tags.get("maxspeed", "")
