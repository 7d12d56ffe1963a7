"""Peers that are handed arrays or a file, for models too large to go through Pyomo. Loading is not timed.

Their answers may lean on the usual tolerance of 1e-6. One that misses it counts as none.
"""

import tempfile
import time
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from pyomo_vns import Problem, Result, Status
from pyomo_vns.options import Options
from pyomo_vns.problem import tidied


def _result(problem: Problem, x: Sequence[float] | None, began: float) -> Result:
    seconds, point = time.perf_counter() - began, None if x is None else tidied(problem, np.array(x, float))
    if point is None or not problem.is_feasible(point, 1e-6):
        return Result(problem, 0, Status.TIME_LIMIT, None, None, None, seconds, 0.0, 0, ())
    return Result(problem, 0, Status.TIME_LIMIT, point, problem.objective(point), None, seconds, 0.0, 0, ())


def _highs(problem: Problem, relaxed: bool, **settings: object):
    from pyomo_vns.lp.highs import load_problem  # imports highspy, which OR-Tools cannot stand

    solver = load_problem(problem, relaxed)
    for name, value in settings.items():
        solver.setOptionValue(name, value)
    return solver


def highs(problem: Problem, options: Options) -> Result:
    solver = _highs(problem, False, time_limit=float(options.time_limit), threads=options.threads)
    began = time.perf_counter()
    solver.run()
    found = solver.getSolution()
    return _result(problem, found.col_value if found.value_valid else None, began)


def lp_value(problem: Problem, options: Options) -> Result:
    """The LP's value as the bound, from the first-order method of HiGHS. None if it does not converge."""
    solver = _highs(problem, True, time_limit=float(options.time_limit), solver="pdlp", kkt_tolerance=1e-4)
    solver.run()
    solved = solver.getRunTime() < options.time_limit
    value = solver.getInfo().objective_function_value if solved else None
    return Result(problem, 0, Status.TIME_LIMIT, None, None, value, solver.getRunTime(), 0.0, 0, ())


def scip(problem: Problem, options: Options) -> Result:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        _highs(problem, False).writeModel(f"{folder}/model.mps")
        model.readProblem(f"{folder}/model.mps")
    model.setParam("limits/time", options.time_limit)
    began = time.perf_counter()
    model.optimize()
    by_name = {one.name: one for one in model.getVars()}
    x = [model.getVal(by_name[f"c{item}"]) for item in range(problem.n)] if model.getNSols() else None
    return _result(problem, x, began)


def cp_sat(problem: Problem, options: Options) -> Result:
    """Through the model builder of OR-Tools, which scales fractions and continuous variables itself."""
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    arrays = problem.lower, problem.upper, problem.profits, problem.demands, problem.capacities
    model.helper.fill_model_from_sparse_data(*arrays, sparse.csr_matrix(problem.weights, copy=True))
    for item in np.flatnonzero(problem.integer).tolist():
        model.helper.set_var_integrality(item, True)
    model.helper.set_maximize(problem.sense == "max")
    solver.set_time_limit_in_seconds(options.time_limit)
    solver.set_solver_specific_parameters(f"num_workers: {options.threads}")
    began = time.perf_counter()
    found = solver.solve(model).name in ("OPTIMAL", "FEASIBLE")
    return _result(problem, solver.values(model.get_variables()).to_numpy() if found else None, began)


def local_mip(problem: Problem, options: Options) -> Result:
    import localmip_py as local

    builder, kinds, weights = local.ModelBuilder(), local.VarType, problem.weights
    builder.set_sense(local.Sense.maximize if problem.sense == "max" else local.Sense.minimize)
    columns = zip(*np.clip([problem.lower, problem.upper], -1e20, 1e20), problem.profits, strict=True)
    for item, column in enumerate(columns):
        builder.add_var(f"c{item}", *column, kinds.general_integer if problem.integer[item] else kinds.real)
    for row, bounds in enumerate(np.clip([problem.demands, problem.capacities], -1e20, 1e20).T.tolist()):
        if items := weights.indices[span := slice(*weights.indptr[row : row + 2])].tolist():
            builder.add_con(*bounds, items, weights.data[span].tolist())
    solver = local.LocalMIP(builder.prepare())
    solver.set_time_limit(options.time_limit)
    solver.set_log_obj(False)
    began = time.perf_counter()
    solver.run()
    return _result(problem, solver.get_solution() if solver.is_feasible() else None, began)
