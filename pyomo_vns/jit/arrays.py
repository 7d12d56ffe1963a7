"""Array helpers that kernels share."""

import dataclasses
from typing import Any

import numpy as np

from .compiler import JIT_DISABLED, kernel
from .pointers import short_loops
from .sparse import SparseArrays


class _Record(np.void):  # type: ignore[misc]  # the stubs call it final, but numpy.record does the same
    """A record whose fields are attributes, as they are in compiled code."""

    def __getattribute__(self, name: str) -> Any:
        inherited = super().__getattribute__
        return self[name] if name in inherited("dtype").names else inherited(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def record_type(fields: list[tuple[Any, ...]]) -> np.dtype:
    """The type of a record with these fields, given as numpy takes them."""
    plain = np.dtype(fields, align=True)
    return np.dtype((_Record, plain)) if JIT_DISABLED else plain


def aligned_zeros(record: np.dtype) -> np.ndarray:
    """One zeroed record that starts on a cache line, so that no vector load straddles two."""
    buffer = np.zeros(record.itemsize + 64, np.uint8)
    skip = -buffer.ctypes.data % 64
    return buffer[skip : skip + record.itemsize].view(record)


def aligned_empty(size: int) -> np.ndarray:
    """Doubles that start on a cache line."""
    buffer = np.empty(size + 8)
    return buffer[-buffer.ctypes.data % 64 // 8 :][:size]


def new_record(**fields: type) -> np.ndarray:
    """Named scalars that a kernel can change in place, as `record[0].name`."""
    return np.zeros(1, record_type(list(fields.items())))


def as_record(params: Any) -> Any:
    """The plain numbers of a dataclass as a record, from which a kernel reads the same attributes."""
    fields = dataclasses.fields(params)
    record = record_type([(field.name, field.type) for field in fields if field.type in (int, float)])
    return np.array([tuple(getattr(params, name) for name in record.names or ())], record)[0]


@kernel
def copy(source: np.ndarray, target: np.ndarray) -> None:
    """Copy one array into another, which needs none of numba's runtime."""
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def take_room(columns: SparseArrays, item: int, amount: float, slack: np.ndarray) -> None:
    """Update the slack for `amount` more of an item: 1 adds it and -1 drops it."""
    short_loops()
    for entry in range(columns.indptr[item], columns.indptr[item + 1]):
        slack[columns.indices[entry]] -= amount * columns.data[entry]
