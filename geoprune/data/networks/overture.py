"""The nested values of Overture's road segments: rules of access, speed limits and names."""

import json
from contextlib import suppress
from typing import Any

from geoprune.data.networks.one_way import BACKWARD, FORWARD

_HEADINGS = {"forward": FORWARD, "backward": BACKWARD}
_CAR_MODES = {"vehicle", "motor_vehicle", "car"}
_OUR_PURPOSES = {"at_destination", "as_customer"}
_NOT_AS_WRITTEN = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


def ways(rules: str) -> int | None:
    """The directions that `rules`, as JSON, leave open to a car, or None if that is not known.

    The last rule that fits decides, but a general permission does not undo a one-way rule.
    A ban on a part of a segment closes all of it.

    >>> ways('[{"access_type": "denied", "when": {"heading": "backward"}}]') == FORWARD
    True
    """
    is_open, by_heading, at_times = True, dict[int, bool](), False
    try:
        for rule in json.loads(rules):
            when = rule.get("when") or {}
            if (allowed := _allows(rule, when)) is None:
                continue
            if when.get("during"):
                at_times |= not allowed
            elif when.get("heading"):
                by_heading[_HEADINGS[when["heading"]]] = allowed
            else:
                is_open, by_heading = allowed, by_heading if allowed else {}
    except _NOT_AS_WRITTEN:
        return None
    found = sum(way for way in _HEADINGS.values() if by_heading.get(way, is_open))
    return None if at_times and found == FORWARD | BACKWARD else found


def _allows(rule: dict[str, Any], when: dict[str, Any]) -> bool | None:
    """What a rule says of a car that carries riders. None if it is about others."""
    allowed = {"allowed": True, "designated": True, "denied": False}[rule["access_type"]]
    if when.get("vehicle") or not _CAR_MODES & set(when.get("mode") or _CAR_MODES):
        return None
    if when.get("recognized"):
        # This is how a private road is written.
        return False if allowed and "as_private" in when["recognized"] else None
    if not _OUR_PURPOSES & set(when.get("using") or _OUR_PURPOSES):
        return None
    return None if allowed and rule.get("between") else allowed


def name(names: str) -> str:
    """The primary one of `names`, if they are JSON.

    >>> name('{"primary": "Mill Lane"}'), name("Bridge")
    ('Mill Lane', 'Bridge')
    """
    with suppress(*_NOT_AS_WRITTEN):
        return str(json.loads(names)["primary"] or "")
    return "" if names.startswith("{") else names


def speed_limits(rules: str) -> str:
    """The limits among `rules`, as JSON, that hold for a car at all times.

    >>> speed_limits('[{"max_speed": {"value": 25, "unit": "mph"}}]')
    '25 mph'
    """
    with suppress(*_NOT_AS_WRITTEN):
        return ";".join(
            "{value} {unit}".format_map(rule["max_speed"])
            for rule in json.loads(rules)
            if rule.get("max_speed")
            and not any(
                value for key, value in (rule.get("when") or {}).items() if key != "heading"
            )
        )
    return ""
