"""The quick route: one exact kernel on the calling thread, for one row or for a problem that comes again."""

import operator

import numpy as np

from ..exact.one_row import ONE_ROW
from ..exact.quick import BriefTree, OneRowTable
from ..exact.tree import TREE
from ..model.numeric import EPSILON, EXACT_RANGE
from ..presolve.domains import implied_domains
from ..presolve.objective import typed_multiples
from ..presolve.reduction import Reduction, presolve
from ..problem import Problem, is_solution, rows_of
from ..result import Incumbent, Progress, Result, Status
from .job import Job
from .warm_up import load_kernels

MAX_ERROR = 1e-9  # of the objective's terms, by which sums of profits that share no unit may be rounded
_rules_of = operator.attrgetter("weights", "capacities", "demands", "lower", "upper", "integer", "_written")


class QuickRoute:
    """All that depends only on the rows and the bounds of a problem, and the last solution."""

    def __init__(self, job: Job, with_tree: bool) -> None:
        self._rules = _rules_of(job.problem)
        self._tolerance = job.options.feasibility_tol
        self._rows = rows_of(job.problem, self._tolerance)
        self._reduction = reduction = self._presolved(job.problem)
        self._prover: OneRowTable | BriefTree | None = None
        if reduction is not None:
            self._prover = OneRowTable.of(reduction) or (BriefTree.of(reduction) if with_tree else None)
        self._last: np.ndarray | None = None  # in the presolved problem
        if reduction is not None and self._prover is not None:
            self._variables = reduction.bits.variable[reduction.free]
            self._sizes = reduction.bits.size[reduction.free]
            with job.clock.compiling():
                search = ONE_ROW if isinstance(self._prover, OneRowTable) else TREE
                load_kernels([search], job.log.compiling, job.clock)

    def _presolved(self, problem: Problem) -> Reduction | None:
        """A presolved problem that holds every solution, whatever the profits."""
        narrow = implied_domains(problem, self._rows, every_solution=True).problem
        if not np.isfinite(narrow.upper - narrow.lower).all():
            return None
        return presolve(narrow, self._rows, every_solution=True)

    def fits(self, job: Job) -> bool:
        """Whether a job differs only in its objective. A problem's arrays are never changed in place."""
        is_same = all(map(operator.is_, self._rules, _rules_of(job.problem)))
        return is_same and self._tolerance == job.options.feasibility_tol

    def solve(self, job: Job) -> Result | np.ndarray | None:
        """The proven result. Without a proof, the best solution that it has found, if any."""
        problem = job.problem
        reduction = self._reduction
        if reduction is None or self._prover is None:
            return None
        gains = problem.profits[self._variables]
        typed = typed_multiples(gains)
        gains = (typed[1] if typed else gains) * (self._sizes if problem.sense == "max" else -self._sizes)
        sizes = np.abs(gains)
        total = sizes.sum()
        if typed and total >= EXACT_RANGE:
            return None
        x, is_proven = self._prover.solve(gains, bool(typed), self._last)
        if x is None or not is_solution(problem, self._rows, solution := reduction.restore(x)):
            return None
        self._last = x
        # A profit that dwarfs those of the solution may have swallowed them.
        is_fine = (
            typed or len(x) * EPSILON * total <= MAX_ERROR * (sizes @ x) or (gains.max() <= 0 and not x.any())
        )
        if not (is_proven and is_fine):
            return solution
        return self._result(job, solution)

    def _result(self, job: Job, solution: np.ndarray) -> Result:
        assert self._prover is not None
        name = self._prover.name
        objective = job.problem.objective(solution)
        point = Progress(job.clock.elapsed, objective, objective)
        if job.log.is_heard:
            job.log.begin(job.problem, job.options, 1)
            job.log.write(f"Searching {len(self._sizes)} binary items with: {name}")
            job.log.progress(point, name)
        if job.callback is not None and job.callback(
            Incumbent(solution.copy(), objective, objective, point.time)
        ):
            job.clock.interrupt()
        return Result(
            problem=job.problem,
            seed=job.options.seed,
            status=Status.OPTIMAL,
            x=solution,
            objective=objective,
            bound=objective,
            runtime=job.clock.elapsed,
            compile_time=job.clock.compile_time,
            iterations=0,
            history=(point,),
            found_by=name,
            bound_by=name,
        )
