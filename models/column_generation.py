"""Cutting stock by column generation (Gilmore and Gomory 1961), with a knapsack that prices patterns."""

import numpy as np
import pyomo.environ as pyo

import pyomo_vns

ROLL = 5600
WIDTHS = np.array([1380, 1520, 1560, 1710, 1820, 1880, 1930, 2000, 2050, 2100, 2140, 2150, 2200])
ORDERS = [22, 25, 12, 14, 18, 18, 20, 10, 12, 14, 16, 18, 20]
KINDS = range(len(WIDTHS))

# The master begins with one pattern for each width.
model = pyo.ConcreteModel()
model.rolls = pyo.VarList(domain=pyo.NonNegativeReals)
first = [model.rolls.add() for _ in KINDS]
model.total = pyo.Objective(expr=sum(first))
model.order = pyo.Constraint(
    KINDS, rule=lambda _, kind: int(ROLL // WIDTHS[kind]) * first[kind] >= ORDERS[kind]
)
master = pyo.SolverFactory("vns_mkp")
master.set_instance(model)
pricing = pyomo_vns.PersistentSolver(pyomo_vns.Problem(np.ones(len(WIDTHS)), WIDTHS, ROLL, upper=ORDERS))

while True:
    master.solve()
    duals = master.get_duals()
    pattern = pricing.solve(profits=[duals[model.order[kind]] for kind in KINDS])
    if pattern.bound <= 1 + 1e-9:  # so no pattern is worth more than the roll that it takes
        break
    master.add_column(model, model.rolls.add(), 1, list(model.order.values()), pattern.x.tolist())

bound = pyo.value(model.total)
for rolls in model.rolls.values():
    rolls.domain = pyo.NonNegativeIntegers
master.solve()
print(
    f"{pyo.value(model.total)} rolls from {len(model.rolls)} patterns; no plan needs fewer than {bound:.2f}"
)
