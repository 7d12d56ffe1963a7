"""What a solve returns."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .io.render import number, percent, render_html
from .io.solution_writer import (
    SOLUTION_FORMAT_VERSION,
    solution_format,
    write_csv,
    write_json,
    write_workbook,
)
from .io.summary import difference, resource_count, selection, some_of
from .model.rows import CONTINUOUS_SHARE, TOLERANCE
from .problem import Problem, amounts_of


class Status(StrEnum):
    """Why a run stopped. Only OPTIMAL, INFEASIBLE and UNBOUNDED claim anything, and each rests on a proof."""

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    TIME_LIMIT = "time_limit"
    ITERATION_LIMIT = "iteration_limit"
    TARGET = "target"
    GAP_LIMIT = "gap_limit"
    INTERRUPTED = "interrupted"
    UNBOUNDED = "unbounded"


class Progress(NamedTuple):
    """The incumbent's objective (None before the first) and the bound, some seconds into a run."""

    time: float
    objective: float | None
    bound: float


class Incumbent(NamedTuple):
    """A new best solution, as a callback gets it."""

    x: Any  # an array; through the plugin, a map from each variable to its value
    objective: float
    bound: float
    time: float


Callback = Callable[[Incumbent], object]  # a true result stops the run


class Resource(NamedTuple):
    """A row at the solution. It binds if it is at a bound or too full for most items left out."""

    name: str
    load: float
    demand: float
    capacity: float
    binding: bool


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """|bound - objective| / |objective|, as MIP solvers define it."""
    if objective is None or bound is None:
        return None
    if objective == bound:
        return 0.0
    return abs(bound - objective) / abs(objective) if objective else math.inf


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """`x` and `objective` are None if no solution was found; `bound` is None if there is none to find."""

    problem: Problem
    seed: int
    status: Status
    x: np.ndarray | None
    objective: float | None
    bound: float | None
    runtime: float  # seconds, without compile_time
    compile_time: float  # seconds spent compiling kernels or loading them from disk
    iterations: int
    history: tuple[Progress, ...]
    found_by: str | None = None  # the search that found x
    bound_by: str | None = None  # and the one that proved the bound, or the status
    duals: np.ndarray | None = None  # by row, for a model with no integer variable
    reduced_costs: np.ndarray | None = None
    _runners_up: tuple["Result", ...] = ()
    _ranked: bool | None = None  # None if only one solution was asked for

    @property
    def alternatives(self) -> list["Result"]:
        """With the option `solutions`: distinct solutions, best first. The first is this result."""
        return [] if self.x is None else [self, *self._runners_up]

    @property
    def alternatives_proven(self) -> bool:
        """Whether no other solution is better than the last of them."""
        return self.status is Status.OPTIMAL if self._ranked is None else self._ranked

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    @property
    def selected(self) -> list[str] | list[int]:
        """The items with a nonzero value: their names if the problem has them, else their indices."""
        indices = [] if self.x is None else np.flatnonzero(self.x).tolist()
        names = self.problem.item_names
        return [names[index] for index in indices] if names else indices

    @property
    def resources(self) -> list[Resource]:
        if self.x is None:
            return []
        problem, weights = self.problem, self.problem.weights
        loads = weights @ self.x
        slack = problem.capacities - loads
        rows = np.repeat(np.arange(problem.m), np.diff(weights.indptr))
        wanted = (self.x < problem.upper)[weights.indices] & (weights.data > 0)
        wanted &= problem.integer[weights.indices]
        noise = (TOLERANCE if problem.integer.all() else CONTINUOUS_SHARE) * (abs(weights) @ np.abs(self.x))
        binding = np.minimum(slack, loads - problem.demands) <= noise
        blocked = wanted & (weights.data > (slack + noise)[rows])
        binding |= 2 * np.bincount(rows, blocked, problem.m) > np.bincount(rows, wanted, problem.m)
        names = problem.row_names or [f"row {row}" for row in range(problem.m)]
        columns = (loads, problem.demands, problem.capacities, binding)
        return list(map(Resource, names, *(column.tolist() for column in columns)))

    def summary(self) -> str:
        return "\n".join(f"{label:<10} {text}" for label, text in self._facts())

    def to_dict(self) -> dict[str, Any]:
        """The result as JSON-ready data."""
        return {
            "version": SOLUTION_FORMAT_VERSION,
            "name": self.problem.name,
            "seed": self.seed,
            "status": self.status.value,
            "objective": self.objective,
            "bound": None if self.bound is None or math.isinf(self.bound) else self.bound,
            "gap": None if self.gap == math.inf else self.gap,
            "runtime": self.runtime,
            "compile_time": self.compile_time,
            "iterations": self.iterations,
            "x": None if self.x is None else amounts_of(self.problem, self.x),
            "selected": self.selected,
            "found_by": self.found_by,
            "bound_by": self.bound_by,
            **({} if self._ranked is None else self._alternatives_as_data()),
        }

    def _alternatives_as_data(self) -> dict[str, Any]:
        listed = [
            {"objective": one.objective, "x": amounts_of(self.problem, one.x), "selected": one.selected}
            for one in self.alternatives
            if one.x is not None
        ]
        return {"alternatives": listed, "alternatives_proven": self._ranked}

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the solution as `.json` (`to_dict`), `.csv` (a line for each item) or `.xlsx`."""
        suffix = solution_format(path := Path(path))
        if suffix == ".json":
            write_json(path, self.to_dict())
        elif self.x is None:
            raise ValueError(f"there is no solution to write to {path}: the status is {self.status}")
        elif suffix == ".csv":
            write_csv(path, self.problem, self.x)
        else:
            solutions: Any = [(one.x, one.objective, one.selected) for one in self.alternatives]
            resources = self.resources[: resource_count(self.problem)]
            write_workbook(path, self.problem, solutions, resources, self._facts())

    def _facts(self) -> list[tuple[str, str]]:
        """The lines of the summary, each as a label and a text."""
        problem = self.problem
        facts = [("problem", problem.name)] if problem.name else []
        if problem._table and problem._table.columns:
            facts.append(("columns", problem._table.columns))
        facts.append(("status", self.status.value))
        if self.bound is not None:
            facts.append(("objective", "no solution found" if self.x is None else number(self.objective)))
            facts.append(("bound", number(self.bound)))
        if self.x is not None:
            resources = self.resources[: resource_count(problem)]
            facts.append(("gap", percent(self.gap)))
            facts.append(("selected", some_of(selection(problem, self.x), problem.n)))
            facts.append(("binding", some_of([row.name for row in resources if row.binding], len(resources))))
        if self._ranked is not None:
            count, proven = len(self.alternatives), "proven" if self._ranked else "not proven"
            facts.append(("solutions", f"{count}, {proven} to be the {count} best"))
            for rank, other in enumerate(self.alternatives[1:], 2):
                facts.append(
                    (f"  {rank}", f"{number(other.objective)}: {difference(problem, self.x, other.x)}")
                )
        return [*facts, ("time", f"{self.runtime:.3f} s")]

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"Result(status='{self.status}', objective={self.objective}, bound={self.bound})"

    def _repr_html_(self) -> str:
        return render_html(self._facts())
