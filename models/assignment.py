"""Generalised assignment: each job goes to one machine, at least cost, within the machines' hours."""

import random

import pyomo.environ as pyo

import pyomo_vns  # noqa: F401

draw = random.Random(1)
JOBS, MACHINES = range(40), ["lathe", "mill", "press", "laser"]
HOURS = {(job, machine): draw.randint(5, 25) for job in JOBS for machine in MACHINES}
COST = {pair: draw.randint(10, 50) for pair in HOURS}

model = pyo.ConcreteModel()
model.on = pyo.Var(JOBS, MACHINES, domain=pyo.Binary)
model.cost = pyo.Objective(expr=sum(COST[pair] * model.on[pair] for pair in COST))
model.once = pyo.Constraint(JOBS, rule=lambda model, job: sum(model.on[job, :]) == 1)
model.hours = pyo.Constraint(
    MACHINES,
    rule=lambda model, machine: sum(HOURS[job, machine] * model.on[job, machine] for job in JOBS) <= 120,
)

results = pyo.SolverFactory("vns_mkp").solve(model, timelimit=5)
print(results.solver.termination_condition, pyo.value(model.cost))
for machine in MACHINES:
    print(machine, [job for job in JOBS if model.on[job, machine].value])
