"""Compile a function with Numba, and keep the machine code in the user's cache folder.

Numba's own cache is keyed by one file's modification time, so it misses a change in a kernel
that the function calls, and it fails on a damaged entry or a read-only install.
With NUMBA_DISABLE_JIT=1 kernels stay plain Python, for a debugger to step through.
"""

import pickle
import sys
from collections.abc import Callable
from functools import cache as memoise
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from geoprune import cache
from geoprune.compiled import records
from geoprune.compiled.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

_CODE_SETTINGS = "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE"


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
    """A kernel of records, `Ints` and integers, with its first arguments given, for a hot loop.

    It trusts the annotations: looking at the arguments takes longer than a small kernel does.
    """
    return partial(function if numba.config.DISABLE_JIT else _entry_point(function), *first)


@memoise
def _entry_point(function: Any) -> Any:
    kinds = [kind for name, kind in function.py_func.__annotations__.items() if name != "return"]
    return function.compile(tuple(map(records.numba_type_of, kinds)))


def _compile(function: Function, **options: bool) -> Function:
    if numba.config.DISABLE_JIT:
        vars(function)["py_func"] = function  # as a compiled one has
        return function
    compiled = numba.njit(
        function, _nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options
    )
    compiled._cache = _KernelCache(compiled)
    # Left alone, Numba compiles a callee again for each width of integer and each constant.
    find_callee = compiled.get_call_template
    compiled.get_call_template = lambda types, named: find_callee(tuple(map(_widen, types)), named)
    return compiled


def _widen(numba_type: Any) -> Any:
    is_integer = isinstance(numba_type, numba.types.Integer)
    return numba.types.int64 if is_integer else numba.types.unliteral(numba_type)


class _KernelCache(NullCache):
    def __init__(self, compiled: Any) -> None:
        self._compiled = compiled

    def load_overload(self, signature: Any, context: Any) -> Any:
        stored = cache.read("kernels", self._key(signature, context.codegen()))
        if stored is None:
            return None
        context.refresh()
        return CompileResult._rebuild(context, *pickle.loads(stored))

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            key = self._key(signature, compiled.codegen)
            cache.write("kernels", key, serialize.dumps(compiled._reduce()))

    def _key(self, signature: Any, codegen: Any) -> str:
        platform = (sys.version, numba.__version__, np.__version__, codegen.magic_tuple())
        settings = [repr(getattr(numba.config, name)) for name in _CODE_SETTINGS]
        call = (fingerprint(self._compiled), str(signature), settings)
        return cache.content_key([repr((platform, call)).encode(), _compiler_source()])


@memoise
def _compiler_source() -> bytes:
    """This module and the records' decide what machine code a kernel's text becomes."""
    return Path(__file__).read_bytes() + Path(records.__file__).read_bytes()
