"""Compile a function with Numba, and keep the machine code in the user's cache folder.

Numba's own cache is keyed by one file's modification time, so it misses a change in a kernel
that the function calls, and it fails on a damaged entry or a read-only install.
"""

import pickle
import re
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

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

_PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^from geoprune\.([\w.]+) import", re.MULTILINE)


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


def bind(function: Callable[..., Result], *records: Any) -> Callable[..., Result]:
    """A kernel of records and integers, with its first arguments filled in, for a hot loop.

    It trusts the annotations: looking at the arguments takes longer than a small kernel does.
    """
    return partial(_entry_point(function), *records)


@memoise
def _entry_point(function: Any) -> Any:
    kinds = [kind for name, kind in function.py_func.__annotations__.items() if name != "return"]
    return function.compile(tuple(numba.int64 if k is int else k._numba_type_ for k in kinds))


def _compile(function: Function, **options: bool) -> Function:
    compiled = numba.njit(
        function, _nrt=False, error_model="numpy", no_cfunc_wrapper=True, **options
    )
    compiled._cache = _KernelCache(function)
    # Left alone, Numba compiles a callee again for each width of integer and each constant.
    find_callee = compiled.get_call_template
    compiled.get_call_template = lambda types, named: find_callee(tuple(map(_widen, types)), named)
    return compiled


def _widen(numba_type: Any) -> Any:
    is_integer = isinstance(numba_type, numba.types.Integer)
    return numba.types.int64 if is_integer else numba.types.unliteral(numba_type)


class _KernelCache(NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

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
        call = (self._function.__qualname__, str(signature), numba.config.BOUNDSCHECK)
        sources = _sources_key(Path(self._function.__code__.co_filename))
        return cache.content_key([repr((platform, call, sources)).encode()])


@memoise
def _sources_key(file: Path) -> str:
    """A key for a source file and all of the package that it imports, however indirectly."""
    sources: dict[Path, bytes] = {}
    waiting = [file]
    while waiting:
        path = waiting.pop()
        if path not in sources:
            sources[path] = path.read_bytes()
            for name in _IMPORT.findall(sources[path]):
                module = _PACKAGE.joinpath(*name.decode().split("."))
                waiting.append(
                    module / "__init__.py" if module.is_dir() else module.with_suffix(".py")
                )
    return cache.content_key(sources.values())
