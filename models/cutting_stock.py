"""Cutting stock in the textbook form: whole numbers of each width from each roll, with the fewest rolls."""

import random

import pyomo.environ as pyo

import pyomo_vns  # noqa: F401

draw = random.Random(1)
ROLL = 5600
DEMAND = {width: draw.randint(2, 25) for width in draw.sample(range(500, 2600, 5), 25)}
ROLLS = range(int(1.2 * sum(width * count for width, count in DEMAND.items()) / ROLL))

model = pyo.ConcreteModel()
model.cut = pyo.Var(list(DEMAND), ROLLS, domain=pyo.NonNegativeIntegers)
model.used = pyo.Var(ROLLS, domain=pyo.Binary)
model.rolls = pyo.Objective(expr=sum(model.used.values()))
model.demand = pyo.Constraint(
    list(DEMAND), rule=lambda model, width: sum(model.cut[width, :]) >= DEMAND[width]
)
model.width = pyo.Constraint(
    ROLLS,
    rule=lambda model, roll: (
        sum(width * model.cut[width, roll] for width in DEMAND) <= ROLL * model.used[roll]
    ),
)

results = pyo.SolverFactory("vns_mkp").solve(model, timelimit=10)
print(results.solver.termination_condition, pyo.value(model.rolls))
