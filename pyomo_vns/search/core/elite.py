"""The elite pool: good solutions that are kept apart from each other."""

import numpy as np

from ...kernel.arrays import copy
from ...kernel.jit import kernel, summing_kernel
from ...kernel.pointers import short_loops
from .state import POOL, SPACING, Candidates, Elite, Solution, Tuning

PRICE_RISE, PRICE_FALL, PRICE_CAP = 1.02, 0.995, 100.0


@kernel
def distance(x: np.ndarray, other: np.ndarray) -> int:
    count = np.int32(0)
    for item in range(len(x)):
        count = np.int32(count + (x[item] ^ other[item]))
    return int(count)


@summing_kernel
def value_of(profit: np.ndarray, x: np.ndarray) -> float:
    value = 0.0
    for item in range(len(x)):
        value += profit[item] * x[item]
    return value


@summing_kernel
def _fitness(value: float, slack: np.ndarray, price: np.ndarray, fee: np.ndarray, ceiling: float) -> float:
    """The penalised value. Profit beyond the next record earns nothing, or overfull solutions would win."""
    penalty = 0.0
    for row in range(len(slack)):
        cost = min(price[row], fee[row]) * max(0.0, -slack[row])
        value -= cost if fee[row] <= price[row] else 0.0
        penalty += 0.0 if fee[row] <= price[row] else cost
    return min(value, ceiling) - penalty


@kernel
def admit(elite: Elite, candidates: Candidates, solution: Solution) -> bool:
    """Let a solution replace its near twin, or else the least fit member, if it is fitter."""
    short_loops()
    pool = elite.info[0]
    ceiling = pool.best_value + candidates.step if pool.best_value > -np.inf else np.inf
    value = value_of(candidates.profit, solution.x)
    fitness = _fitness(value, solution.slack, elite.price, candidates.fee, ceiling)
    worst, nearest, gap, lowest, highest = 0, -1, SPACING, np.inf, -np.inf
    for member in range(pool.size):
        rival = _fitness(elite.value[member], elite.slack[member], elite.price, candidates.fee, ceiling)
        highest = max(highest, rival)
        if rival < lowest:
            worst, lowest = member, rival
        apart = distance(solution.x, elite.x[member])
        if apart < SPACING and rival >= fitness:
            return False
        if apart < gap:
            nearest, gap = member, apart
    if nearest >= 0:
        member = nearest
    elif pool.size < pool.room:
        member = pool.size
        pool.size += 1
    elif fitness >= lowest:
        member = worst
    else:
        return False
    copy(solution.x, elite.x[member])
    copy(solution.slack, elite.slack[member])
    elite.value[member] = value
    if fitness > highest:
        pool.stale = 0
    return True


@kernel
def adapt_prices(elite: Elite, candidates: Candidates, slack: np.ndarray) -> None:
    """Until there is a feasible solution, raise the prices of violated rows. Let others sink back."""
    short_loops()
    stuck = elite.info[0].best_value == -np.inf
    for row in range(len(slack)):
        price = elite.price[row] * (PRICE_RISE if stuck and slack[row] < 0 else PRICE_FALL)
        elite.price[row] = min(max(price, candidates.price[row]), PRICE_CAP * candidates.price[row])


@kernel
def renew_if_stale(elite: Elite, tuning: Tuning) -> None:
    """Start again with an empty, larger pool once this one has stopped improving."""
    pool = elite.info[0]
    pool.age += 1
    pool.stale += 1
    if pool.stale > tuning.patience * pool.room:
        pool.size = pool.age = pool.stale = 0
        pool.room = min(POOL, int(pool.room * tuning.growth))
