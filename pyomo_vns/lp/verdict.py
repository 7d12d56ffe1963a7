"""HiGHS's verdicts, and the checks that they have to pass."""

import math
from typing import Any, Literal

import highspy
import numpy as np

from ..presolve.objective import proof_precision
from ..problem import Problem
from .completion import Completion
from .highs import STATUS, SUB_MIP_SETTINGS, load_model, set_options, start_from
from .scaling import LARGE_LP, ScaledMip

# A second opinion is brief.
SECOND_OPINION = SUB_MIP_SETTINGS | {"mip_heuristic_run_feasibility_jump": False, "mip_max_nodes": 100}
OTHER_TOLERANCES = (1e-5, 1e-7)  # on either side of HiGHS's own; each finds solutions that the other loses

Verdict = Literal["optimal", "infeasible", "maybe unbounded", "time limit", "failed"]
_VERDICTS: dict[Any, Verdict] = {
    STATUS.kOptimal: "optimal",
    STATUS.kInfeasible: "infeasible",
    STATUS.kUnbounded: "maybe unbounded",
    STATUS.kUnboundedOrInfeasible: "maybe unbounded",
    STATUS.kTimeLimit: "time limit",
}


def run_to_verdict(highs: Any, scaled: ScaledMip, checked: bool = True) -> Verdict:
    """Run HiGHS and return its verdict.

    An infeasible LP must show a dual ray that passes our check. A mixed model has no certificate, and HiGHS's
    presolve can lose a range of solutions that is narrower than its tolerance. So other runs look for a
    solution that refutes the verdict, and if there is one, HiGHS goes on from it without presolve.
    """
    highs.run()
    integer = scaled.problem.integer
    if checked and not integer.any() and highs.getModelStatus() == STATUS.kInfeasible:
        set_options(highs, presolve="off", solver="simplex")
        highs.run()
        if highs.getModelStatus() == STATUS.kInfeasible:
            return "infeasible" if scaled.is_refuted_by(np.array(highs.getDualRay()[2])) else "failed"
    elif checked and integer.any() and not integer.all():
        refutations = (_refutation(highs, scaled, tolerance) for tolerance in OTHER_TOLERANCES)
        if (x := next((x for x in refutations if x is not None), None)) is not None:
            set_options(highs, presolve="off")
            start_from(highs, x / scaled.column_scales)
            highs.run()
    return _VERDICTS.get(highs.getModelStatus(), "failed")


def _refutation(first: Any, scaled: ScaledMip, tolerance: float) -> np.ndarray | None:
    """A checked solution that the verdict of a finished run excludes, if a second opinion finds one."""
    status = first.getModelStatus()
    is_large = scaled.problem.m > LARGE_LP
    if status != STATUS.kInfeasible and (status != STATUS.kOptimal or is_large):
        return None
    seconds = max(first.getOptions().time_limit - first.getRunTime(), 0.0)
    second = highspy.Highs()
    second.passOptions(first.getOptions())
    set_options(second, **SECOND_OPINION, time_limit=seconds)
    set_options(second, presolve="on" if is_large else "off", mip_feasibility_tolerance=tolerance)
    second.passModel(first.getModel())
    sign = 1 if scaled.problem.sense == "max" else -1
    bound = -sign * math.inf
    if status == STATUS.kOptimal:
        bound = first.getInfo().mip_dual_bound
        second.setSolution(first.getSolution())
    second.run()
    found = second.getSolution()
    if not (found.value_valid and sign * second.getInfo().objective_function_value > sign * bound):
        return None
    x = Completion(scaled, lambda: seconds).checked(np.array(found.col_value) * scaled.column_scales)
    if x is None:
        return None
    gain = sign * scaled.unit * (scaled.objective(x) - bound)
    return x if gain > proof_precision(scaled.original, x) else None


def has_improving_ray(problem: Problem, seconds: float) -> bool:
    """Whether some direction improves the objective for ever. With any solution, the problem is unbounded."""

    def cone(bounds: np.ndarray, free: float) -> np.ndarray:
        return np.where(np.isfinite(bounds), 0.0, free)

    gains = problem.profits * (1 if problem.sense == "max" else -1)
    rows = cone(problem.demands, -np.inf), cone(problem.capacities, np.inf)
    highs = load_model(
        gains, problem.weights.tocsc(), rows, (cone(problem.lower, -1), cone(problem.upper, 1))
    )
    set_options(highs, threads=1, time_limit=max(seconds, 0.05))
    highs.run()
    if highs.getModelStatus() != STATUS.kOptimal:
        return False
    ray = np.array(highs.getSolution().col_value)
    loads = problem.weights @ ray
    noise = 1e-10 * (abs(problem.weights) @ np.abs(ray))
    holds = (loads <= rows[1] + noise).all() and (loads >= rows[0] - noise).all()
    return bool(holds and gains @ ray > 1e-9 * (np.abs(gains) @ np.abs(ray)))
