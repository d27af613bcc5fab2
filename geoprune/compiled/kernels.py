"""Compile a function with Numba, and keep the machine code in the user's cache folder.

On a Numba that it was tested with, `tuned` does that, and starts sooner. On any other, or with
GEOPRUNE_PLAIN_NUMBA=1, the public `njit` does. With NUMBA_DISABLE_JIT=1 kernels stay plain Python,
for a debugger to step through.
"""

import os
from collections.abc import Callable
from functools import cache as memoise
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numba

from geoprune import cache

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

TESTED_NUMBA = (0, 62), (0, 68)
IS_TUNED = numba.version_info.short in TESTED_NUMBA and not (
    numba.config.DISABLE_JIT or os.environ.get("GEOPRUNE_PLAIN_NUMBA") == "1"
)
if IS_TUNED:
    from geoprune.compiled import tuned


def kernel(function: Function) -> Function:
    """Compile on first use. A kernel cannot allocate: it works in arrays that Python owns.

    That spares it reference counting, which would cost more than most kernels' own work.
    """
    return _compile(function)


def inlined(function: Function) -> Function:
    """A kernel small enough to be copied into each kernel that calls it."""
    return _compile(function, forceinline=True)


def long_kernel(function: Function) -> Function:
    """A kernel that lets other threads run. A short one would spend its time getting back in."""
    return _compile(function, nogil=True)


def bind(function: Callable[..., Result], *first: Any) -> Callable[..., Result]:
    """A kernel of records, `Ints` and integers, with its first arguments given, for a hot loop."""
    return tuned.bind(function, *first) if IS_TUNED else partial(function, *first)


def _compile(function: Function, *, forceinline: bool = False, nogil: bool = False) -> Function:
    if numba.config.DISABLE_JIT:
        vars(function)["py_func"] = function  # as a compiled one has
        return function
    options = {"error_model": "numpy", "forceinline": forceinline, "nogil": nogil}
    if IS_TUNED:
        return tuned.Kernel(function, options)
    # Numba's cache misses a change in a kernel that is called, so each version has its own folder.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_plain_cache())
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # No folder can be written.
        return numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = usual


@memoise
def _plain_cache() -> Path:
    sources = (file.read_bytes() for file in sorted(Path(__file__).parents[1].rglob("*.py")))
    key = cache.content_key([str(numba.config.BOUNDSCHECK).encode(), *sources])
    return cache.cache_folder() / "plain-kernels" / key
