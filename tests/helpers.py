"""Small problems, and slow but obvious ways to solve them."""

import itertools
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pyomo.environ as pyo

from pyomo_vns import Problem
from pyomo_vns.engine.clock import Clock
from pyomo_vns.engine.driver import solve_job
from pyomo_vns.engine.job import Job
from pyomo_vns.lp.relaxation import relax
from pyomo_vns.lp.threads import on_own_thread
from pyomo_vns.options import Options
from pyomo_vns.presolve.formulation import formulate
from pyomo_vns.workers.search import SearchContext

ROOT = Path(__file__).parent.parent


def toy():
    """The optimum is 23, with items 0 and 1."""
    return Problem([10, 13, 7, 8], [[3, 4, 2, 3], [2, 1, 3, 2]], [7, 5], name="toy")


def toy_model(sense=pyo.maximize):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), domain=pyo.Binary)
    model.room = pyo.Param(initialize=7, mutable=True)
    x = model.x
    profit = 10 * x[0] + 13 * x[1] + 7 * x[2] + 8 * x[3]
    model.profit = pyo.Objective(expr=profit if sense == pyo.maximize else -profit, sense=sense)
    model.weight = pyo.Constraint(expr=3 * x[0] + 4 * x[1] + 2 * x[2] + 3 * x[3] <= model.room)
    model.volume = pyo.Constraint(expr=2 * x[0] + x[1] + 3 * x[2] + 2 * x[3] <= 5)
    return model


def python(code, **environment):
    command, environment = [sys.executable, "-c", code], os.environ | environment
    return subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment, cwd=ROOT)


def solve_with(searches, problem, start=None, **options):
    """A run with only these searches, on one thread."""
    options = Options(**{"threads": 1, "highs_assist": False, **options})
    return solve_job(Job(problem, options, Clock(options.time_limit), start=start, searches=searches))


def context_of(problem):
    formulation = formulate(problem, Options())
    lp = formulation.presolved and on_own_thread(lambda: relax(formulation.presolved, lambda: 60))
    return SearchContext(formulation=formulation, lp=lp)


def values(model):
    return [variable.value for variable in model.component_data_objects(pyo.Var)]


def feasible_points(weights, capacities):
    points = np.array(list(itertools.product((0, 1), repeat=weights.shape[1])))
    return points[(points @ weights.T <= capacities).all(axis=1)]


def callable_from_python(kernel):
    """Inner kernels are compiled without a Python entry, which saves users compile time."""
    return numba.njit(kernel.py_func, _nrt=False, error_model="numpy")
