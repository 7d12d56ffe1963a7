"""Sparse matrices as kernels take them. Importing this module does not import numba."""

from typing import NamedTuple

import numpy as np
from scipy import sparse


class SparseArrays(NamedTuple):
    """The three arrays of a CSR or CSC matrix, named as in scipy."""

    indptr: np.ndarray
    indices: np.ndarray
    data: np.ndarray


def sparse_arrays(matrix: sparse.csc_array | sparse.csr_array, index: type = np.uint32) -> SparseArrays:
    """A matrix as a kernel takes it. Unsigned indices spare numba its test for a negative index."""
    data = np.require(matrix.data, requirements="W")  # numba would compile again for a read-only array
    indices = matrix.indices
    same_size = indices.itemsize == np.dtype(index).itemsize and indices.flags.writeable
    return SparseArrays(
        matrix.indptr.astype(index), indices.view(index) if same_size else indices.astype(index), data
    )
