"""Solving one problem again and again, with changes between."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .engine.job import Memory
from .model.arguments import matrix_of, precision_of, vector_of
from .model.labels import aligned, labels_of
from .options import Options
from .presolve.variants import with_bounds, with_objective, with_row
from .problem import Problem, with_domains
from .result import Result
from .solve import require_problem, solve_with_options

KEYWORDS = (
    "start", "callback", "tee", "logfile", "checkpoint", "executor", "objectives", "senses", "objective_tol",
)  # fmt: skip


class PersistentSolver:
    """Solves a problem many times, and keeps what does not change: its checked rows, presolve and buffers.

    New profits cost least. A small problem in integers then takes a fraction of a millisecond. Each answer is
    checked, and each proof is as sound as that of `solve`. Use one solver on one thread at a time.

    Parameters
    ----------
    problem
        The problem to begin with. It is not changed.
    **options
        The options of `solve`, for every solve.

    Attributes
    ----------
    problem : Problem
        The problem with all changes so far.

    Examples
    --------
    >>> import pyomo_vns
    >>> solver = pyomo_vns.PersistentSolver(pyomo_vns.Problem([10, 13, 7], [[3, 4, 2]], [6]))
    >>> solver.solve().objective, solver.solve(profits=[10, 1, 7]).objective
    (20.0, 17.0)
    """

    def __init__(self, problem: Problem, **options: Any) -> None:
        self.problem = require_problem(problem)
        self._given = options
        self._own: tuple[dict[str, Any], Options] = {}, Options.parse(options)  # those of the last call
        self._memory = Memory()
        self._last: np.ndarray | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle builds its own buffers."""
        return {**vars(self), "_memory": Memory()}

    def solve(
        self,
        *,
        profits: ArrayLike | None = None,
        capacities: ArrayLike | None = None,
        demands: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        **options: Any,
    ) -> Result:
        """Change the problem, and solve it from the last solution. A change stays for later solves.

        Parameters
        ----------
        profits, capacities, demands, lower, upper
            New values for these arguments of `Problem`.
        **options
            The options and the other keywords of `solve`, for this solve alone.

        Returns
        -------
        Result
            As from `solve`. Its `problem` is the changed one, and later changes leave it as it is.

        Raises
        ------
        ValueError
            If a change or an option is wrong. The problem then stays as it was.
        """
        keywords = {name: options.pop(name) for name in KEYWORDS if name in options}
        if options != self._own[0]:
            self._own = options, Options.parse({**self._given, **options})
        problem = self.problem
        if capacities is not None or demands is not None:
            problem = _with_limits(problem, demands, capacities)
        if lower is not None or upper is not None:
            problem = _with_ranges(problem, lower, upper)
        if profits is not None:
            gains = _by_item(problem, profits, "profits")
            problem = with_objective(problem, gains, problem.sense, problem.constant, problem.pair_profits)
        keywords.setdefault("start", self._last)
        result = solve_with_options(problem, self._own[1], memory=self._memory, **keywords)
        self.problem = problem
        self._last = self._last if result.x is None else result.x.copy()
        return result

    def add_row(
        self, weights: Any, capacity: float = np.inf, demand: float = -np.inf, name: str | None = None
    ) -> None:
        """Add the row `demand <= weights @ x <= capacity` for all later solves.

        Parameters
        ----------
        weights
            A weight for each item, dense or sparse.
        capacity, demand
            Its upper and its lower limit. By default there is none.
        name
            A label for results and messages.
        """
        problem = self.problem
        row = matrix_of(_in_order(weights, problem.item_names, "weights"), problem.n)
        if row.shape[0] != 1:
            raise ValueError(f"weights must be one row, but has shape {row.shape}")
        most = vector_of([capacity], "capacity", allow=np.inf)
        least = vector_of([demand], "demand", allow=-np.inf)
        self.problem = with_row(problem, row, least, most, name, precision_of(weights))


def _in_order(values: Any, names: tuple[str, ...] | None, what: str) -> Any:
    """A Series whose labels are text is aligned with the problem's names."""
    labels = labels_of(values)
    is_named = names and labels and isinstance(labels[0], str)
    return aligned(values, list(names or ()), what) if is_named else values


def _by_item(problem: Problem, values: Any, what: str, allow: float = np.nan) -> np.ndarray:
    return vector_of(_in_order(values, problem.item_names, what), what, problem.n, "items", allow)


def _with_limits(problem: Problem, demands: Any, capacities: Any) -> Problem:
    def by_row(values: Any, old: np.ndarray, what: str, allow: float) -> np.ndarray:
        if values is None:
            return old
        return vector_of(
            _in_order(values, problem.row_names, what), what, problem.m, "rows of weights", allow
        )

    least = by_row(demands, problem.demands, "demands", -np.inf)
    most = by_row(capacities, problem.capacities, "capacities", np.inf)
    if np.array_equal(least, problem.demands) and np.array_equal(most, problem.capacities):
        return problem
    changed = with_bounds(problem, least, most)
    precision = max(problem._precisions[1], precision_of(demands), precision_of(capacities))
    changed._precisions = problem._precisions[0], precision
    return changed


def _with_ranges(problem: Problem, lower: Any, upper: Any) -> Problem:
    least = problem.lower if lower is None else _by_item(problem, lower, "lower", -np.inf)
    most = problem.upper if upper is None else _by_item(problem, upper, "upper", np.inf)
    if np.array_equal(least, problem.lower) and np.array_equal(most, problem.upper):
        return problem
    changed = with_domains(problem, least, most, problem.integer)
    changed._require_domains()
    return changed
