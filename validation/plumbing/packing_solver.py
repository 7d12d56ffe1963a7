"""Runs PackingSolver on one order from standard input. It needs Python 3.12, and nothing of this project."""

import json
import sys

from packingsolver import onedimensional as solver

sizes, quantities, capacity, seconds = json.load(sys.stdin)
builder = solver.InstanceBuilder()
builder.set_objective(solver.Objective.BinPacking)
builder.add_bin_type(capacity, copies=sum(quantities))
for size, quantity in zip(sizes, quantities, strict=True):
    builder.add_item_type(size, copies=quantity)
parameters = solver.OptimizeParameters()
parameters.time_limit = seconds
parameters.verbosity_level = 0
output = solver.optimize(builder.build(), parameters)
print(json.dumps([output.solution.number_of_bins(), output.is_proven_optimal(), output.time]))
