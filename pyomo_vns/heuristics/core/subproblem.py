"""Choosing a core around a solution, loading it into the arrays of the scan, and reading solutions back."""

import numpy as np

from ...jit.arrays import take_room
from ...jit.compiler import kernel
from ...jit.lanes import FINE_BITS, LANES, NARROW_LIMIT
from ...jit.pointers import short_loops
from ...jit.rng import below, uniform
from .state import BLANK, PROFIT, ROWS, SLOTS, WEIGHT_SUM, Candidates, Core, Params, Reach, Solution

FINE = 2**FINE_BITS
FINE_LIMIT = 2.0**30
# The fine excess starts this much too low, so that rounding never hides a solution that fits exactly.
FINE_MARGIN = 16
NEARLY_ZERO = 1e-200  # keeps the scale of an empty core finite


@kernel
def choose_items(
    core: Core, candidates: Candidates, x: np.ndarray, mate: np.ndarray, reach: Reach, density: float,
    rng: np.ndarray,
) -> None:  # fmt: skip
    """Fill the slots: first with items on which x disagrees with the mate or the LP, then with others.

    Those come in order, each with probability `density`. Those of small reduced cost and like profit go
    first: where weights rise with profit, only their swaps keep the rows full.
    At least one slot on either side stays blank.
    """
    short_loops()
    for slot in range(SLOTS):
        core.item[slot] = BLANK
    inside = 1
    outside = LANES + 1
    centre = candidates.profit[below(rng, max(1, reach.cheap))]
    for sweep in range(3):
        for item in range(len(x) if sweep == 0 else reach.cheap if sweep == 1 else reach.free):
            disputed = x[item] != mate[item] or abs(x[item] - candidates.relaxed[item]) == 1
            alike = item < reach.cheap and abs(candidates.profit[item] - centre) <= reach.band
            if sweep != (0 if disputed else 1 if alike else 2) or not (disputed or uniform(rng) <= density):
                continue
            if x[item] and inside < core.positions:
                core.item[inside] = item
                inside += 1
            elif not x[item] and outside < SLOTS:
                core.item[outside] = item
                outside += 1
            elif inside == core.positions and outside == SLOTS:
                break
    for position in range(LANES):
        core.inside[position] = position
        core.outside[position] = LANES + position
    core.taken = (1 << LANES) - 1


@kernel
def choose_rows(core: Core, candidates: Candidates, solution: Solution, params: Params) -> None:
    """Keep the rows that some choice of the core's items violates; of too many, the tightest."""
    short_loops()
    columns = candidates.columns
    reach = solution.reach
    for row in range(len(reach)):
        reach[row] = 0.0
    for slot in range(SLOTS):
        item = core.item[slot]
        if item != BLANK:
            sign = -1.0 if slot < LANES else 1.0
            for entry in range(columns.indptr[item], columns.indptr[item + 1]):
                reach[columns.indices[entry]] += max(0.0, sign * columns.data[entry])
    share = 1.0
    while True:
        core.rows = 0
        overflow = False
        for row in range(len(reach)):
            solution.place[row] = -1
            if share * reach[row] > solution.slack[row]:
                overflow = core.rows == ROWS
                if not overflow:
                    solution.place[row] = core.rows
                    core.row[core.rows] = row
                    core.rows += 1
        if not overflow or share < params.min_row_share:
            return
        share *= params.row_shrink


@kernel
def _twin(number: int) -> int:
    return (number << 16) | (number & 0xFFFF)


@kernel
def load_core(core: Core, candidates: Candidates, solution: Solution, key: np.ndarray) -> None:
    """Round the weighted rows to integers, on the finest scale on which no score can overflow."""
    short_loops()
    columns = candidates.columns
    heaviest = NEARLY_ZERO
    for slot in range(SLOTS):
        item = core.item[slot]
        core.profit[slot] = 0.0
        core.key[slot] = 0
        if item != BLANK:
            core.profit[slot] = candidates.profit[item]
            core.key[slot] = key[item]
            size = abs(core.profit[slot])
            for entry in range(columns.indptr[item], columns.indptr[item + 1]):
                place = solution.place[columns.indices[entry]]
                if place >= 0:
                    size += abs(columns.data[entry]) * core.penalty_weight[place]
            heaviest = max(heaviest, size)
    core.scale = (NARROW_LIMIT / 2 - ROWS) / heaviest
    padded = (core.rows + LANES - 1) // LANES * LANES
    magnitude = 1
    entries = 1
    for slot in range(SLOTS):
        for place in range(padded):
            core.fine[slot, place] = core.twin[slot, place] = 0
        item = core.item[slot]
        weight_sum = 0
        if item != BLANK:
            for entry in range(columns.indptr[item], columns.indptr[item + 1]):
                place = solution.place[columns.indices[entry]]
                if place >= 0:
                    fine = int(np.rint(columns.data[entry] * core.penalty_weight[place] * core.scale * FINE))
                    weight = (fine + FINE // 2) >> FINE_BITS
                    core.fine[slot, place], core.twin[slot, place] = fine, _twin(weight)
                    weight_sum = weight_sum + weight
                    magnitude = magnitude + abs(weight)
                    entries = entries + 1
        core.twin[slot, WEIGHT_SUM] = _twin(weight_sum)
        core.twin[slot, PROFIT] = _twin(int(np.rint(core.profit[slot] * core.scale)))
    core.typical_weight = magnitude / entries
    for place in range(padded):
        excess = -FINE_LIMIT
        if place < core.rows:
            excess = -solution.slack[core.row[place]] * core.penalty_weight[place] * core.scale * FINE
        core.fine_excess[place] = np.rint(min(max(excess, -FINE_LIMIT), FINE_LIMIT)) - FINE_MARGIN


@kernel
def write_back(core: Core, taken: int, candidates: Candidates, solution: Solution) -> None:
    """Make a solution take, of the core's items, those whose slots have their bit set in `taken`."""
    short_loops()
    for slot in range(SLOTS):
        item = core.item[slot]
        inside = (taken >> slot) & 1
        if item != BLANK and inside != solution.x[item]:
            solution.x[item] = inside
            take_room(candidates.columns, item, 2.0 * inside - 1.0, solution.slack)
