"""One round of meet in the middle: hash the short sums of one half, and look up those of the other."""

from typing import Any, NamedTuple

import numpy as np

from ...jit.compiler import entry_kernel, kernel
from ...jit.halt import halted
from ...jit.lanes import (
    LANES,
    add,
    at_most,
    first_lane,
    load,
    maximum,
    multiply,
    shift_right,
    splat,
    store,
    subtract,
    total,
)
from ...jit.pointers import as_pointers, pointer, short_loops

CELL_BITS = 7  # a cell of the grid is 2 to this power wide
QUARTERS = 4
MAX_FOUND = 64
MAX_COMPARISONS = 8  # for each sum that is hashed; ties can put most sums in one cell
STRIDE = 2 * LANES  # the subsets that are tried at a time
# The rows of `vectors`: of the grid, of the hash, the least by which the second half's sum must exceed the
# first's, and the empty subset of each quarter.
OFFSET, FACTOR, MIN_EXCESS, ROOTS = range(4)
COMPARED = 2  # a place in `counts`, after the short sums of each half
FOUND = 3


class Round(NamedTuple):
    """The data of a round. A sum takes one subset from each quarter of a half.

    Every quarter has the same subsets, cheapest first.
    """

    size: int  # the subsets in use, a multiple of STRIDE
    groups: int
    rows: int  # the first lanes, which measure a sum's length and are hashed
    radius: int
    buckets: int  # a power of two
    room: int  # for the first half's sums
    parent: np.ndarray  # by subset: the one without its last group
    last: np.ndarray
    partners: np.ndarray  # by subset: how many of the other quarter's are cheap enough to join it
    flips: np.ndarray  # by quarter and group: the lanes of an item
    vectors: np.ndarray
    # Scratch:
    sums: np.ndarray  # by quarter and subset: lanes
    columns: np.ndarray  # of one quarter, by stride and row: minus the sums, and then half of their total
    head: np.ndarray  # by bucket: its latest entry, or 0
    entries: np.ndarray  # the entry before it in its bucket, and its two subsets
    found: np.ndarray  # sets of four subsets that may be a new incumbent
    counts: np.ndarray


@kernel
def _add_up(round_: Round, quarter: int) -> None:
    short_loops()
    sums = pointer(round_.sums, quarter * round_.size * LANES)
    flips = pointer(round_.flips, quarter * round_.groups * LANES)
    store(sums, 0, load(round_.vectors, (ROOTS + quarter) * LANES))
    for subset in range(1, round_.size):
        before = load(sums, round_.parent[subset] * LANES)
        store(sums, subset * LANES, add(before, load(flips, round_.last[subset] * LANES)))


@kernel
def _transpose(round_: Round, sums: Any) -> None:
    short_loops()
    for subset in range(round_.size):
        at = subset // STRIDE * (round_.rows + 1) * STRIDE + subset % STRIDE
        summed = 0
        for row in range(round_.rows):
            round_.columns[at + row * STRIDE] = -sums[subset * LANES + row]
            summed += int(sums[subset * LANES + row])
        round_.columns[at + round_.rows * STRIDE] = np.int16(np.int64(summed >> 1))


@kernel
def _short_sums(round_: Round, own: Any, stride: int, limit: Any) -> int:
    """A bit for each partner with which the sum is short. Half of |a + b| is max(a, -b) + (b - a) / 2."""
    short_loops()
    columns = pointer(round_.columns, stride * (round_.rows + 1) * STRIDE)
    low = load(columns, round_.rows * STRIDE)
    high = load(columns, round_.rows * STRIDE + LANES)
    for row in range(round_.rows):
        number = splat(own[row])
        low = add(low, maximum(number, load(columns, row * STRIDE)))
        high = add(high, maximum(number, load(columns, row * STRIDE + LANES)))
    return at_most(low, limit) | (at_most(high, limit) << LANES)


@kernel
def _look_up(round_: Round, entry: int, both: Any, third: int, fourth: int) -> None:
    short_loops()
    most = subtract(both, load(round_.vectors, MIN_EXCESS * LANES))
    counts = round_.counts
    while entry and counts[COMPARED] < MAX_COMPARISONS * round_.room:
        first = round_.entries[2 * entry + 1] >> 16
        second = round_.entries[2 * entry + 1] & 0xFFFF
        other = add(load(round_.sums, first * LANES), load(round_.sums, (round_.size + second) * LANES))
        counts[COMPARED] += 1
        if at_most(splat(0), subtract(most, other)) == 2**LANES - 1 and counts[FOUND] < MAX_FOUND:
            found = pointer(round_.found, QUARTERS * counts[FOUND])
            found[0] = first
            found[1] = second
            found[2] = third
            found[3] = fourth
            counts[FOUND] += 1
        entry = round_.entries[2 * entry]


@entry_kernel
def match(given: Round, halt: np.ndarray) -> None:
    """Run a round, which fills `found` and `counts`. `head` must be zero."""
    short_loops()
    round_ = as_pointers(given)
    offset = load(round_.vectors, OFFSET * LANES)
    factor = load(round_.vectors, FACTOR * LANES)
    for quarter in range(QUARTERS):
        _add_up(round_, quarter)
    for half in range(2):
        others = pointer(round_.sums, (2 * half + 1) * round_.size * LANES)
        count = 0
        _transpose(round_, others)
        for subset in range(round_.size):
            if halted(halt) or count >= round_.room * (1 + half):
                break
            own = pointer(round_.sums, (2 * half * round_.size + subset) * LANES)
            summed = round_.radius
            for row in range(round_.rows):
                summed += int(own[row])
            for stride in range((round_.partners[subset] + STRIDE - 1) // STRIDE):
                short = _short_sums(round_, own, stride, splat(summed >> 1))
                while short:
                    partner = stride * STRIDE + first_lane(short)
                    short &= short - 1
                    both = add(load(own, 0), load(others, partner * LANES))
                    count = count + 1
                    cell = shift_right(add(both, offset), splat(CELL_BITS))
                    bucket = total(multiply(cell, factor)) & (round_.buckets - 1)
                    if half:
                        _look_up(round_, int(round_.head[bucket]), both, subset, partner)
                    elif count < round_.room:
                        round_.entries[2 * count] = round_.head[bucket]
                        round_.entries[2 * count + 1] = (subset << 16) | partner
                        round_.head[bucket] = count
        round_.counts[half] = count
