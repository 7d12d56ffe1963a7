"""Checking the arrays that a Problem is made from."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .numeric import exact_floats


def vector_of(
    values: ArrayLike, what: str, length: int | None = None, of: str = "", allow: float = np.nan
) -> np.ndarray:
    """A checked, read-only vector of floats.

    One number is repeated; `allow` is an infinity that may occur.
    """
    vector = exact_floats(values, what)
    if vector.ndim == 0 and length is not None:
        vector = np.full(length, vector)
    if vector.ndim != 1:
        raise ValueError(f"{what} must be one-dimensional, but has shape {vector.shape}")
    if length is not None and len(vector) != length:
        raise ValueError(f"{what} has {len(vector)} entries, but there are {length} {of}")
    bad = np.flatnonzero(~np.isfinite(vector) & (vector != allow))
    if len(bad):
        raise ValueError(f"{what}[{bad[0]}] is {vector[bad[0]]}, but must be a finite number")
    vector.flags.writeable = False
    return vector


def matrix_of(weights: Any, items: int) -> sparse.csr_array:
    """The weights as a checked, read-only CSR matrix."""
    if sparse.issparse(weights):
        matrix = sparse.csr_array(weights, copy=True)
        matrix.data = exact_floats(matrix.data, "weights")
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
    else:
        dense = exact_floats(weights, "weights")
        if dense.ndim == 1:
            dense = dense.reshape(1, -1) if dense.size else dense.reshape(0, items)
        if dense.ndim != 2:
            raise ValueError(f"weights must be a matrix, but has shape {dense.shape}")
        matrix = sparse.csr_array(dense)
    if matrix.ndim != 2 or matrix.shape[1] != items:
        raise ValueError(
            f"weights has shape {matrix.shape}, but needs a row for each resource and {items} columns, "
            "one for each profit"
        )
    bad = np.flatnonzero(~np.isfinite(matrix.data))
    if len(bad):
        row = np.searchsorted(matrix.indptr, bad[0], side="right") - 1
        item = matrix.indices[bad[0]]
        raise ValueError(f"weights[{row}, {item}] is {matrix.data[bad[0]]}, but must be a finite number")
    if max(matrix.nnz, items) < 2**31:  # which saves a quarter of the memory of every copy
        matrix.indices, matrix.indptr = (
            part.astype(np.int32, copy=False) for part in (matrix.indices, matrix.indptr)
        )
    matrix.data.flags.writeable = False
    return matrix


def names_of(names: Sequence[str] | None, what: str, length: int) -> tuple[str, ...] | None:
    """Names as a tuple of text, checked for their number."""
    if names is not None and len(names) != length:
        raise ValueError(f"{what} has {len(names)} entries, but needs {length}")
    return None if names is None else tuple(map(str, names))


def mask_of(integer: ArrayLike, items: int) -> np.ndarray:
    """The argument `integer` as a checked, read-only mask."""
    flags = vector_of(integer, "integer", items, "items")
    if not np.isin(flags, (0, 1)).all():
        raise ValueError("integer must be True, False, or one of them for each item")
    mask = flags.astype(bool)
    mask.flags.writeable = False
    return mask


def precision_of(values: Any) -> float:
    """The epsilon of an array's type, if that is coarser than float64."""
    dtype = getattr(values, "dtype", None)
    coarse = isinstance(dtype, np.dtype) and dtype.kind == "f" and dtype.itemsize < 8
    return float(np.finfo(dtype).eps) if coarse else 0.0
