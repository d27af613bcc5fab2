"""JSON values, checked one at a time. Each error says where the value is."""

import difflib
import math
from collections.abc import Collection
from typing import Any

from geoprune.errors import InputError
from geoprune.limits import check_limit
from geoprune.snapshots.checks import fault
from geoprune.snapshots.limits import MAX_TIME_S


def check_keys(
    where: str, value: Any, known: Collection[str], *, required: Collection[str] = ()
) -> None:
    """Raise InputError unless the value is an object with these keys and no others."""
    if not isinstance(value, dict):
        raise InputError(f"{where} must be an object, in braces, not {value!r:.60}.")
    for key in value:
        if key not in known:
            near = difflib.get_close_matches(str(key)[:60], known, 1)
            hint = f'Did you mean "{near[0]}"?' if near else f"The keys are {', '.join(known)}."
            raise InputError(f'{where}: "{key!s:.60}" is an unknown key. {hint}')
    for key in required:
        if value.get(key) is None:
            raise fault(where, key, "is missing")


def check_list(where: str, key: str, value: Any, limit: int) -> None:
    if not isinstance(value, list):
        raise fault(where, key, f"must be a list, in square brackets, not {value!r:.60}")
    check_limit(len(value), limit, f'"{key}" in {where[0].lower()}{where[1:]}')


def is_number(value: Any) -> bool:
    """JSON's true is no number, and Python's reader lets NaN and Infinity in."""
    return type(value) is int or (isinstance(value, float) and math.isfinite(value))


def whole(value: Any) -> Any:
    """To JSON, 2.0 is 2. Any other value is left for the snapshot's own checks."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def milliseconds(where: str, given: dict[str, Any], key: str) -> Any:
    """A time in seconds, to the nearest millisecond, or None if it is left out."""
    if (seconds := given.get(key)) is None:
        return None
    if not (is_number(seconds) and abs(seconds) <= MAX_TIME_S):
        problem = f"must be a finite number of seconds, at most {MAX_TIME_S:,}, not {seconds!r:.60}"
        raise fault(where, key, problem)
    return round(seconds * 1000)
