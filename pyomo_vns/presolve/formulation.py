"""A problem in the forms that the searches take, and the ways between them."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..model.numeric import distinct
from ..model.rows import Rows
from ..options import Options
from ..problem import Problem, is_solution, rows_of, tidied
from .continuous import eliminate_continuous
from .domains import implied_domains
from .folding import Folded, folded
from .pairs import Pairs
from .presolved import PresolvedProblem
from .products import Linearised, linearised
from .reduction import Reduction, as_given, presolve
from .structure import Structure, recognise

Mapping = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Formulation:
    """A problem in all the forms that the searches take, and the ways between them."""

    given: Problem
    linear: Linearised
    rows: Rows
    effort: float  # as in `Options.presolve_effort`
    reduction: Reduction | None = None  # None if the problem does not come down to bounded integers
    completed: Mapping = lambda x: x  # from the variables of the reduction's problem to those of `problem`
    projected: Mapping = lambda x: x  # and back
    unsearched: Folded | None = None  # many products that became rows only since there is no reduction

    @property
    def problem(self) -> Problem:
        """The given problem, unless its products have become variables. A run's solutions are in these."""
        return self.linear.problem

    @property
    def presolved(self) -> PresolvedProblem | None:
        """The presolved problem, if the problem comes down to bounded integers."""
        return None if self.reduction is None else self.reduction.presolved

    @property
    def is_quadratic(self) -> bool:
        """Whether the presolved problem has products."""
        return self.presolved is not None and self.presolved.is_quadratic

    @cached_property
    def structure(self) -> Structure:
        """The groups, exclusions and implied variables of the presolved problem."""
        assert self.presolved is not None
        return recognise(self.presolved, self.effort)

    @cached_property
    def is_dense_knapsack(self) -> bool:
        """Whether it is binaries under dense inequalities, where HiGHS adds nothing to our searches."""
        if (reduction := self.reduction) is None or reduction.presolved.is_quadratic:
            return False
        presolved = reduction.presolved
        problem = reduction.problem
        # A count of nearly all the items is a knapsack row like any other.
        logical = presolved.is_logical & (np.diff(presolved.weights.indptr) < 0.9 * len(presolved.profits))
        binary = len(reduction.free) == len(distinct(reduction.bits.variable[reduction.free]))
        plain = (
            not presolved.has_soft_rows
            and (binary or len(logical) == 1)
            and (problem.demands < problem.capacities).all()
        )
        return bool(plain and presolved.is_dense and logical.sum() <= len(logical) / 2)

    def accepts(self, solution: np.ndarray) -> bool:
        """Whether a solution passes the final check against the rows as they were written."""
        return is_solution(self.problem, self.rows, solution)

    def restore(self, x: np.ndarray) -> np.ndarray:
        """The problem's solution for one of the presolved problem. It has yet to be checked."""
        assert self.reduction is not None
        return tidied(self.problem, self.completed(self.reduction.restore(x)))

    def reduce(self, solution: np.ndarray) -> np.ndarray:
        """The presolved problem's solution for a feasible one of the problem. It is no worse."""
        assert self.reduction is not None
        return self.reduction.reduce(self.projected(solution))


def formulate(given: Problem, options: Options) -> Formulation | None:
    """Presolve a problem. Many products stay products. None means that it has no solution."""
    if options.as_published or (quadratic := folded(given, options.feasibility_tol)) is None:
        return formulate_as_rows(given, options)
    if (inner := formulate_as_rows(quadratic.problem, options, quadratic.pairs)) is None:
        return None
    if inner.reduction is None:  # so only a MIP solver can search it
        rows = formulate_as_rows(given, options)
        return rows and replace(rows, unsearched=quadratic)
    return replace(
        inner,
        given=given,
        linear=Linearised(given, inner.linear.left, inner.linear.right),
        rows=rows_of(given, options.feasibility_tol),
        completed=lambda x: quadratic.completed(inner.completed(x)),
        projected=lambda x: inner.projected(x[quadratic.kept]),
    )


def formulate_as_rows(given: Problem, options: Options, pairs: Pairs | None = None) -> Formulation | None:
    """The same, with a variable and rows for each of the problem's own products. Further `pairs` are kept."""
    linear = linearised(given)
    problem = linear.problem
    rows = rows_of(linear.problem, options.feasibility_tol)
    effort = options.presolve_effort
    formulation = functools.partial(Formulation, given, linear, rows, effort)
    if options.as_published:
        return formulation(as_given(given, rows))
    if (problem.lower > problem.upper).any():
        return None
    if (
        problem.n
        and not problem.weights.nnz
        and not rows.hold(np.zeros(problem.n))
        and problem._written is None
    ):
        return None  # HiGHS has no ray to show for a model with no entries
    if problem.n and not problem.integer.any():
        return formulation()
    implied = implied_domains(problem, rows, effort=effort)
    narrow = implied.problem
    integer = implied.problem.integer
    if (implied.lower > implied.upper).any():
        return None
    if np.isinf(narrow.upper - narrow.lower)[integer].any():
        return formulation()
    narrow_rows = rows_of(problem, options.feasibility_tol, integer) if implied.push.any() else rows
    if integer.all():
        reduction = presolve(narrow, narrow_rows, effort=effort, pairs=pairs)
        return formulation(reduction, projected=implied.from_original) if reduction else None
    if (rest := eliminate_continuous(implied, narrow_rows)) is None:
        return formulation()
    rest_rows = rows_of(rest.problem, None)
    pairs = pairs and pairs.among(integer)
    if (reduction := presolve(rest.problem, rest_rows, rest.soft_costs, effort, pairs=pairs)) is None:
        return None
    return formulation(reduction, rest.completed, lambda x: implied.from_original(x)[integer])
