"""What `pareto` returns."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, overload

import numpy as np

from .errors import missing_extra
from .presolve.goals import Goal
from .problem import account_of, amounts_of, own_items, pair_terms
from .reports.changes import difference
from .reports.document import Document, Table, summary_table
from .reports.notebook import as_html
from .reports.pages.front import ShownFront, ShownPoint, front_page
from .reports.parts import Page
from .reports.text import as_text, render
from .reports.words import limits_among, some_of
from .reports.write import write_document
from .result import Status, resources_at

FRONT_FORMAT_VERSION = 1
POINTS_SHOWN = 40
POINTS_ON_A_PAGE = 500  # each has its own totals and limits there, of a few kilobytes


class Point(NamedTuple):
    """One plan of a `Front`.

    Attributes
    ----------
    x
        The solution. It is an array of integers if all variables are integers.
    values
        The value of each objective.
    selected
        The items with a nonzero value: their names if the problem has them, else their indices.
    """

    x: np.ndarray
    values: tuple[float, ...]
    selected: list[Any]


class Front(Sequence[Point]):
    """A sequence of plans of which none is worse than another in every objective. It prints as a table.

    They are in the order of the first objective, from its best value down. `pareto` makes it.

    Parameters
    ----------
    goals
        The objectives, each with its name and its problem.
    x
        A row for each plan.
    status
        The reason for which the search stopped.
    runtime
        The seconds that it took.
    variables
        Those of the Pyomo model, if the front comes from one.

    Attributes
    ----------
    problem : Problem
        The problem, with the first objective as its own.
    names : list of str
        The name of each objective.
    senses : list of str
        "max" or "min" for each.
    values : numpy.ndarray
        A row for each plan, and a column for each objective.
    complete : bool
        Whether it is proven that these are all the nondominated values that there are.
    status : Status
        The reason for which the search stopped. It is `target` if the points are a sample by design.
    runtime : float
        The seconds that the search took, without compilation.
    """

    _profits: Sequence[np.ndarray] = ()  # of each goal. A pickle of 0.3.0 has none

    def __init__(
        self,
        goals: Sequence[Goal],
        x: np.ndarray,
        status: Status,
        runtime: float,
        variables: list[Any] | None,
    ) -> None:
        self.problem = goals[0].problem
        self.status = status
        self.runtime = runtime
        self._variables = variables
        self.names = [goal.name for goal in goals]
        self._profits = [goal.problem.profits for goal in goals]
        self.senses = [goal.problem.sense for goal in goals]
        values = np.column_stack([_values(goal, x) for goal in goals])
        order = np.lexsort((values * [-1 if sense == "max" else 1 for sense in self.senses]).T[::-1])
        self.values = values[order]
        self._x = x[order, : own_items(self.problem)]
        continuous = any(goal.problem.profits[~goal.problem.integer].any() for goal in goals)
        self.complete = status in (Status.OPTIMAL, Status.INFEASIBLE) and not continuous
        self._items: list[Any] = list(self.problem.item_names or range(self.problem.n))[: self._x.shape[1]]

    def __len__(self) -> int:
        return len(self._x)

    @overload
    def __getitem__(self, index: int) -> Point: ...

    @overload
    def __getitem__(self, index: slice) -> list[Point]: ...

    def __getitem__(self, index: int | slice) -> Point | list[Point]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        if not -len(self) <= index < len(self):
            raise IndexError(f"there is no point {index}; the front has {len(self)}")
        x = self._x[index].astype(np.int64 if self.problem.integer.all() else float)
        return Point(x, tuple(self.values[index].tolist()), self._named(x != 0))

    @property
    def always(self) -> list[Any]:
        """The items that are in every plan."""
        return self._named((self._x != 0).all(axis=0) & bool(len(self)))

    @property
    def sometimes(self) -> list[Any]:
        """The items that are in some plans and not in others. These are the real choices."""
        return self._named((self._x != 0).any(axis=0) & (self._x == 0).any(axis=0))

    @property
    def never(self) -> list[Any]:
        """The items that are in no plan."""
        return self._named((self._x == 0).all(axis=0))

    def load(self, index: int) -> None:
        """Set the variables of the Pyomo model to one of the plans.

        Parameters
        ----------
        index
            The place of the plan, from 0.

        Raises
        ------
        ValueError
            If the front does not come from a Pyomo model.
        IndexError
            If there is no such plan.
        """
        if self._variables is None:
            raise ValueError("this front does not come from a Pyomo model; use front[index].x")
        for variable, amount in zip(self._variables, amounts_of(self.problem, self[index].x), strict=False):
            variable.set_value(amount, skip_validation=True)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each plan, and a column for each objective and item."""
        try:
            import pandas as pd
        except ImportError:
            raise missing_extra("pandas", "A DataFrame") from None
        x = self._x.astype(np.int64 if self.problem.integer.all() else float)
        parts = pd.DataFrame(self.values, columns=self.names), pd.DataFrame(x, columns=self._items)
        return pd.concat(parts, axis=1).rename_axis("point")

    def to_dict(self) -> dict[str, Any]:
        """Return the front as JSON-ready data, as it stands in a file."""
        return {
            "version": FRONT_FORMAT_VERSION,
            "name": self.problem.name,
            "status": self.status.value,
            "complete": self.complete,
            "objectives": self.names,
            "senses": self.senses,
            "items": self._items,
            "points": [{"values": list(one.values), "x": amounts_of(self.problem, one.x)} for one in self],
        }

    def write(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write the front to a file, which is replaced in one step.

        Parameters
        ----------
        path
            A file that ends in `.json` (as `to_dict`), in `.csv` or `.xlsx` (a line for each plan), or in
            `.html` (a report).
        title
            The title of a page. By default it is the problem's name. Other files have none.

        Raises
        ------
        ValueError
            If the suffix is another.
        ImportError
            If a workbook is asked for without the extra "excel".
        """
        write_document(Path(path), self._document(), title)

    def _sheets(self) -> list[Table]:
        plans = [
            (place, *one.values, *amounts_of(self.problem, one.x), FRONT_FORMAT_VERSION)
            for place, one in enumerate(self)
        ]
        counts = list(zip(map(str, self._items), (self._x != 0).sum(axis=0).tolist(), strict=True))
        return [
            Table("Front", ("point", *self.names, *map(str, self._items), "version"), plans),
            Table("Items", ("name", "plans"), counts, "The number of plans that each item is in."),
            summary_table(self._facts()),
        ]

    def _page(self) -> Page:
        points = []
        for place in self._spread(POINTS_ON_A_PAGE):
            x, values, _ = self[place]
            uses = limits_among(self.problem, resources_at(self.problem, x))
            points.append(ShownPoint(place, values, x, uses))
        profits = dict(zip(self.names, self._profits or [self.problem.profits], strict=False))
        return front_page(
            ShownFront(
                problem=self.problem,
                names=self.names,
                senses=self.senses,
                profits=profits,
                points=points,
                size=len(self),
                is_complete=self.complete,
                status=self.status,
                runtime=self.runtime,
            )
        )

    def _document(self) -> Document:
        shown = [self._table(POINTS_SHOWN)]
        reading = account_of(self.problem, has_other_goals=True)
        return Document(reading, self._facts(), shown, self.to_dict, self._sheets, self._page)

    def summary(self, style: str = "text") -> str:
        """Lay the plans out as a table, with what each changes in the one before.

        Parameters
        ----------
        style
            "text", "csv" or "markdown". The text shows a few facts and at most 40 plans.

        Returns
        -------
        str
            The table.
        """
        if style == "text":
            return as_text(self._document())
        table = self._table(len(self))
        return render(table.header, table.texts, style)

    def _spread(self, most: int) -> list[int]:
        """The places of at most so many points, evenly spread."""
        return np.linspace(0, len(self) - 1, min(most, len(self))).round().astype(int).tolist()

    def _table(self, most: int) -> Table:
        shown = self._spread(most)
        rows = [
            [place, *self.values[place].tolist(), difference(self.problem, self[before].x, self[place].x)]
            for place, before in zip(shown, [*shown[:1], *shown], strict=False)
        ]
        return Table("Plans", ["point", *self.names, "changes"], rows, "The changes are to the line before.")

    def _facts(self) -> list[tuple[str, str]]:
        proof = "proven complete" if self.complete else "not proven complete"
        kinds = {"always": self.always, "sometimes": self.sometimes, "never": self.never} if len(self) else {}
        among = "" if self.complete else " (among these plans)"
        return [
            ("points", f"{len(self)}, {proof} ({self.status})"),
            (
                "goals",
                ", ".join(f"{sense} {name}" for sense, name in zip(self.senses, self.names, strict=True)),
            ),
            *(
                (kind, some_of(list(map(str, items)), len(self._items)) + among)
                for kind, items in kinds.items()
            ),
            ("time", f"{self.runtime:.3f} s"),
        ]

    def _named(self, marked: np.ndarray) -> list[Any]:
        return [self._items[item] for item in np.flatnonzero(marked).tolist()]

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"Front({len(self)} points, complete={self.complete})"

    def _repr_html_(self) -> str:
        return as_html(self._document())


def _values(goal: Goal, x: np.ndarray) -> np.ndarray:
    """The objective values of the plans: exact for whole numbers, and else as `Problem.objective` adds."""
    problem = goal.problem
    if len(pair_terms(problem)[0]) or (problem.profits % 1).any() or not problem.integer.all():
        return np.array([problem.objective(one) for one in x], float)
    return (
        np.concatenate([part @ problem.profits for part in np.array_split(x, 1 + len(x) // 1000)])
        + problem.constant
    )
