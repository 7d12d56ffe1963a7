"""A project portfolio with variants, a conflict, a shared platform and synergies between projects."""

import pyomo.environ as pyo

import pyomo_vns  # noqa: F401

# project: value, cost, staff
PROJECTS = {
    "shop basic": (60, 300, 2), "shop full": (95, 520, 4), "app": (70, 380, 3), "loyalty": (35, 150, 1),
    "warehouse": (80, 450, 2), "outsourcing": (55, 200, 1), "analytics": (40, 220, 2),
    "rebrand": (25, 180, 1),
}  # fmt: skip
SYNERGIES = {
    ("shop full", "warehouse"): 30,
    ("app", "loyalty"): 25,
    ("analytics", "loyalty"): 15,
    ("app", "shop full"): -20,
}
ON_PLATFORM, PLATFORM_COST = ("app", "loyalty", "analytics"), 120

model = pyo.ConcreteModel()
model.do = do = pyo.Var(PROJECTS, domain=pyo.Binary)
model.platform = pyo.Var(domain=pyo.Binary)
model.worth = pyo.Objective(
    expr=sum(value * do[name] for name, (value, _, _) in PROJECTS.items())
    + sum(bonus * do[one] * do[other] for (one, other), bonus in SYNERGIES.items()),
    sense=pyo.maximize,
)
model.budget = pyo.Constraint(
    expr=sum(cost * do[name] for name, (_, cost, _) in PROJECTS.items()) + PLATFORM_COST * model.platform
    <= 1400
)
model.staff = pyo.Constraint(expr=sum(staff * do[name] for name, (_, _, staff) in PROJECTS.items()) <= 9)
model.one_shop = pyo.Constraint(expr=do["shop basic"] + do["shop full"] == 1)
model.make_or_buy = pyo.Constraint(expr=do["warehouse"] + do["outsourcing"] <= 1)
model.needs_platform = pyo.Constraint(ON_PLATFORM, rule=lambda model, name: do[name] <= model.platform)

results = pyo.SolverFactory("vns_mkp").solve(model, timelimit=1)
print(
    results.solver.termination_condition,
    pyo.value(model.worth),
    [name for name in PROJECTS if do[name].value],
)
