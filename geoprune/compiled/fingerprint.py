"""A key for all that goes into a kernel's machine code, so that stale code is never loaded.

Numba freezes whatever a kernel names: other kernels, constants, tables and named tuples. The key
follows those names through the live objects, so it does not matter how they were imported, and a
change elsewhere in their files costs no compilation.
"""

import inspect
import pickle
from collections.abc import Iterator
from enum import EnumMeta
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted

from geoprune import cache

_VERSIONED = {"builtins", "math", "numba", "numpy", "operator"}
"""Packages whose contents are fixed by their version, which the cache's key has already."""


def fingerprint(kernel: Any) -> str:
    """A key that changes with the kernel's code and options, and with anything that it names."""
    return cache.content_key(_parts(kernel, (), set()))


def _parts(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[bytes]:
    """`names` are those that the code at hand uses, and so may look up in a module or class."""
    if is_jitted(value):
        yield repr(sorted(value.targetoptions.items())).encode()
        value = value.py_func
    if isinstance(value, ModuleType) or callable(value):
        home = value.__name__ if isinstance(value, ModuleType) else _home_of(value)
        yield f"{home} {getattr(value, '__name__', '')}".encode()
        if home.partition(".")[0] not in _VERSIONED:
            yield from _definition(value, names, seen)
    elif isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}".encode()
        for item in value:
            yield from _parts(item, names, seen)
    elif isinstance(value, np.ndarray):
        yield from (f"{value.dtype} {value.shape}".encode(), value.tobytes())
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value))).encode()
    elif value is None or isinstance(value, int | float | str | bytes | np.generic | np.dtype):
        yield repr(value).encode()
    else:
        yield pickle.dumps(value)


def _home_of(value: Any) -> str:
    return getattr(value, "__module__", None) or type(value).__module__


def _definition(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[bytes]:
    if isinstance(value, FunctionType):
        if id(value) not in seen:
            seen.add(id(value))
            yield from _function(value, seen)
    elif isinstance(value, EnumMeta):
        yield repr(dict(value.__members__)).encode()
    elif inspect.isclass(value):
        defaults = getattr(value, "_field_defaults", None)
        yield repr((getattr(value, "_fields", None), defaults)).encode()
    elif isinstance(value, ModuleType):
        for name in sorted(vars(value).keys() & names):
            # Without its own name, a module that holds itself cannot be entered for ever.
            yield from _parts(vars(value)[name], tuple(n for n in names if n != name), seen)


def _function(function: FunctionType, seen: set[int]) -> Iterator[bytes]:
    codes = list(_nested(function.__code__))
    names = tuple(dict.fromkeys(name for code in codes for name in code.co_names))
    for code in codes:
        yield from (code.co_code, code.co_exceptiontable)
        yield repr((code.co_qualname, code.co_names, code.co_varnames, code.co_argcount)).encode()
        for constant in code.co_consts:
            if not isinstance(constant, CodeType):
                yield from _parts(constant, (), seen)
    named = [function.__globals__[name] for name in names if name in function.__globals__]
    enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
    yield from _parts((function.__defaults__, *named, *enclosed), names, seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)
