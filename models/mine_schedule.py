"""Schedule an open pit: dig a block only after the three above it, within each year's capacity."""

import random

import pyomo.environ as pyo

import pyomo_vns  # noqa: F401  (registers 'vns_mkp')

random.seed(1)
WIDTH, DEPTH, YEARS, BLOCKS_A_YEAR, DISCOUNT = 14, 5, range(3), 11, 0.9
blocks = [(level, place) for level in range(DEPTH) for place in range(level, WIDTH - level)]
worth = {(level, place): round(random.expovariate(1 / (20 + 40 * level))) - 45 for level, place in blocks}

model = pyo.ConcreteModel("mine")
model.dug = pyo.Var(blocks, YEARS, domain=pyo.Binary)  # by the end of the year


def dug_in(block, year):
    return model.dug[block, year] - (model.dug[block, year - 1] if year else 0)


model.npv = pyo.Objective(
    expr=sum(DISCOUNT**year * worth[block] * dug_in(block, year) for block in blocks for year in YEARS),
    sense=pyo.maximize,
)


@model.Constraint(blocks, YEARS[1:])
def stays_dug(model, level, place, year):
    return model.dug[level, place, year - 1] <= model.dug[level, place, year]


@model.Constraint([block for block in blocks if block[0]], (-1, 0, 1), YEARS)
def slope(model, level, place, side, year):
    return model.dug[level, place, year] <= model.dug[level - 1, place + side, year]


@model.Constraint(YEARS)
def capacity(model, year):
    return sum(dug_in(block, year) for block in blocks) <= BLOCKS_A_YEAR


results = pyo.SolverFactory("vns_mkp").solve(model)
print(f"Net present value {pyo.value(model.npv):.1f}; no schedule beats {results.problem.upper_bound:.1f}")
for level in range(DEPTH):
    years = [
        next((str(year + 1) for year in YEARS if model.dug[level, place, year].value), ".")
        for place in range(level, WIDTH - level)
    ]
    print(" " * level + "".join(years))
