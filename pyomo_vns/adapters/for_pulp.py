"""The solver for PuLP."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pulp
from scipy import sparse

from ..plugin.solver import canonical
from ..presolve.rewriting import rewritten, stated_of, with_helpers
from ..presolve.variants import with_objective
from ..problem import OrderedSet, Problem, Stated
from ..result import Result, Status
from .common import domains_of, limits_of, solved

_STATUSES = {
    Status.OPTIMAL: (pulp.LpStatusOptimal, pulp.LpSolutionOptimal),
    Status.INFEASIBLE: (pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible),
    Status.UNBOUNDED: (pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded),
}


class PulpSolver(pulp.LpSolver):
    """A solver for `LpProblem.solve`.

    The status is "Optimal" only with a proof or at the gap that was asked for. Any other solution has the
    status "Not Solved" and the `sol_status` "Solution Found", and its values are in the variables.

    Parameters
    ----------
    mip
        False solves the relaxation, in which no variable is an integer.
    msg
        Whether to print the log.
    timeLimit
        The seconds for the search.
    gapRel, gapAbs
        The gap at which to stop, as a share of the objective or in its units.
    warmStart
        Whether to start from the values of the variables.
    logPath
        A file to write the log to.
    options
        Further options as text, such as `["seed=3"]`.
    **own_options
        The options of `solve`, such as `threads`.

    Attributes
    ----------
    result : Result
        Our own result of the last solve, with its bound.
    """

    name = "VNS_MKP"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        warmStart: bool = False,
        logPath: str | None = None,
        options: Sequence[str] | None = None,
        **own_options: Any,
    ) -> None:
        settings = {"gapRel": gapRel, "gapAbs": gapAbs, "warmStart": warmStart, "logPath": logPath}
        super().__init__(mip, msg, options, timeLimit, **settings, **own_options)
        self.result: Result | None = None

    def available(self) -> bool:
        """Always, since it needs no program."""
        return True

    def copy(self) -> "PulpSolver":
        """A solver with the same settings."""
        return type(self)(self.mip, self.msg, self.timeLimit, options=self.options, **self.optionsDict)

    def actualSolve(self, lp: Any, **_: Any) -> int:
        """Solve a problem, put the solution into it, and return its status."""
        variables = lp.variables()
        rows = list(lp.constraints() if callable(lp.constraints) else lp.constraints.values())
        problem, stated = _with_sets(_problem(lp, variables, rows, self.mip), lp, variables)
        given = dict(self.optionsDict)
        start = None
        if given.pop("warmStart"):
            start = with_helpers(stated, np.array([variable.varValue or 0 for variable in variables], float))
        logfile = given.pop("logPath", None)
        limits = {
            "time_limit": self.timeLimit,
            "rel_gap": given.pop("gapRel", None),
            "abs_gap": given.pop("gapAbs", None),
        }
        options = canonical(limits) | canonical(" ".join(self.options)) | canonical(given)
        result, verdict = solved(problem, options, start=start, tee=bool(self.msg), logfile=logfile)
        self.result = result
        _load(result, variables, rows)
        unproven = pulp.LpSolutionNoSolutionFound if result.x is None else pulp.LpSolutionIntegerFeasible
        lp.assignStatus(*_STATUSES.get(verdict, (pulp.LpStatusNotSolved, unproven)))
        return lp.status


def _problem(lp: Any, variables: list[Any], rows: list[Any], is_mip: bool) -> Problem:
    place = {id(variable): index for index, variable in enumerate(variables)}
    terms = [list(row.items()) for row in rows]
    weights = [weight for row in terms for _, weight in row]
    columns = [place[id(variable)] for row in terms for variable, _ in row]
    integer = np.array([is_mip and variable.cat == pulp.LpInteger for variable in variables], bool)
    objective = lp.objective or pulp.LpAffineExpression()
    return Problem(
        [objective.get(variable, 0) for variable in variables],
        sparse.csr_array((weights, columns, np.cumsum([0, *map(len, terms)])), (len(rows), len(variables))),
        limits_of([row.getUb() for row in rows], np.inf),
        demands=limits_of([row.getLb() for row in rows], -np.inf),
        sense="max" if lp.sense == pulp.LpMaximize else "min",
        constant=objective.constant,
        name=lp.name,
        item_names=[variable.name for variable in variables],
        row_names=[row.name or f"row {index}" for index, row in enumerate(rows)],
        **domains_of([one.lowBound for one in variables], [one.upBound for one in variables], integer),
    )


def _with_sets(problem: Problem, lp: Any, variables: list[Any]) -> tuple[Problem, Stated | None]:
    """The problem with the special ordered sets as rows, each of which maps its variables to their order."""
    place = {id(variable): index for index, variable in enumerate(variables)}
    named = [(level, name, one) for level, sets in ((1, lp.sos1), (2, lp.sos2)) for name, one in sets.items()]
    if not named:
        return problem, None
    if not all(id(variable) in place for *_, one in named for variable in one):
        raise ValueError("each variable of a special ordered set must be in the objective or a constraint")
    plain = stated_of(problem)
    stated = plain._replace(
        names=[*plain.names, *(str(name) for _, name, _ in named)],
        limits=np.vstack([plain.limits, *([-np.inf, level] for level, *_ in named)]),
        sets=[
            OrderedSet([place[id(member)] for member in sorted(one, key=one.get)], level)
            for level, _, one in named
        ],
    )
    linear, _, _, unbounded = rewritten(stated)
    if unbounded:
        raise ValueError(f"{variables[unbounded[0][1]].name!r} is in a special ordered set, and needs bounds")
    profits = np.pad(problem.profits, (0, linear.n - problem.n))
    return with_objective(linear, profits, problem.sense, problem.constant), stated


def _load(result: Result, variables: list[Any], rows: list[Any]) -> None:
    """Without a solution, no old value stays behind to be taken for one."""

    def listed(values: np.ndarray | None, count: int) -> list[Any]:
        return [None] * count if values is None else values[:count].astype(float).tolist()

    amounts = listed(result.x, len(variables))
    for variable, amount, cost in zip(
        variables, amounts, listed(result.reduced_costs, len(variables)), strict=True
    ):
        variable.varValue = amount
        variable.dj = cost
    for row, dual in zip(rows, listed(result.duals, len(rows)), strict=True):
        row.pi = dual
        row.slack = None if result.x is None else -row.value()
