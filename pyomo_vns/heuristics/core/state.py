"""The data that the kernels of the core search work on."""

from typing import Any, NamedTuple

import numpy as np

from ...jit.arrays import aligned_zeros, new_record, record_type
from ...jit.lanes import LANES
from ...jit.sparse import SparseArrays
from .params import CoreParams

SLOTS = 2 * LANES  # of a core: those below LANES start inside the knapsack, the others outside
ROWS = 9 * LANES  # the most rows of a core; an odd multiple spreads the slots over the cache's sets
PROFIT = ROWS  # the place of the profit, after a slot's weights
WEIGHT_SUM = ROWS + 1  # and that of their sum
SEAT = ROWS + 2  # the places of a slot in all
BLOCK = 4  # the inside positions that are scanned together
BLANK = -1  # the item of a slot that holds none: a swap with it is an add or a drop
BLOCKED = 2**15 - 1  # the score of a move that may not be made

Params = Any  # the `CoreParams` as a record


class Quadratic(NamedTuple):
    """The cost that the quadratic walk follows, by candidate."""

    gram: np.ndarray  # its second derivatives
    pull: np.ndarray  # by row too: how a unit of slack lowers the first derivative
    slack: np.ndarray  # by row: what a good solution leaves
    margin: np.ndarray  # by row: how much more the walk aims for, since too little is worse than too much
    log_odds: np.ndarray  # of being chosen
    gap: float  # of a good solution, from the bound; 0 where there is no walk


NO_QUADRATIC = Quadratic._make([np.zeros((0, 0), np.float32), np.zeros((0, 0)), *np.zeros((3, 0)), 0.0])


class Candidates(NamedTuple):
    """The items that the search may change, by rising reduced cost, and what the LP says of them."""

    profit: np.ndarray
    columns: SparseArrays
    capacity: np.ndarray  # what the other items, fixed at their LP value, leave
    relaxed: np.ndarray  # the LP solution
    penalty_weight: np.ndarray  # by row: the usual penalty for a unit of violation
    soft_cost: np.ndarray  # by row: what a unit of violation really costs; inf if it is not allowed
    positions: int  # the inside positions of a core
    step: float  # the least gain that counts as an improvement
    quadratic: Quadratic = NO_QUADRATIC


class Reach(NamedTuple):
    """How far down the list of candidates a core may go, with the present gap."""

    free: int  # those whose flip could lead to a better solution
    cheap: int  # those whose reduced cost is next to nothing
    band: float  # the most by which like profits differ
    gap: float = np.inf


class Solution(NamedTuple):
    """The solution that an iteration works on, over all the candidates."""

    x: np.ndarray
    slack: np.ndarray
    reach: np.ndarray  # scratch, by row
    place: np.ndarray  # scratch, by row


class Elite(NamedTuple):
    """Good solutions, feasible or nearly so, that differ from each other; and the best feasible one."""

    info: np.ndarray
    x: np.ndarray
    slack: np.ndarray
    value: np.ndarray
    penalty_weight: np.ndarray  # by row: as in Candidates, but raised while no feasible solution turns up
    best_x: np.ndarray
    key: np.ndarray  # by item, for the Zobrist hash
    tabu: np.ndarray  # a hash table of the solutions that have been visited
    work: np.ndarray  # what the scans and the walks have lately taken
    gains: np.ndarray  # and how many members each have brought


class Workspace(NamedTuple):
    """All that one worker's kernels read and change."""

    candidates: Candidates
    elite: Elite
    solution: Solution
    cores: np.ndarray  # of one Core
    rng: np.ndarray
    halt: np.ndarray


# A dense subproblem in integers, each row multiplied by its penalty weight. It only proposes solutions. A
# slot holds one item, and a move swaps the slots at an inside and an outside position. As one record it
# reaches a kernel as one pointer, which keeps both compilation and the inner loops short.
Core = Any
CORE = record_type(
    [
        ("fine", np.int32, (SLOTS, ROWS)),  # the weights, with FINE_BITS more places
        ("twin", np.int32, (SLOTS, SEAT)),  # the int16 numbers, each twice in an int32
        ("fine_excess", np.int32, ROWS),  # load - capacity
        ("excess", np.int16, ROWS),  # the same in int16, rounded down
        ("entering", np.int16, (SEAT, LANES)),  # the numbers of the outside slots
        ("leaving", np.int32, (LANES // BLOCK, SEAT, BLOCK)),  # and of the inside ones, as twins
        ("shifted", np.int16, (ROWS, LANES)),  # `entering` plus `excess`
        ("floor", np.int16, (2, LANES)),  # by `is_blank`: BLOCKED, or the least int16
        ("score", np.int16, (LANES, LANES)),  # what each swap adds to the penalised cost
        ("gram", np.int16, (SLOTS, SLOTS)),  # this and the next four are the quadratic cost
        ("half_square", np.int16, SLOTS),  # half of its diagonal
        ("slope", np.int16, SLOTS),
        ("drop_cost", np.int16, SLOTS),
        ("add_cost", np.int16, SLOTS),
        ("item", np.int32, SLOTS),
        ("key", np.uint64, SLOTS),  # for the Zobrist hash
        ("profit", np.float64, SLOTS),
        ("penalty_weight", np.float64, ROWS),
        ("soft_cost", np.float64, ROWS),  # as a multiple of the penalty weight
        ("row", np.uint32, ROWS),  # the row of the problem
        ("inside", np.uint8, LANES),  # the slot at each position
        ("outside", np.uint8, LANES),
        ("is_blank", np.uint8, LANES),  # by inside position
        ("rows", np.int64),
        ("positions", np.int64),  # the inside positions in use: a multiple of BLOCK
        ("taken", np.int64),  # a bit for each slot that is inside
        ("filled", np.int64),  # and for each that holds an item
        ("movable", np.int64),  # of those, the ones that the walk's next step may move
        ("tolerated", np.int64),  # the most penalty that a solution can have: 0 unless there are soft rows
        ("checks", np.int64),  # of proposed moves against all the rows, in this tabu search
        ("value", np.float64),
        ("scale", np.float64),  # int16 units in a unit of profit
        ("typical_weight", np.float64),  # in int16 units
    ]
)


def new_core() -> np.ndarray:
    """An array of one Core."""
    return aligned_zeros(CORE)


def new_solution(candidates: Candidates) -> Solution:
    """An empty solution."""
    rows = len(candidates.capacity)
    return Solution(
        np.zeros(len(candidates.profit), np.uint8), np.zeros(rows), np.zeros(rows), np.zeros(rows, np.int32)
    )


def new_elite(candidates: Candidates, params: CoreParams) -> Elite:
    """An empty pool."""
    items = len(candidates.profit)
    rows = len(candidates.capacity)
    info = new_record(
        size=np.int64,
        room=np.int64,  # the size to which the pool fills
        age=np.int64,  # iterations since the pool was emptied
        stale=np.int64,  # iterations since it gained a new fittest member
        k=np.int64,  # the strength of the next shake
        best_value=np.float64,
        iterations=np.int64,
        neighbours=np.int64,
    )
    info["room"] = params.pool_size
    info["best_value"] = -np.inf
    return Elite(
        info=info,
        x=np.zeros((params.max_pool_size, items), np.uint8),
        slack=np.zeros((params.max_pool_size, rows)),
        value=np.zeros(params.max_pool_size),
        penalty_weight=candidates.penalty_weight.copy(),
        best_x=np.zeros(items, np.uint8),
        key=np.random.SeedSequence(0).generate_state(items, np.uint64),
        tabu=np.zeros(params.tabu_table_size, np.uint16),
        work=np.zeros(2),
        gains=np.zeros(2),
    )
