"""The data that the kernels of the core search work on."""

from typing import Any, NamedTuple

import numpy as np

from ...kernel.arrays import Lines, aligned_zeros, new_record
from ...kernel.lanes import LANES

SLOTS = 2 * LANES  # of a core: those below LANES start inside the knapsack, the others outside
ROWS = 9 * LANES  # the most rows of a core; an odd multiple spreads the slots over the cache's sets
PROFIT, WEIGHT_SUM, SEAT = ROWS, ROWS + 1, ROWS + 2  # what follows a slot's weights, and how many in all
BLOCK = 4  # the inside positions that are scanned together
BLANK = -1  # the item of a slot that holds none: a swap with it is an add or a drop
BLOCKED = 2**15 - 1  # the score of a move that may not be made
VISITS = 2**17  # the size of the hash table of solutions that have had a scan
POOL = 256  # the most members of the elite pool
SPACING = 6  # its members differ in at least this many items


class Tuning(NamedTuple):
    """The constants that the benchmarks vary to show what each part gives. None depends on units."""

    scans: int = 600  # of a descent
    visits: int = VISITS
    anneal_steps: int = 50
    heat: float = 0.15  # the k-th shake starts at k times this temperature
    density: float = 0.72  # the mean chance of a candidate to join a core; less with many rows
    cheap: float = 0.06  # the reduced cost, as a share of the gap, up to which like profits come first
    alike: float = 0.6  # how far like profits may differ, in mean deviations
    pool: int = 32  # the size of the first elite pool
    growth: float = 1.5  # of the pool, at each new start
    patience: int = 40  # the iterations without progress, for each member, before a new start


class Candidates(NamedTuple):
    """The items that the search may change, most in doubt first, and what the LP says of them."""

    profit: np.ndarray
    columns: Lines
    capacity: np.ndarray  # what the other items, fixed at their LP value, leave
    relaxed: np.ndarray  # the LP solution
    price: np.ndarray  # by row: the usual penalty for a unit of violation
    fee: np.ndarray  # by row: what a unit of violation really costs; inf if it is not allowed
    positions: int  # the inside positions of a core
    step: float  # the least gain that counts as an improvement


class Reach(NamedTuple):
    """How far down the list of candidates a core may go, with the present gap."""

    free: int  # those whose flip could lead to a better solution
    cheap: int  # those whose flip costs next to nothing
    band: float  # the most by which like profits differ


class Solution(NamedTuple):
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
    price: np.ndarray  # by row: as in Candidates, but raised while no feasible solution turns up
    best_x: np.ndarray
    key: np.ndarray  # by item, for the Zobrist hash
    visited: np.ndarray


# A dense subproblem in integers, each row multiplied by its price. It only proposes solutions. A slot holds
# one item, and a move swaps the slots at an inside and an outside position. As one record it reaches a
# kernel as one pointer, which keeps both compilation and the inner loops short.
Core = Any
CORE = np.dtype(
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
        ("item", np.int32, SLOTS),
        ("key", np.uint64, SLOTS),  # for the Zobrist hash
        ("profit", np.float64, SLOTS),
        ("price", np.float64, ROWS),
        ("fee", np.float64, ROWS),  # as a multiple of the price
        ("row", np.uint32, ROWS),  # the row of the problem
        ("inside", np.uint8, LANES),  # the slot at each position
        ("outside", np.uint8, LANES),
        ("is_blank", np.uint8, LANES),  # by inside position
        ("rows", np.int64),
        ("positions", np.int64),  # the inside positions in use: a multiple of BLOCK
        ("taken", np.int64),  # a bit for each slot that is inside
        ("tolerated", np.int64),  # the most penalty that a solution can have: 0 unless there are fees
        ("checks", np.int64),  # of proposed records against all the rows, in this descent
        ("value", np.float64),
        ("scale", np.float64),  # int16 units in a unit of profit
        ("typical_weight", np.float64),  # in int16 units
    ],
    align=True,
)


def new_core() -> np.ndarray:
    """An array of one Core."""
    return aligned_zeros(CORE)


def new_solution(candidates: Candidates) -> Solution:
    rows = len(candidates.capacity)
    return Solution(
        np.zeros(len(candidates.profit), np.uint8), np.zeros(rows), np.zeros(rows), np.zeros(rows, np.int32)
    )


def new_elite(candidates: Candidates, tuning: Tuning) -> Elite:
    items, rows = len(candidates.profit), len(candidates.capacity)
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
    info["room"], info["best_value"] = tuning.pool, -np.inf
    return Elite(
        info=info,
        x=np.zeros((POOL, items), np.uint8),
        slack=np.zeros((POOL, rows)),
        value=np.zeros(POOL),
        price=candidates.price.copy(),
        best_x=np.zeros(items, np.uint8),
        key=np.random.SeedSequence(0).generate_state(items, np.uint64),
        visited=np.zeros(tuning.visits, np.uint16),
    )
