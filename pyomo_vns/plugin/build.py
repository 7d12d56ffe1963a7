"""From a Problem to a Pyomo model."""

import math

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from ..problem import Problem, pair_terms


def build_model(problem: Problem) -> pyo.ConcreteModel:
    """Build the Pyomo model of a problem, for example to add a constraint or to try another solver.

    Parameters
    ----------
    problem
        The problem to write as a model.

    Returns
    -------
    pyomo.environ.ConcreteModel
        A model with the variables `x[j]`, the objective `profit` and the constraints `rows[i]`.

    Examples
    --------
    >>> import pyomo_vns
    >>> model = pyomo_vns.build_model(pyomo_vns.generate(n=30, m=3))
    >>> len(model.x), len(model.rows)
    (30, 3)
    """
    model = pyo.ConcreteModel(name=problem.name or "knapsack")
    lower, upper = (
        [
            None if math.isinf(bound) else int(bound) if bound.is_integer() else bound
            for bound in bounds.tolist()
        ]
        for bounds in (problem.lower, problem.upper)
    )

    def domain(item: int) -> object:
        if not problem.integer[item]:
            return pyo.Reals
        return pyo.Binary if (lower[item], upper[item]) == (0, 1) else pyo.Integers

    # Pyomo keeps its rules, so they are data and not local functions, which could not be pickled.
    domains = {item: domain(item) for item in range(problem.n)}
    model.x = pyo.Var(
        range(problem.n), domain=domains, bounds=dict(enumerate(zip(lower, upper, strict=True)))
    )
    x = list(model.x.values())

    def linear(items: list[int], coefficients: list[float]) -> LinearExpression:
        terms = zip(coefficients, map(x.__getitem__, items), strict=True)
        return LinearExpression(list(map(MonomialTermExpression, terms)))

    def row(index: int) -> object:
        lower = float(problem.demands[index])
        upper = float(problem.capacities[index])
        if math.isinf(lower) and math.isinf(upper):
            return pyo.Constraint.Skip
        span = slice(*problem.weights.indptr[index : index + 2])
        body = linear(problem.weights.indices[span].tolist(), problem.weights.data[span].tolist())
        if lower == upper:
            return body == upper
        return None if math.isinf(lower) else lower, body, None if math.isinf(upper) else upper

    pairs = zip(*(part.tolist() for part in pair_terms(problem)), strict=True)
    products = pyo.quicksum(profit * x[left] * x[right] for left, right, profit in pairs)
    model.profit = pyo.Objective(
        expr=linear(list(range(problem.n)), problem.profits.tolist()) + products + problem.constant,
        sense=pyo.maximize if problem.sense == "max" else pyo.minimize,
    )
    model.rows = pyo.Constraint(range(problem.m), rule={index: row(index) for index in range(problem.m)})
    return model
