"""The kernels of the primal-dual hybrid gradient method (PDHG), with reflected Halpern steps (Lu and Yang).

It maximises `profit @ x` for x in [0, 1] under rows `A x <= capacity`. One step T is

    x' = clip(x + (profit - y A) / (weight * column size))
    y' = clip(y + weight * (A (2 x' - x) - capacity))

and the k-th iterate after a restart is (k (2 T(z) - z) + anchor) / (k + 1).

An iteration is a row of tasks: a primal step for each part of the items, a dual step for each part of the
rows, and one to plan the next. Any thread may take the next task, and the result does not depend on which.
"""

from typing import Any, NamedTuple

import numpy as np

from ..jit.arrays import record_type
from ..jit.atomics import increment, read
from ..jit.compiler import entry_kernel, kernel, summing_kernel
from ..jit.halt import halted
from ..jit.pointers import pointer, short_loops
from ..jit.sparse import SparseArrays

TAKEN = 0  # a place in `counters`
DONE = 8  # another, a cache line apart
MOVED, FROM_ANCHOR = range(2)  # the squared distances that a step measures

INFO = record_type(
    [
        ("iterations", np.int64),
        ("since_restart", np.int64),
        ("weight", np.float64),  # the primal weight, which balances the two step sizes
        ("first_residual", np.float64),  # since the restart
        ("last_residual", np.float64),
        # The plan for the next iteration:
        ("measures", np.int64),  # whether it notes T(z) and its distances
        ("restarts", np.int64),  # whether it makes T(z) both the iterate and the anchor
    ]
)


class Side(NamedTuple):
    """The primal or the dual variables. They are float32, since memory is what limits the speed."""

    now: np.ndarray
    anchor: np.ndarray
    stepped: np.ndarray  # T(z), at the last iteration that measured
    first: np.ndarray  # by part: its first variable; one more closes the last
    distances: np.ndarray  # by part


class Lp(NamedTuple):
    """A scaled LP, and the state of the method on it."""

    info: np.ndarray  # of one INFO
    params: Any  # the `PdhgParams` as a record
    counters: np.ndarray
    rows: SparseArrays
    capacity: np.ndarray
    max_dual: np.ndarray  # empty if no row is soft
    profit: np.ndarray
    step: np.ndarray  # by item: 1 over its column size
    x: Side
    y: Side
    reflected: np.ndarray  # 2 x' - x
    charges: np.ndarray  # by part and item: that part's share of y A


@kernel
def _blend(info: Any) -> tuple[np.float32, np.float32, np.float32]:
    """The shares of T(z), of z and of the anchor in the next iterate."""
    share = (info.since_restart + 1) / (info.since_restart + 2)
    if info.restarts:
        return np.float32(1), np.float32(0), np.float32(0)
    return np.float32(2 * share), np.float32(-share), np.float32(1 - share)


@summing_kernel
def _primal_step(lp: Lp, part: int) -> None:
    info = lp.info[0]
    x = lp.x
    first = lp.x.first[part]
    count = x.first[part + 1] - first
    (new, old, anchored) = _blend(info)
    now = pointer(x.now, first)
    anchor = pointer(x.anchor, first)
    stepped = pointer(x.stepped, first)
    profit = pointer(lp.profit, first)
    step = pointer(lp.step, first)
    reflected = pointer(lp.reflected, first)
    for item in range(count):
        reflected[item] = profit[item]
    for other in range(len(lp.charges)):
        charges = pointer(lp.charges, other * len(x.now) + first)
        for item in range(count):
            reflected[item] -= charges[item]
            charges[item] = 0
    size = np.float32(lp.params.step_size / info.weight)
    measures = info.measures
    moved = from_anchor = 0.0
    for item in range(count):
        before = now[item]
        after = min(max(before + size * step[item] * reflected[item], np.float32(0)), np.float32(1))
        reflected[item] = after + after - before
        now[item] = new * after + old * before + anchored * anchor[item]
        if measures:
            stepped[item] = after
            moved += (after - before) * (after - before) / step[item]
            from_anchor += (after - anchor[item]) * (after - anchor[item]) / step[item]
    x.distances[part, MOVED] = moved
    x.distances[part, FROM_ANCHOR] = from_anchor
    for item in range(count if info.restarts else 0):
        anchor[item] = now[item]


@summing_kernel
def _dual_step(lp: Lp, part: int) -> None:
    """Update the duals of some rows, reading each row once for both products with the matrix."""
    short_loops()
    info = lp.info[0]
    y = lp.y
    (new, old, anchored) = _blend(lp.info[0])
    indptr = pointer(lp.rows.indptr, 0)
    indices = pointer(lp.rows.indices, 0)
    data = pointer(lp.rows.data, 0)
    now = pointer(y.now, 0)
    anchor = pointer(y.anchor, 0)
    stepped = pointer(y.stepped, 0)
    capacity = pointer(lp.capacity, 0)
    reflected = pointer(lp.reflected, 0)
    charges = pointer(lp.charges, part * len(lp.profit))
    size = np.float32(lp.params.step_size * info.weight)
    measures = info.measures
    capped = len(lp.max_dual) > 0
    moved = from_anchor = 0.0
    for row in range(y.first[part], y.first[part + 1]):
        begin = indptr[row]
        end = indptr[row + 1]
        before = now[row]
        excess = -capacity[row]
        if end - begin == 2:  # most rows of a large model are precedences or conflicts
            excess += (
                data[begin] * reflected[indices[begin]] + data[begin + 1] * reflected[indices[begin + 1]]
            )
        else:
            for entry in range(begin, end):
                excess += data[entry] * reflected[indices[entry]]
        after = max(before + size * excess, np.float32(0))
        if capped:
            after = min(after, lp.max_dual[row])
        now[row] = dual = new * after + old * before + anchored * anchor[row]
        if measures:
            stepped[row] = after
            moved += (after - before) * (after - before)
            from_anchor += (after - anchor[row]) * (after - anchor[row])
        if end - begin == 2:
            charges[indices[begin]] += dual * data[begin]
            charges[indices[begin + 1]] += dual * data[begin + 1]
        elif dual != 0:
            for entry in range(begin, end):
                charges[indices[entry]] += dual * data[entry]
    y.distances[part, MOVED] = moved
    y.distances[part, FROM_ANCHOR] = from_anchor
    for row in range(y.first[part], y.first[part + 1] if info.restarts else 0):
        anchor[row] = now[row]


@kernel
def _squared(side: Side, distance: int) -> float:
    short_loops()
    total = 0.0
    for part in range(len(side.distances)):
        total += side.distances[part, distance]
    return total


@kernel
def _plan(lp: Lp) -> None:
    """Restart once the residual has fallen enough, has turned to rise, or has had long enough."""
    info = lp.info[0]
    params = lp.params
    info.iterations += 1
    info.since_restart += 1
    if info.restarts:
        primal = _squared(lp.x, FROM_ANCHOR)
        dual = _squared(lp.y, FROM_ANCHOR)
        if primal > 0 and 0 < dual < np.inf:
            info.weight *= ((dual / primal) ** 0.5 / info.weight) ** params.weight_smoothing
        info.restarts = info.since_restart = 0
    elif info.measures:
        residual = (info.weight * _squared(lp.x, MOVED) + _squared(lp.y, MOVED) / info.weight) ** 0.5
        if info.since_restart == 1:
            info.first_residual = residual
        else:
            info.restarts = (
                residual <= params.sufficient_decay * info.first_residual
                or info.last_residual < residual <= params.necessary_decay * info.first_residual
                or info.since_restart >= params.max_epoch_share * info.iterations
            )
        info.last_residual = residual
    info.measures = info.restarts or info.since_restart % params.check_every == 0


@entry_kernel
def iterate(lp: Lp, tasks: int, halt: np.ndarray) -> None:
    """Take so many tasks. Each waits for those of the steps before it, which other threads may hold."""
    parts = len(lp.charges)
    for _ in range(tasks):
        if halted(halt):
            break
        ticket = increment(lp.counters, TAKEN)
        place = ticket % (2 * parts + 1)
        while read(lp.counters, DONE) < ticket - place % parts:
            pass
        if place < parts:
            _primal_step(lp, place)
        elif place < 2 * parts:
            _dual_step(lp, place - parts)
        else:
            _plan(lp)
        increment(lp.counters, DONE)
