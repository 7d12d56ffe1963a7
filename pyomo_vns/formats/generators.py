"""Seeded generators of knapsack instances."""

import itertools
import math
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ..io.printing import number
from ..io.text import MAX_ITEMS, MAX_ROWS
from ..problem import Problem

KINDS = ("chu-beasley", "gk")
MAX_WEIGHTS = 200_000_000
BYTES_PER_WEIGHT = 64  # at the peak, while the Problem is made


def generate(n: int, m: int, *, kind: str = "chu-beasley", tightness: float = 0.5, seed: int = 0) -> Problem:
    """Generate a random knapsack. A seed gives the same instance on every machine.

    Parameters
    ----------
    n
        The number of items.
    m
        The number of rows.
    kind
        "chu-beasley" follows Chu and Beasley (1998): weights from 1 to 1000, and profits of the mean weight
        plus up to 500. "gk" is in the style of Glover and Kochenberger's set: profits from 50 to 100, and
        small weights that rise with the profit, so that the items are hard to tell apart.
    tightness
        The capacity of a row, as a share of the sum of its weights.
    seed
        The seed of the random numbers.

    Returns
    -------
    Problem
        A knapsack with binary items.

    Raises
    ------
    ValueError
        If an argument is out of range, or the weights would not fit in memory.

    Examples
    --------
    >>> import pyomo_vns
    >>> pyomo_vns.generate(n=100, m=5)
    Problem('chu-beasley-5x100-0.5-0', max, 100 items, 5 rows, 500 nonzeros)
    """
    if kind not in KINDS:
        raise ValueError(f"kind must be one of {', '.join(KINDS)}, not {kind!r}")
    if not (1 <= n <= MAX_ITEMS and 1 <= m <= MAX_ROWS and n * m <= MAX_WEIGHTS):
        raise ValueError(
            f"n must be from 1 to {MAX_ITEMS:,} and m from 1 to {MAX_ROWS:,}, "
            f"with n * m at most {MAX_WEIGHTS:,}"
        )
    if not 0 < tightness <= 1:
        raise ValueError(f"tightness must be above 0 and at most 1, not {tightness}")
    if n * m * BYTES_PER_WEIGHT <= _memory():
        with suppress(MemoryError):
            return _draw(n, m, kind, tightness, seed)
    raise ValueError(
        f"{m:,} x {n:,} weights need about {n * m * BYTES_PER_WEIGHT / 1e9:.1f} GB, which is more memory "
        "than there is; choose a smaller n or m"
    )


def _draw(n: int, m: int, kind: str, tightness: float, seed: int) -> Problem:
    # The stream of the legacy generator is frozen, so a seed names the same instance in every numpy.
    random = np.random.RandomState(seed)
    if kind == "chu-beasley":
        weights = random.randint(1, 1001, (m, n))
        profits = np.floor(weights.mean(axis=0) + 500 * random.random_sample(n))
    else:
        profits = random.randint(50, 101, n).astype(float)
        weights = np.rint(profits * random.uniform(0.1, 0.2, (m, n)))
    capacities = np.floor(tightness * weights.sum(axis=1))
    return Problem(profits, weights, capacities, name=f"{kind}-{m}x{n}-{tightness:g}-{seed}")


def orlib_lines(problem: Problem) -> Iterator[str]:
    """A plain knapsack in OR-Library's layout, with no optimum stated."""
    rows = (problem.weights[row : row + 1].toarray()[0] for row in range(problem.m))
    lines: Iterable[Any] = itertools.chain(
        [(problem.n, problem.m, 0), problem.profits], rows, [problem.capacities]
    )
    return (" ".join(map(number, line)) + "\n" for line in lines)


def _memory() -> float:
    """The bytes of this machine, or of its container. Past them a process may be killed with no error."""
    sizes = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
        sizes.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return min(sizes)
