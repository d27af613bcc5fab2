"""What each of `geoprune.compiled`'s reaches into Numba buys, against its public way."""

import json
import tempfile
from collections import namedtuple
from collections.abc import Callable, Iterator
from functools import partial
from timeit import repeat
from typing import Any

import numba
import numpy as np

import geoprune
from benchmarks.figures import Figure, run_command
from geoprune.compiled import Record, bind, kernel
from geoprune.fleet.state import FleetState

_CALLS = 20_000
_WAYS = "0", "1"
"""GEOPRUNE_PLAIN_NUMBA for the tuned way, and for the public one."""


def compiler() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as cache:

        def run(way: str, *more: str) -> tuple[str, float, float]:
            command = ["run", "--json", *more]
            return run_command(command, GEOPRUNE_CACHE=f"{cache}/{way}", GEOPRUNE_PLAIN_NUMBA=way)

        first = [run(way, "--requests", "100")[1] for way in _WAYS]
        later = [min(run(way, "--requests", "100")[1] for _ in range(3)) for way in _WAYS]
        summaries = [[json.loads(run(way)[0]) for _ in range(3)] for way in _WAYS]
    if len({(one["served"], one["mean_candidates"]) for some in summaries for one in some}) > 1:
        raise AssertionError("The two ways of compiling decided differently.")
    dispatch = [
        min(it["seconds"]["simulate"] / it["requests"] for it in some) for some in summaries
    ]
    yield _gain("A first start", first, "s", "`geoprune run --requests 100`, with an empty cache")
    yield _gain("A later start", later, "s", "the same with a full one; best of 3")
    yield _gain("A request", np.multiply(dispatch, 1e6), "µs", "the bundled trips; best of 3")
    yield from _calls()


def _calls() -> Iterator[Figure]:
    city = geoprune.load_city()
    state = geoprune.run(city, geoprune.Settings(requests=10)).fleet_before(5).state
    plain, as_tuple = numba.njit(_node_of.py_func), _as_tuple(state)  # type: ignore[attr-defined]
    bound, record, named = (
        _call_us(call)
        for call in (bind(_node_of, state), partial(_node_of, state), partial(plain, as_tuple))
    )
    method = "a kernel that reads one number of the fleet's state, from Python"
    yield _gain("A call with a record, against named tuples", [record, named], "µs", method)
    yield _gain("A bound call, against a usual one", [bound, record], "µs", "the same")


@kernel
def _node_of(fleet: FleetState, vehicle: int) -> int:
    return fleet.vehicles[vehicle].node


def _as_tuple(value: Any) -> Any:
    if not isinstance(value, Record):
        return value
    names = list(value._numba_type_.fields)
    kind = namedtuple(type(value).__name__, names)  # type: ignore[misc]
    return kind(*(_as_tuple(getattr(value, name)) for name in names))


def _call_us(call: Callable[[int], int]) -> float:
    call(0)
    return 1e6 * min(repeat(partial(call, 0), number=_CALLS, repeat=3)) / _CALLS


def _gain(name: str, both: Any, unit: str, method: str) -> Figure:
    ours, public = both
    measured = f"{ours:.3g} {unit} and {public:.3g} {unit}; {method}"
    return Figure(name, f"{public / ours:.1f} times as fast", "", measured)
