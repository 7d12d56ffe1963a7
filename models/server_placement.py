"""Server placement: the fewest servers for services that need cores and memory, with replicas kept apart."""

import random

import pyomo.environ as pyo

import pyomo_vns  # noqa: F401

draw = random.Random(1)
SERVICES, SERVERS = range(50), range(40)
CAPACITY = {"cores": 48, "memory": 192}
REPLICAS = [draw.randint(1, 4) for _ in SERVICES]
NEED = [{"cores": draw.choice([2, 3, 4, 6, 8, 12, 16]), "memory": draw.randint(4, 60)} for _ in SERVICES]

model = pyo.ConcreteModel()
model.runs = pyo.Var(SERVICES, SERVERS, domain=pyo.Binary)  # so a server has at most one replica of a service
model.on = pyo.Var(SERVERS, domain=pyo.Binary)
model.servers = pyo.Objective(expr=sum(model.on.values()))
model.replicas = pyo.Constraint(SERVICES, rule=lambda model, one: sum(model.runs[one, :]) == REPLICAS[one])
model.in_order = pyo.Constraint(
    SERVERS[1:], rule=lambda model, server: model.on[server] <= model.on[server - 1]
)


@model.Constraint(SERVERS, list(CAPACITY))
def capacity(model, server, resource):
    load = sum(NEED[one][resource] * model.runs[one, server] for one in SERVICES)
    return load <= CAPACITY[resource] * model.on[server]


results = pyo.SolverFactory("vns_mkp").solve(model, timelimit=10)
print(results.solver.termination_condition, pyo.value(model.servers))
