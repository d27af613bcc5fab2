"""All that reaches into Numba's private parts. docs/architecture.md says what each part buys.

Numba's own cache is keyed by one file's modification time, so it misses a change in a kernel
that the function calls, and it fails on a damaged entry or a read-only install.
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
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult, Flags, compile_extra
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys
from numba.core.typing import make_concrete_template

from geoprune import cache
from geoprune.compiled import records
from geoprune.compiled.fingerprint import fingerprint

Result = TypeVar("Result")

_OPTIONS = {"nopython": True, "_nrt": False, "no_cfunc_wrapper": True}
_CODE_SETTINGS = "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "OPT", "SLP_VECTORIZE"


def bind(function: Callable[..., Result], *first: Any) -> Callable[..., Result]:
    """It trusts the annotations: looking at the arguments takes longer than a small kernel does."""
    bound = partial(_entry_point(function), *(getattr(one, "_address", one) for one in first))
    vars(bound)["arguments"] = first  # A record's address is good only while it lives.
    return bound


@memoise
def _entry_point(function: Any) -> Any:
    kinds = [kind for name, kind in function.py_func.__annotations__.items() if name != "return"]
    return function.compile(tuple(map(records.numba_type_of, kinds)))


class Kernel(CPUDispatcher):
    """Machine code is made only for the kernels that Python calls.

    Numba would optimise every kernel and make its machine code, and then do both again inside each
    caller. Leaving that to the outermost caller halves the first start.
    """

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options, pipeline_class=_Compiler)
        self._cache = _KernelCache(self)
        self._parts: dict[tuple[Any, ...], CompileResult] = {}

    def get_call_template(self, types: Any, named: Any) -> Any:
        # Left alone, Numba compiles a callee again for each width of integer and each constant.
        python_signature, types = self.fold_argument_types(tuple(map(_widen, types)), named)
        name, signature = self.py_func.__name__, self._part(tuple(types)).signature
        return make_concrete_template(name, name, [signature]), python_signature, types, {}

    def get_overload(self, types: Any) -> Any:
        return self._part(tuple(types)).fndesc

    def _part(self, types: tuple[Any, ...]) -> CompileResult:
        if types not in self._parts:
            flags = self.targetdescr.options.parse_as_flags(Flags(), self.targetoptions)
            flags.no_compile = flags.no_cpython_wrapper = True
            code = _LinkedCode(self.targetctx.codegen(), self.py_func.__name__)
            contexts = self.typingctx, self.targetctx
            part = compile_extra(*contexts, self.py_func, types, None, flags, {}, code)
            self.targetctx.insert_user_function(part.fndesc, part.fndesc, [code])
            self._parts[types] = part
        return self._parts[types]


class _Compiler(Compiler):
    def __init__(self, typing: Any, target: Any, code: Any, *rest: Any) -> None:
        code = _MachineCode(target.codegen(), "kernel")
        code.enable_object_caching()
        super().__init__(typing, target, code, *rest)


class _MachineCode(JITCodeLibrary):
    """Optimised in one pass, and with no vectors: kernels' loops are short and full of branches."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager(loop_vectorize=False)
        passes.run(self._final_module, builder)


class _LinkedCode(_MachineCode):
    """LLVM code that is only ever linked into a caller, and copied there only if `inlined`."""

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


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
        rtsys.initialize(context)  # Numba would also load all that only its compiler needs.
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
