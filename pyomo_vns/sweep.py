"""The value of a problem against one capacity."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .engine.clock import Clock
from .engine.job import Job
from .io.printing import percent
from .options import NUMBER, Options
from .presolve.variants import stated_limits, with_capacity
from .problem import Problem, account_of, amounts_of, row_names_of
from .reports.changes import difference
from .reports.document import Document, Table
from .reports.notebook import as_html
from .reports.pages.sweep import sweep_page
from .reports.parts import Page
from .reports.text import as_text, render
from .reports.write import write_document
from .result import Result, Status
from .solve import checked_start, require_problem, solve_on_clock
from .tables.words import place_of_heading

SWEEP_FORMAT_VERSION = 1


class Sweep(list[Result]):
    """What `sweep` returns: a list with a `Result` for each limit, in the order given. It prints as a table.

    Attributes
    ----------
    resource : str
        The name of the row whose limit was varied.
    capacities : list of float
        The limit of each result.
    present : float or None
        The limit that the problem itself has, which a page marks as today's.
    """

    present: float | None = None  # a pickle of 0.3.0 has none

    def __init__(
        self, results: Iterable[Result], resource: str, capacities: list[float], present: float | None = None
    ) -> None:
        super().__init__(results)
        self.resource = resource
        self.capacities = capacities
        self.present = present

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
        if style == "text":
            return as_text(self._document())
        table = self._table()
        return render(table.header, table.texts, style)

    def write(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write the sweep to a file, which is replaced in one step.

        Parameters
        ----------
        path
            A file that ends in `.json`, in `.csv` or `.xlsx` (a line for each limit), or in `.html`.
        title
            The title of a page. By default it is the problem's name. Other files have none.

        Raises
        ------
        ValueError
            If the suffix is another.
        """
        write_document(Path(path), self._document(), title)

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return as_html(self._document())

    def _table(self) -> Table:
        rows = [
            [
                capacity,
                one.objective,
                one.status.value,
                percent(one.gap),
                difference(one.problem, before.x, one.x),
            ]
            for capacity, one, before in zip(self.capacities, self, [*self[:1], *self], strict=False)
        ]
        header = [self.resource, "objective", "status", "gap", "changes"]
        return Table("Sweep", header, rows, "The changes are to the line before.")

    def _data(self) -> dict[str, Any]:
        results = [
            {**one.to_dict(), "capacity": limit} for limit, one in zip(self.capacities, self, strict=True)
        ]
        return {"version": SWEEP_FORMAT_VERSION, "resource": self.resource, "results": results}

    def _sheets(self) -> list[Table]:
        table = self._table()
        solved = [(limit, one) for limit, one in zip(self.capacities, self, strict=True) if one.x is not None]
        rows = [
            [*row[:3], one.gap, row[4], SWEEP_FORMAT_VERSION]
            for row, one in zip(table.rows, self, strict=True)
        ]
        names = self[0].problem.item_names or list(map(str, range(self[0].problem.n))) if solved else ()
        amounts = (amounts_of(one.problem, one.x) for _, one in solved if one.x is not None)
        header = ["name", *(f"at {limit:.12g}" for limit, _ in solved)]
        return [
            table._replace(header=[*table.header, "version"], rows=rows),
            Table("Items", header, list(zip(names, *amounts, strict=True)), "The amount of each, by limit."),
        ]

    def _page(self) -> Page:
        return sweep_page(self, self.resource, self.capacities, self.present)

    def _document(self) -> Document:
        reading = account_of(self[0].problem) if self else []
        return Document(reading, [], [self._table()], self._data, self._sheets, self._page)


def row_named(problem: Problem, resource: str | int) -> int:
    """The index of a row that is given by its index, or by its name as a limit would give it."""
    names = list(row_names_of(problem))
    if str(resource) in names:
        return names.index(str(resource))
    if str(resource).isdecimal() and int(resource) < problem.m:
        return int(resource)
    if (row := place_of_heading(str(resource), names)) is not None:
        return row
    raise ValueError(f"there is no resource {resource!r}; the problem has {', '.join(map(repr, names[:12]))}")


def present_limit(problem: Problem, row: int) -> float | None:
    """The limit of a row that a sweep replaces: its capacity, or else its demand. None if it has neither."""
    demand, capacity = stated_limits(problem, row)
    return next((limit for limit in (capacity, demand) if np.isfinite(limit)), None)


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
    row = row_named(require_problem(problem), resource)
    parsed = Options.parse(options)
    limits = [NUMBER.check("capacities", capacity) for capacity in capacities]
    tightest_last = np.isinf(problem.capacities[row]) and np.isfinite(problem.demands[row])
    x = checked_start(problem, start)
    order = sorted(set(limits), reverse=bool(tightest_last))
    clock = Clock()
    results: dict[float, Result] = {}
    with clock.catching_ctrl_c():
        for limit in order:
            variant = with_capacity(problem, row, limit)
            results[limit] = result = solve_on_clock(
                variant, parsed, clock.another(parsed.time_limit), start=x
            )
            x = x if result.x is None else result.x.astype(float)
            clock.keep_results()
            if clock.is_interrupted:
                break
    cut_short = any(result.status is Status.INTERRUPTED for result in results.values())
    if len(results) < len(order) and not cut_short:  # Ctrl-C came between two solves
        variant = with_capacity(problem, row, order[len(results)])
        results[order[len(results)]] = Job(variant, parsed, Clock()).without_solution(Status.INTERRUPTED)
    limits = [limit for limit in limits if limit in results]
    return Sweep(
        map(results.__getitem__, limits), row_names_of(problem)[row], limits, present_limit(problem, row)
    )
