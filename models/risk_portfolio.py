"""Choosing investments for their return, under a budget and a limit on the variance of the whole."""

import numpy as np
import pyomo.environ as pyo

import pyomo_vns  # noqa: F401

# Sixty invented investments, whose returns move with three common factors.
random = np.random.default_rng(0)
ASSETS = range(60)
exposures = random.normal([1, 0, 0], 0.6, (len(ASSETS), 3))
covariance = np.round(exposures @ exposures.T + np.diag(random.uniform(1, 4, len(ASSETS))), 2).tolist()
returns = np.round(25 + 15 * exposures[:, 0]).tolist()
costs = random.integers(10, 100, len(ASSETS)).tolist()
held = [asset % 4 == 0 for asset in ASSETS]

model = pyo.ConcreteModel()
model.buy = buy = pyo.Var(ASSETS, domain=pyo.Binary)
model.gain = pyo.Objective(expr=sum(returns[i] * buy[i] for i in ASSETS), sense=pyo.maximize)
model.budget = pyo.Constraint(expr=sum(costs[i] * buy[i] for i in ASSETS) <= 900)
model.risk = pyo.Constraint(
    expr=sum(covariance[i][j] * buy[i] * buy[j] for i in ASSETS for j in ASSETS) <= 150
)
model.trades = pyo.Constraint(expr=sum(abs(buy[i] - int(held[i])) for i in ASSETS) <= 16)

pyo.SolverFactory("vns_mkp").solve(model, timelimit=1)
print(pyo.value(model.gain), round(pyo.value(model.risk), 2), [i for i in ASSETS if buy[i].value])
