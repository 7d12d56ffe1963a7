"""The search for even loads: exchanges of up to two units between two bins.

The worst bin takes the best exchange with another. Where it has none, two other bins make a random one that
leaves both better than the worst, which brings new exchanges within its reach.
"""

from typing import NamedTuple

import numpy as np

from ..jit.compiler import entry_kernel, kernel
from ..jit.rng import below, uniform
from .bins import Bins, Lots, has_room, is_allowed, list_lots, move, sample
from .layout import Layout

PAIR_WORK = 4  # nanoseconds for two lots
STEP_WORK = 200


class Levelling(NamedTuple):
    """The loss of a bin is the greatest of `offsets + slopes * room` over the resources."""

    offsets: np.ndarray  # by kind and resource
    slopes: np.ndarray
    losses: np.ndarray  # by bin
    own: Lots
    other: Lots


@kernel
def _loss(bins: Bins, state: Levelling, home: int, entering: np.ndarray, leaving: np.ndarray) -> float:
    """The loss of a bin after an exchange of lots of these sizes."""
    kind = bins.kinds[home]
    loss = -np.inf
    for resource in range(len(entering)):
        room = bins.room[home, resource] - entering[resource] + leaving[resource]
        loss = max(loss, state.offsets[kind, resource] + state.slopes[kind, resource] * room)
    return loss


@kernel
def _exchange(
    layout: Layout,
    bins: Bins,
    state: Levelling,
    rng: np.ndarray,
    home: int,
    away: int,
    ceiling: float,
    is_random: bool,
) -> int:
    """Make the best exchange, or a random one, that leaves both bins below a loss. Return the work."""
    own = state.own
    other = state.other
    owns = list_lots(layout, bins, sample(bins, home, rng, own.sample), own)
    others = list_lots(layout, bins, sample(bins, away, rng, other.sample), other)
    best_score = np.inf
    given = 0
    taken = 0
    for mine in range(owns):
        for theirs in range(mine == 0, others):
            loss = _loss(bins, state, home, other.sizes[theirs], own.sizes[mine])
            loss = max(loss, _loss(bins, state, away, own.sizes[mine], other.sizes[theirs]))
            if loss >= ceiling:
                continue
            score = uniform(rng) if is_random else loss
            if (
                score < best_score
                and has_room(bins.room[home], other.sizes[theirs], own.sizes[mine])
                and has_room(bins.room[away], own.sizes[mine], other.sizes[theirs])
                and is_allowed(layout, bins, home, other.units[theirs], own.units[mine])
                and is_allowed(layout, bins, away, own.units[mine], other.units[theirs])
            ):
                best_score = score
                given = mine
                taken = theirs
    state.losses[home] = _loss(bins, state, home, other.sizes[taken], own.sizes[given])
    state.losses[away] = _loss(bins, state, away, own.sizes[given], other.sizes[taken])
    for side in range(2):
        move(layout, bins, own.units[given, side], away)
        move(layout, bins, other.units[taken, side], home)
    return STEP_WORK + PAIR_WORK * owns * others


@entry_kernel
def level(layout: Layout, bins: Bins, state: Levelling, rng: np.ndarray, work: int) -> int:
    """Make steps for about so much work, and return how much. There must be two bins or more."""
    count = len(bins.kinds)
    worst = 0
    done = 0
    is_stale = True
    while done < work:
        if is_stale:
            for home in range(count):
                worst = home if state.losses[home] > state.losses[worst] else worst
            done += count
        ceiling = state.losses[worst]
        away = (worst + 1 + below(rng, count - 1)) % count
        done += _exchange(layout, bins, state, rng, worst, away, ceiling, False)
        is_stale = state.losses[worst] < ceiling
        if not is_stale:
            home = (away + 1 + below(rng, count - 1)) % count
            # The worst bin itself may change for one that is as bad.
            is_stale = home == worst
            reach = ceiling + is_stale * 1e-12 * abs(ceiling)
            done += _exchange(layout, bins, state, rng, home, away, reach, True)
    return done
