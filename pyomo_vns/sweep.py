"""The value of a problem against one capacity."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .engine.clock import Clock, without_solution
from .engine.stop import StopFlag
from .io.render import number, percent, render, render_html
from .io.summary import difference
from .options import NUMBER, Options
from .presolve.variants import with_capacity
from .problem import Problem
from .result import Result, Status
from .solve import checked_start, require_problem, solve_on_clock


class Sweep(list[Result]):
    """What `sweep` returns: a list with a `Result` for each limit, in the order given. It prints as a table.

    Attributes
    ----------
    resource : str
        The name of the row whose limit was varied.
    capacities : list of float
        The limit of each result.
    """

    def __init__(self, results: Iterable[Result], resource: str, capacities: list[float]) -> None:
        super().__init__(results)
        self.resource, self.capacities = resource, capacities

    def summary(self, style: str = "text") -> str:
        """Lay the results out as a table, with what each changes in the one before.

        Parameters
        ----------
        style
            "text", "csv" or "markdown".

        Returns
        -------
        str
            The table.
        """
        return render(*self._table(), style)

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        header, rows = self._table()
        return render_html([header, *rows])

    def _table(self) -> tuple[list[str], list[list[str]]]:
        rows = [
            [
                number(capacity),
                number(result.objective),
                result.status.value,
                percent(result.gap),
                difference(result.problem, before.x, result.x),
            ]
            for capacity, result, before in zip(self.capacities, self, [*self[:1], *self], strict=False)
        ]
        return [self.resource, "objective", "status", "gap", "changes"], rows


def row_named(problem: Problem, resource: str | int) -> int:
    """The index of a row that is given by its name, in any letter case, or by its index."""
    names = list(problem.row_names or (f"row {row}" for row in range(problem.m)))
    for spellings, wish in (
        (names, resource),
        ([name.lower() for name in names], str(resource).strip().lower()),
    ):
        if str(wish) in spellings:
            return spellings.index(str(wish))
    if str(resource).isdecimal() and int(resource) < problem.m:
        return int(resource)
    raise ValueError(f"there is no resource {resource!r}; the problem has {', '.join(map(repr, names[:12]))}")


def sweep(
    problem: Problem,
    resource: str | int,
    capacities: Iterable[float],
    *,
    start: ArrayLike | None = None,
    **options: Any,
) -> Sweep:
    """Solve a problem for each of several limits on one row.

    The solves go from the tightest limit to the loosest, each from its neighbour's solution. After Ctrl-C,
    the sweep holds the results so far, and one that is marked `interrupted`.

    Parameters
    ----------
    problem
        The problem to vary. It stays as it is.
    resource
        The name or the index of the row.
    capacities
        The limits to try. They replace the row's capacity, or its demand if it has only that.
    start
        A start for the first solve.
    **options
        The options of `solve`. A limit on time or iterations holds for each solve.

    Returns
    -------
    Sweep
        A list of results, in the order of `capacities`.

    Raises
    ------
    ValueError
        If there is no such row, a limit is not a finite number, or an option is wrong.

    Examples
    --------
    >>> import pyomo_vns
    >>> problem = pyomo_vns.Problem([10, 13, 7, 8], [[3, 4, 2, 3], [2, 1, 3, 2]], [7, 5])
    >>> [result.objective for result in pyomo_vns.sweep(problem, 0, [5, 7, 10])]
    [17.0, 23.0, 31.0]
    """
    row, parsed = row_named(require_problem(problem), resource), Options.parse(options)
    limits = [NUMBER.check("capacities", capacity) for capacity in capacities]
    tightest_last = np.isinf(problem.capacities[row]) and np.isfinite(problem.demands[row])
    x, order = checked_start(problem, start), sorted(set(limits), reverse=bool(tightest_last))
    stop, results = StopFlag(), dict[float, Result]()
    with stop.on_ctrl_c():
        for limit in order:
            variant = with_capacity(problem, row, limit)
            results[limit] = result = solve_on_clock(variant, parsed, Clock(stop), start=x)
            x, stop.has_results = x if result.x is None else result.x.astype(float), True
            if stop.requested:
                break
    cut_short = any(result.status is Status.INTERRUPTED for result in results.values())
    if len(results) < len(order) and not cut_short:  # Ctrl-C came between two solves
        variant = with_capacity(problem, row, order[len(results)])
        results[order[len(results)]] = without_solution(variant, parsed.seed, Status.INTERRUPTED, Clock())
    limits = [limit for limit in limits if limit in results]
    return Sweep(
        map(results.__getitem__, limits),
        problem.row_names[row] if problem.row_names else f"row {row}",
        limits,
    )
