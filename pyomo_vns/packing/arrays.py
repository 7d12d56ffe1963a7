"""Preparing the arrays that all the kernels of a packing share."""

import numpy as np

from .instance import Instance
from .layout import Layout


def layout_of(instance: Instance, like: Layout | None = None) -> Layout:
    """An instance for the kernels. It may take its conflicts from the layout of one with the same items."""
    index, bits = _foe_bits(instance) if like is None else (like.foe_index, like.foe_bits)
    parts = (instance.sizes, instance.capacities, instance.fitting)
    sizes, capacities, fitting = (np.require(part, np.int64, ["C", "W"]) for part in parts)
    return Layout(sizes, capacities, fitting, index, bits)


def _foe_bits(instance: Instance) -> tuple[np.ndarray, np.ndarray]:
    if not instance.foes.nnz:
        return np.zeros(len(instance.most), np.int64), np.zeros((1, 1), np.uint8)
    has_foes = np.diff(instance.foes.indptr) > 0
    index = np.cumsum(has_foes) * has_foes
    count = int(has_foes.sum()) + 1
    bits = np.zeros((count, count // 8 + 1), np.uint8)
    pairs = instance.foes.tocoo()
    others = index[pairs.col]
    np.bitwise_or.at(bits, (index[pairs.row], others >> 3), (1 << (others & 7)).astype(np.uint8))
    return index, bits
