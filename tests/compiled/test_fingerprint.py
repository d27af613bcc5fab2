"""The key for cached machine code changes with all that a kernel depends on, and nothing else."""

import sys
from types import ModuleType

import pytest

from geoprune.compiled.fingerprint import fingerprint

PARTS = """
from enum import IntEnum
from typing import NamedTuple
import numpy as np
from geoprune.compiled import inlined, kernel

LIMIT = 7
SCALE = 1.5
TABLE = np.array([1, 2, 3])
UNUSED = 11

class Kind(IntEnum):
    PICKUP = 1

class Pair(NamedTuple):
    near: int
    far: int = 9

@inlined
def deep(n):
    return n * SCALE

@kernel
def middle(n, step=2):
    return deep(n) + step if n < 1 else middle(n - 1, step)

def enclosing(offset):
    return kernel(lambda n: n + offset)

closed = enclosing(40)
"""
USER = """
import parts as renamed
from parts import (
    Kind, Pair, closed, kernel, middle as other_name,
)

@kernel
def top(n):
    return other_name(n) + renamed.LIMIT + renamed.TABLE[0] + Kind.PICKUP + Pair(n)[0] + closed(n)
"""


@pytest.fixture
def key_after(monkeypatch):
    def key(old="", new=""):
        assert old in PARTS
        for name, source in ("parts", PARTS.replace(old, new)), ("user", USER):
            monkeypatch.setitem(sys.modules, name, ModuleType(name))
            exec(source, vars(sys.modules[name]))
        return fingerprint(sys.modules["user"].top)

    return key


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("n * SCALE", "n / SCALE"),
        ("SCALE = 1.5", "SCALE = 2.5"),
        ("LIMIT = 7", "LIMIT = 7.0"),
        ("[1, 2, 3]", "[1, 2, 4]"),
        ("PICKUP = 1", "PICKUP = 2"),
        ("near:", "close:"),
        ("int = 9", "int = 8"),
        ("step=2", "step=3"),
        ("@inlined", "@kernel"),
        ("enclosing(40)", "enclosing(41)"),
    ],
)
def test_the_key_changes_with_whatever_is_compiled_in(key_after, old, new):
    assert key_after(old, new) != key_after()


def test_the_key_outlasts_other_changes_to_the_file(key_after):
    assert key_after("UNUSED = 11", "UNUSED = 12\n\n\n") == key_after()
