"""Seeded generators of models that are not plain knapsacks."""

import numpy as np
from scipy import sparse

from pyomo_vns import Problem, generate


def multiple_choice(n: int, m: int, size: int, exactly_one: bool, seed: int) -> Problem:
    """A Chu-Beasley knapsack whose items come in groups of `size`, with one (or at most one) from each."""
    base, groups = generate(n, m, seed=seed), n // size
    members = sparse.csr_array((np.ones(n), (np.arange(n) // size, np.arange(n))))
    capacities = np.floor(base.weights.sum(axis=1) / size * (0.9 if exactly_one else 0.6))
    return Problem(
        base.profits,
        sparse.vstack([base.weights, members]),
        np.concatenate([capacities, np.ones(groups)]),
        demands=np.concatenate([np.full(m, -np.inf), np.full(groups, 1 if exactly_one else -np.inf)]),
        name=f"{'exactly' if exactly_one else 'at-most'}-one-of-{size}-{m}x{n}",
    )


def precedence(n: int, m: int, arcs: int, seed: int) -> Problem:
    """A Chu-Beasley knapsack in which some items require an earlier one."""
    base, random = generate(n, m, tightness=0.4, seed=seed), np.random.RandomState(seed)
    later = random.randint(1, n, arcs)
    columns = np.column_stack([later, random.randint(0, later)]).ravel()
    requires = sparse.csr_array((np.tile([1.0, -1.0], arcs), (np.arange(2 * arcs) // 2, columns)), (arcs, n))
    return Problem(
        base.profits,
        sparse.vstack([base.weights, requires]),
        np.concatenate([base.capacities, np.zeros(arcs)]),
        name=f"precedence-{arcs}-arcs-{m}x{n}",
    )


def sparse_knapsack(n: int, m: int, nonzeros: int, seed: int) -> Problem:
    """Weights from 1 to 1000 in random places, capacities of half a row, profits tied to the weights."""
    random = np.random.RandomState(seed)
    places = random.randint(0, m, nonzeros), np.arange(nonzeros) % n
    weights = sparse.csr_array((random.randint(1, 1001, nonzeros).astype(float), places), (m, n))
    profits = np.floor(weights.sum(axis=0) * n / nonzeros + 500 * random.random_sample(n))
    return Problem(profits, weights, np.floor(weights.sum(axis=1) / 2), name=f"sparse-{m}x{n}")


def uneven_sizes(n: int, m: int, seed: int) -> Problem:
    """A knapsack whose largest items are hundreds of times its smallest, as projects often are."""
    random = np.random.default_rng(seed)
    weights = np.ceil(100 * random.lognormal(0, 1, n) * random.lognormal(0, 0.5, (m, n)))
    profits = np.round(weights.mean(axis=0) * random.uniform(1, 1.5, n))
    return Problem(profits, weights, np.floor(0.4 * weights.sum(axis=1)), name=f"uneven-{m}x{n}-{seed}")


def quantities(n: int, m: int, most: int, seed: int) -> Problem:
    """A Chu-Beasley knapsack with up to `most` of each item."""
    base = generate(n, m, seed=seed)
    return Problem(
        base.profits, base.weights, base.capacities * most, upper=most, name=f"up-to-{most}-of-each-{m}x{n}"
    )


def side_constrained(first_seed: int) -> list[Problem]:
    """Five multiple-choice and five precedence knapsacks."""
    choices = [
        (500, 5, 5, True),
        (1000, 10, 10, True),
        (2000, 5, 10, True),
        (1000, 5, 4, False),
        (2000, 10, 5, False),
    ]
    orders = [(500, 5, 250), (500, 10, 500), (1000, 10, 300), (1000, 5, 1000), (2000, 10, 1000)]
    return [multiple_choice(*shape, first_seed + index) for index, shape in enumerate(choices)] + [
        precedence(*shape, first_seed + 5 + index) for index, shape in enumerate(orders)
    ]
