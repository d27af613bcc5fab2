"""Typed groups of named arrays and numbers that Python and kernels share.

Numba unpacks a tuple of arrays anew on every call, and its own mutable records hide their
fields from Python. A Record is an ordinary Python object whose fields are mirrored in one block
of memory, so a kernel receives it as a single pointer. It is built on Numba's extension API.
"""

import inspect
from typing import Annotated, Any, ClassVar, Protocol, get_args

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

Ints = Annotated[NDArray[np.int64], np.dtype(np.int64)]
Floats = Annotated[NDArray[np.float64], np.dtype(np.float64)]
Rows = NDArray[np.void]
"""A structured array, declared as `Annotated[Rows, DTYPE]`. Kernels write `rows[i].column`."""


class OneRow(Protocol):
    """One of the `Rows`. Its columns are items, and in a kernel also attributes."""

    def __getitem__(self, column: str) -> Any: ...
    def __getattr__(self, column: str) -> Any: ...
    def __setattr__(self, column: str, value: Any) -> None: ...


_WORD = ir.IntType(64)
_WORDS_A_FIELD = 2  # an array's address and length; a number or a record uses the first only


def rows_of(**columns: Any) -> np.dtype[np.void]:
    """The dtype of a structured array with these columns."""
    dtype = np.dtype(list(columns.items()), align=True)
    return np.dtype((_PlainRow, dtype)) if numba.config.DISABLE_JIT else dtype


def numba_type_of(annotation: Any) -> Any:
    """What a kernel takes an int, a float, an annotated array or a Record for."""
    if annotation in (int, float):
        return types.int64 if annotation is int else types.float64
    if get_args(annotation):
        return types.Array(numba.from_dtype(get_args(annotation)[1]), 1, "C")
    return annotation._numba_type_


class _PlainRow(np.void):  # type: ignore[misc]
    """A row as kernels see one when they are not compiled: its columns are attributes.

    They read as Python's numbers, since compiled arithmetic is as wide as it needs to be.
    """

    def __getattribute__(self, name: str) -> Any:
        if name in np.void.__getattribute__(self, "dtype").names:
            return self[name].item()
        return np.void.__getattribute__(self, name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


class Record:
    """Subclass it and annotate fields as int, float, Ints, Floats, rows or another Record.

    Kernels can assign to a record's numbers and into its arrays. Only Python replaces an array.
    Attributes without an annotation are plain Python, and invisible to kernels.
    """

    _numba_type_: ClassVar["_RecordType"]

    def __init_subclass__(cls) -> None:
        fields = [_Field(n, a, i) for i, (n, a) in enumerate(inspect.get_annotations(cls).items())]
        for field in fields:
            setattr(cls, field.name, field)
        cls._numba_type_ = _RecordType(cls.__name__, {f.name: f.numba_type for f in fields})

    def __new__(cls, *args: Any, **kwargs: Any) -> Any:
        record: Any = super().__new__(cls)
        block = np.zeros(_WORDS_A_FIELD * len(cls._numba_type_.fields), np.int64)
        record._words, record._reals = block.data, block.view(np.float64).data
        record._address = block.ctypes.data
        record._kept = {}
        return record


class _Field:
    """Keeps one attribute of a Record and its words in the block in step."""

    def __init__(self, name: str, annotation: Any, position: int) -> None:
        self.name = name
        self.word = _WORDS_A_FIELD * position
        self.kind = get_args(annotation)[1] if get_args(annotation) else annotation
        self.numba_type = numba_type_of(annotation)

    def __get__(self, record: Any, owner: type) -> Any:
        if record is None:
            return self
        if self.kind is int:
            return record._words[self.word]
        if self.kind is float:
            return record._reals[self.word]
        return record._kept[self.name]

    def __set__(self, record: Any, value: Any) -> None:
        if self.kind is int:
            record._words[self.word] = value
        elif self.kind is float:
            record._reals[self.word] = value
        elif isinstance(self.kind, np.dtype):
            if value.dtype != self.kind or value.ndim != 1 or not value.flags.c_contiguous:
                raise TypeError(f"{self.name} must be a flat, contiguous array of {self.kind}")
            record._words[self.word] = value.ctypes.data
            record._words[self.word + 1] = len(value)
            # An equal dtype, such as one read from a file, may still have other scalars.
            same = value.dtype.type is self.kind.type
            record._kept[self.name] = value if same else value.view(self.kind)
        else:
            if not isinstance(value, self.kind):
                raise TypeError(f"{self.name} must be a {self.kind.__name__}")
            record._words[self.word] = value._address
            record._kept[self.name] = value


class _RecordType(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        self._short_name = name
        super().__init__(f"{name}{fields}")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self._short_name, ()


@register_model(_RecordType)
class _RecordModel(models.PrimitiveModel):
    def __init__(self, manager: Any, record_type: _RecordType) -> None:
        super().__init__(manager, record_type, _WORD.as_pointer())


@infer_getattr
class _RecordAttributes(AttributeTemplate):
    key = _RecordType

    def generic_resolve(self, record_type: _RecordType, name: str) -> Any:
        return record_type.fields.get(name)


@unbox(_RecordType)
def _unbox(record_type: _RecordType, record: Any, call: Any) -> Any:
    python, builder = call.pyapi, call.builder
    word = cgutils.alloca_once_value(builder, python.voidptr(None))
    is_address = builder.icmp_unsigned(
        "==", python.get_type(record), python.get_c_object("PyLong_Type")
    )
    with builder.if_else(is_address) as (given, looked_up):
        with given:
            builder.store(python.long_as_voidptr(record), word)
        with looked_up:
            address = python.object_getattr_string(record, "_address")
            builder.store(python.long_as_voidptr(address), word)
            python.decref(address)
    return NativeValue(builder.bitcast(builder.load(word), _WORD.as_pointer()))


def _word(builder: Any, record_type: _RecordType, block: Any, name: str, offset: int = 0) -> Any:
    position = list(record_type.fields).index(name)
    return builder.gep(block, [_WORD(_WORDS_A_FIELD * position + offset)])


@lower_getattr_generic(_RecordType)
def _read_field(context: Any, builder: Any, record_type: _RecordType, block: Any, name: str) -> Any:
    field_type = record_type.fields[name]
    word = builder.load(_word(builder, record_type, block, name))
    if isinstance(field_type, _RecordType):
        return builder.inttoptr(word, _WORD.as_pointer())
    if not isinstance(field_type, types.Array):
        return builder.bitcast(word, context.get_value_type(field_type))
    array = context.make_array(field_type)(context, builder)
    size = _WORD(context.get_abi_sizeof(context.get_data_type(field_type.dtype)))
    array.data, array.itemsize = builder.inttoptr(word, array.data.type), size
    array.nitems = builder.load(_word(builder, record_type, block, name, 1))
    array.shape = cgutils.pack_array(builder, [array.nitems])
    array.strides = cgutils.pack_array(builder, [size])
    return array._getvalue()


@lower_setattr_generic(_RecordType)
def _write_number(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    record_type, value_type = signature.args
    block, value = arguments
    number = context.cast(builder, value, value_type, record_type.fields[name])
    builder.store(builder.bitcast(number, _WORD), _word(builder, record_type, block, name))
