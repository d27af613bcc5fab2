"""What the engine's compiled loops are made of: kernels, records and a heap."""

from geoprune.compiled.kernels import bind, inlined, kernel, long_kernel
from geoprune.compiled.records import Floats, Ints, OneRow, Record, Rows, rows_of

__all__ = [
    "Floats",
    "Ints",
    "OneRow",
    "Record",
    "Rows",
    "bind",
    "inlined",
    "kernel",
    "long_kernel",
    "rows_of",
]
