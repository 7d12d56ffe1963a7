"""Weigh the value of a portfolio against its emissions, and pick the best plan under a cap."""

import random

import pyomo.environ as pyo

import pyomo_vns

random.seed(1)
PROJECTS = range(40)
cost = [random.randint(20, 100) for _ in PROJECTS]
value = [round(one * random.uniform(1.0, 2.2)) for one in cost]
tonnes = [round(one * random.uniform(-0.2, 1.5)) for one in cost]

model = pyo.ConcreteModel("portfolio")
model.build = pyo.Var(PROJECTS, domain=pyo.Binary)
model.worth = pyo.Objective(expr=sum(value[p] * model.build[p] for p in PROJECTS), sense=pyo.maximize)
model.emissions = pyo.Objective(expr=sum(tonnes[p] * model.build[p] for p in PROJECTS), sense=pyo.minimize)
model.budget = pyo.Constraint(expr=sum(cost[p] * model.build[p] for p in PROJECTS) <= sum(cost) // 2)

print(pyomo_vns.pareto(model, max_points=10))

front = pyomo_vns.pareto(model)
front.load(next(place for place, plan in enumerate(front) if plan.values[1] <= 300))
print(f"Of all {len(front)} plans, the best within 300 tonnes is worth {pyo.value(model.worth)}")
