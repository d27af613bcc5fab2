"""A program written against a release keeps working: all that it could name is still there."""

import json
from pathlib import Path

import pytest

from tests import surface

RELEASES = sorted((Path(__file__).parent / "fixtures").glob("surface-*.json"))


@pytest.fixture(scope="module")
def today():
    return surface.describe()


@pytest.fixture(params=RELEASES, ids=lambda file: file.stem)
def released(request):
    return json.loads(request.param.read_text("utf-8"))


def broken_calls(before, now):
    """The parameters that a caller could give, or leave out, and no longer can."""
    by_position = [one for one in before if one[0] != "*"]
    moved = [one for at, one in enumerate(by_position) if not fits(one, now[at : at + 1])]
    gone = [one for one in before if one[0] == "*" and not fits(one, now)]
    known = {name_of(one) for one in before}
    return moved + gone + [one for one in now if "=" not in one and name_of(one) not in known]


def fits(parameter, candidates):
    allowed = {parameter, parameter.lstrip("*")}
    return any(one in allowed or one.partition("=")[0] in allowed for one in candidates)


def name_of(parameter):
    return parameter.lstrip("*").partition("=")[0]


@pytest.mark.parametrize(
    ("now", "broken"),
    [
        ("city seed=0 *rate=None *more=1", []),
        ("city=None seed=0 rate=None", []),
        ("seed=0 city *rate=None", ["city", "seed=0"]),
        ("city seed=1 *rate=None", ["seed=0"]),
        ("city *seed=0", ["seed=0", "*rate=None"]),
        ("city seed=0 *rate=None *more", ["*more"]),
    ],
)
def test_what_counts_as_a_broken_call(now, broken):
    assert broken_calls(["city", "seed=0", "*rate=None"], now.split()) == broken


def test_every_python_name_takes_the_same_arguments(released, today):
    before, now = released["python"], today["python"]
    assert sorted(before.keys() - now.keys()) == []
    broken = {name: broken_calls(before[name], now[name]) for name in before}
    assert {name: calls for name, calls in broken.items() if calls} == {}


@pytest.mark.parametrize("kind", ["flags", "keys"])
def test_every_flag_and_key_remains(released, today, kind):
    gone = [
        (place, name)
        for place, names in released[kind].items()
        for name in names
        if name not in today[kind].get(place, [])
    ]
    assert gone == []


def test_every_link_parameter_remains(released, today):
    assert sorted(set(released["links"]) - set(today["links"])) == []
