"""Models with many products: quadratic knapsacks, teams, cuts, and portfolios with a limit on risk."""

import numpy as np
import pyomo.environ as pyo
from scipy import sparse

from pyomo_vns import Problem

from . import relatives


def _some_pairs(items: int, pairs: int, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """About so many different pairs."""
    chance = 2 * pairs / (items * (items - 1))
    partners = [
        (item + 1 + np.flatnonzero(random.random(items - item - 1) < chance)).astype(np.int32)
        for item in range(items)
    ]
    return np.repeat(np.arange(items, dtype=np.int32), list(map(len, partners))), np.concatenate(partners)


def quadratic_arrays(items: int, pairs: int, share: float, seed: int, rows: int = 1) -> dict:
    """The arguments of a knapsack after Gallo, Hammer and Simeone (1980), with room for a share of it all."""
    random = np.random.default_rng(seed)
    places = _some_pairs(items, pairs, random)
    weights = random.integers(1, 51, (rows, items))
    return {
        "profits": random.integers(1, 101, items),
        "weights": weights,
        "capacities": np.floor(share * weights.sum(axis=1)),
        "pair_profits": sparse.coo_array(
            (random.integers(1, 101, len(places[0]), np.int32), places), (items, items)
        ),
        "name": f"quadratic-{rows}x{items}-{pairs}-{share}",
    }


def quadratic(items: int, pairs: int, share: float, seed: int, rows: int = 1) -> Problem:
    return Problem(**quadratic_arrays(items, pairs, share, seed, rows))


def team(people: int, share: float, seed: int) -> Problem:
    """Two people are worth the share of their projects that they had in common (Hochbaum et al. 2025)."""
    random = np.random.default_rng(seed)
    counts = np.minimum(np.ceil(random.lognormal(2.5, 1, people)), 500).astype(int)
    projects = random.integers(0, 2 * people, counts.sum())
    worked = sparse.csr_array((np.ones(len(projects)), (np.repeat(np.arange(people), counts), projects)))
    common = sparse.triu(worked @ worked.T, 1, "coo")
    common.data = np.round(
        common.data / np.maximum(counts[common.row] + counts[common.col] - common.data, 1), 6
    )
    weights = random.integers(1, 11, people)
    name = f"team-{people}-{share}"
    return Problem(np.zeros(people), weights, np.floor(share * weights.sum()), pair_profits=common, name=name)


def cut(nodes: int, edges: int, seed: int) -> Problem:
    """The greatest cut of a random graph, as in the G set of Helmberg and Rendl (2000)."""
    places = _some_pairs(nodes, edges, np.random.default_rng(seed))
    pairs = sparse.coo_array((np.full(len(places[0]), -2), places), (nodes, nodes))
    degrees = np.bincount(np.concatenate(places), minlength=nodes)
    return Problem(degrees, np.zeros((0, nodes)), [], pair_profits=pairs, name=f"cut-{nodes}-{edges}")


def risk_data(assets: int, seed: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    """Returns, costs, covariances from five factors, and a limit at a tenth of the risk of a random third."""
    random = np.random.default_rng(seed)
    loadings = random.normal([1, 0, 0, 0, 0], 0.6, (assets, 5))
    covariance = np.round(loadings @ loadings.T + np.diag(random.uniform(1, 4, assets)), 3)
    returns = np.round(20 + 15 * loadings[:, 0] + random.uniform(0, 20, assets))
    return returns, random.integers(10, 100, assets), covariance, round(covariance.sum() / 90, 1)


def risk_model(assets: int, seed: int) -> pyo.ConcreteModel:
    returns, costs, covariance, limit = (np.asarray(part).tolist() for part in risk_data(assets, seed))
    model = pyo.ConcreteModel(f"risk-{assets}")
    every = range(assets)
    x = model.x = pyo.Var(every, domain=pyo.Binary)
    model.gain = pyo.Objective(expr=sum(returns[i] * x[i] for i in every), sense=pyo.maximize)
    model.budget = pyo.Constraint(expr=sum(costs[i] * x[i] for i in every) <= sum(costs) // 4)
    model.risk = pyo.Constraint(
        expr=sum(covariance[i][j] * x[i] * x[j] for i in every for j in every) <= limit
    )
    return model


def by_risk(assets: int, seed: int) -> float:
    """The value of the greedy rule that adds the asset with the most return for its risk and its cost."""
    returns, costs, covariance, limit = risk_data(assets, seed)
    budget = costs.sum() // 4
    x = np.zeros(assets)
    while True:
        risks = 2 * covariance @ x + covariance.diagonal()
        fits = (
            (x == 0) & (x @ covariance @ x + risks <= limit) & (costs @ x + costs <= budget) & (returns > 0)
        )
        if not fits.any():
            return returns @ x
        x[np.argmax(fits * returns / (np.maximum(risks, 0) / limit + costs / budget))] = 1


def by_dropping(problem: Problem) -> float:
    """The value of the greedy rule that drops the item of least gain for its weight until the rest fits."""
    pairs = (problem.pair_profits + problem.pair_profits.T).tocsr()
    weights = problem.weights.toarray()
    x = np.ones(problem.n)
    gains = problem.profits + pairs @ x
    while (weights @ x > problem.capacities).any():
        item = np.argmin(np.where(x, gains / weights.sum(axis=0), np.inf))
        x[item] = 0
        own = slice(*pairs.indptr[item : item + 2])
        gains[pairs.indices[own]] -= pairs.data[own]
    return problem.objective(x)


def set_union(items: int, density: float, seed: int) -> Problem:
    """As many elements as items, and room for three quarters of them (He, Xie, Wong and Wang 2018)."""
    random = np.random.default_rng(seed)
    profit, weight = random.integers(1, 501, (2, items))
    needs = [np.flatnonzero(random.random(items) < density) for _ in range(items)]
    return relatives.problem_of(
        *relatives.sukp(profit, weight, needs, weight.sum() * 3 // 4), name=f"set-union-{items}"
    )
