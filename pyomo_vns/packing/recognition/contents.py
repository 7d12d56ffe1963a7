"""The third step: what the sides of each bin say about its contents, as limits, conflicts and resources."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ...model.numeric import by_entry, row_maxima, row_sums
from .grid import NONE, Grid
from .sides import WHOLE, Sides

MAX_RESOURCES = 40
MAX_PAIRS = 30_000_000  # of variables in conflict
PROPORTIONAL = 1e-13  # the share by which two rows may differ and still be the same resource


class Resources(NamedTuple):
    """Sizes, and the sides that are multiples of them."""

    sizes: np.ndarray  # by item and resource
    sides: np.ndarray
    resources: np.ndarray  # by side of those
    factors: np.ndarray  # its weights over the sizes


class Contents(NamedTuple):
    """What each bin may hold."""

    limits: np.ndarray  # by bin and item
    foes: sparse.csr_array
    resources: Resources
    rooms: np.ndarray  # by side: its limit in a bin that is used
    is_read: np.ndarray  # by side: whether all that it says is in the above


def contents_of(sides: Sides, grid: Grid) -> Contents:
    """Read the sides of the bins."""
    amounts = grid.split.amounts
    is_own = grid.homes != NONE
    is_hard = is_own & (sides.rates == 0)
    rooms = sides.limits + sides.easing + grid.split.opening
    spans = np.minimum(sides.spans, np.append(grid.most, 0)[grid.items])
    entries = np.flatnonzero(by_entry(amounts, is_hard))
    np.minimum.at(
        spans,
        amounts.indices[entries],
        np.floor(by_entry(amounts, rooms)[entries] / amounts.data[entries] + WHOLE),
    )
    with np.errstate(invalid="ignore"):
        binds = row_sums(amounts, amounts.data * spans[amounts.indices]) > rooms
    smallest = -row_maxima(amounts, -amounts.data)
    is_clique = (
        is_hard
        & binds
        & (rooms < 2 * smallest * (1 - WHOLE))
        & (smallest == row_maxima(amounts, amounts.data))
    )
    is_clique &= np.diff(amounts.indptr) > 1
    limits = np.where(grid.variables == NONE, 0, spans[grid.variables])
    foes, are_all_read = _foes(grid, amounts[is_clique], limits > 0)
    resources = _resources(grid, np.flatnonzero((is_own & ~is_hard) | (is_hard & binds & ~is_clique)))
    is_read = (is_hard & ~binds) | (is_clique & are_all_read)
    is_read[resources.sides] = True
    return Contents(limits, foes, resources, rooms, is_read)


def _foes(grid: Grid, cliques: sparse.csr_array, is_allowed: np.ndarray) -> tuple[sparse.csr_array, bool]:
    """The pairs of items that are kept apart in every bin that allows both, and whether that is all pairs."""
    count = is_allowed.shape[1]
    lengths = np.diff(cliques.indptr).astype(float)
    if not cliques.nnz or lengths @ lengths > MAX_PAIRS:
        return sparse.csr_array((count, count), dtype=bool), not cliques.nnz
    is_live = is_allowed[grid.bins[cliques.indices], grid.items[cliques.indices]]
    members = sparse.csr_array((is_live, cliques.indices, cliques.indptr), cliques.shape)
    pairs = (members.T @ members).tocoo()
    ends = grid.items[pairs.row], grid.items[pairs.col]
    counts = sparse.csr_array((ends[0] != ends[1], ends), (count, count), dtype=np.int64)
    counts.eliminate_zeros()
    counts = counts.tocoo()
    bits = np.packbits(is_allowed.T, axis=1)
    shared_bins = np.zeros(counts.nnz, np.int64)
    for byte in bits.T:
        shared_bins += _BITS_IN[byte[counts.row] & byte[counts.col]]
    holds = counts.data == shared_bins
    foes = sparse.csr_array((holds[holds], (counts.row[holds], counts.col[holds])), (count, count))
    return foes, bool(holds.all())


_BITS_IN = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1).sum(axis=1, dtype=np.int64)


def _resources(grid: Grid, waiting: np.ndarray) -> Resources:
    """Sort sides into resources. The longest gives the sizes, and its multiples add any that it lacks."""
    amounts = grid.split.amounts
    is_present = grid.variables != NONE
    found: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
    while len(waiting) and len(found) < MAX_RESOURCES:
        loads = abs(amounts[waiting])
        items = grid.items[loads.indices]
        homes = grid.homes[waiting]
        sizes = np.full(is_present.shape[1], np.nan)
        factors = np.ones(len(waiting))
        donor: int | None = int(np.diff(loads.indptr).argmax())
        while donor is not None:
            span = slice(*loads.indptr[donor : donor + 2])
            own = np.where(is_present[homes[donor]], 0.0, np.nan)
            own[items[span]] = loads.data[span] / factors[donor]
            sizes = np.where(np.isnan(sizes), own, sizes)
            agrees, factors = _agreeing(
                loads, sizes[items], (is_present @ (sizes > 0).astype(np.int32))[homes]
            )
            news = agrees * (is_present @ np.isnan(sizes).astype(np.int32))[homes]
            donor = int(news.argmax()) if news.any() else None
        found.append((np.nan_to_num(sizes), waiting[agrees], factors[agrees]))
        waiting = waiting[~agrees]
    if not found:
        return Resources(np.zeros((is_present.shape[1], 1)), waiting, waiting, np.zeros(0))
    columns, sides, multiples = zip(*found, strict=True)
    resources = np.repeat(np.arange(len(found)), list(map(len, sides)))
    return Resources(np.column_stack(columns), np.concatenate(sides), resources, np.concatenate(multiples))


def _agreeing(
    loads: sparse.csr_array, sizes: np.ndarray, expected: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Which loads are a multiple of the sizes, as far as those are known, and which multiple."""
    is_known = ~np.isnan(sizes)
    with np.errstate(divide="ignore"):
        ratios = loads.data / sizes
    greatest = row_maxima(loads, np.where(is_known, ratios, 0))
    least = -row_maxima(loads, np.where(is_known, -ratios, -np.inf))
    is_complete = (row_sums(loads, is_known) == expected) & (expected > 0)
    return is_complete & (greatest <= least * (1 + PROPORTIONAL)) & np.isfinite(greatest), least
