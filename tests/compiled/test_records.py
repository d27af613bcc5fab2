"""Records and the heap, as Python and kernels share them."""

import heapq
import os
import subprocess
import sys
from pathlib import Path
from typing import Annotated

import numba
import numpy as np
import pytest

from geoprune.compiled import Floats, Record, Rows, bind, kernel, rows_of
from geoprune.compiled.heap import Heap, pop, push

ITEM = rows_of(size=np.int32, total=np.int64)


class Inner(Record):
    weights: Floats


class Outer(Record):
    calls: int
    last: float
    inner: Inner
    items: Annotated[Rows, ITEM]


@kernel
def add_up(outer: Outer, factor: int) -> int:
    outer.calls += 1
    outer.last = outer.inner.weights[-1]
    for item in outer.items:
        item.total = item.size * factor
    return len(outer.items)


def test_python_and_a_kernel_see_each_others_writes():
    outer = Outer()
    outer.inner, outer.items = Inner(), np.array([(2**30, 0)], ITEM)
    outer.inner.weights, outer.calls = np.array([0.5, 2.5]), 4
    bound = bind(add_up, outer)
    assert bound(8) == 1
    assert (outer.calls, outer.last, outer.items["total"].tolist()) == (5, 2.5, [2**33])
    outer.items = np.array([(1, 0), (-2, 0)], ITEM)
    assert bound(3) == 2
    assert outer.items["total"].tolist() == [3, -6]


@pytest.mark.parametrize("array", [np.zeros(4, np.float32), np.zeros((2, 2)), np.zeros(4)[::2]])
def test_an_array_that_a_kernel_would_misread_is_refused(array):
    with pytest.raises(TypeError, match="weights must be a flat, contiguous array of float64"):
        Inner().weights = array


def test_a_record_of_another_kind_is_refused():
    with pytest.raises(TypeError, match="inner must be a Inner"):
        Outer().inner = Outer()


def test_the_heap_gives_up_entries_as_heapq_does():
    random, heap, plain = np.random.default_rng(0), Heap(0), []
    for step in range(600):
        if plain and (step > 400 or random.random() < 0.3):
            assert pop(heap) == heapq.heappop(plain)
        else:
            entry = tuple(random.integers(-5, 5, 2).tolist())
            heap.reserve(heap.size + 1)
            push(heap, *entry)
            heapq.heappush(plain, entry)
        assert heap.size == len(plain)


@kernel
def size_of(outer: Outer, item: int) -> int:
    return outer.items[item].size


@kernel
def size_after(outer: Outer, item: int) -> int:
    return size_of(outer, item + 1)


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="It needs NUMBA_BOUNDSCHECK=1, as in CI.")
def test_bounds_are_checked_in_a_kernel_that_another_calls():
    outer = Outer()
    outer.items = np.array([(1, 0), (2, 0)], ITEM)
    assert size_after(outer, 0) == 2
    with pytest.raises(IndexError):
        size_after(outer, 1)


def test_a_numba_that_was_never_tested_compiles_the_public_way(tmp_path):
    code = """if True:
        import sys, numba
        numba.version_info = numba.version_info._replace(short=(9, 0))
        from tests.compiled import test_records as tests
        tests.test_python_and_a_kernel_see_each_others_writes()
        assert "geoprune.compiled.tuned" not in sys.modules"""
    env = os.environ | {"GEOPRUNE_CACHE": str(tmp_path)}
    subprocess.run([sys.executable, "-c", code], check=True, env=env, cwd=Path(__file__).parents[2])
    assert list(tmp_path.glob("plain-kernels/*/*/*add_up*"))
