"""The objectives that a user names for a `Problem`: vectors, or the columns of its table."""

from collections.abc import Mapping, Sequence
from typing import Any

from .model.arguments import vector_of
from .model.labels import aligned
from .presolve.goals import Goal
from .presolve.variants import with_objective
from .problem import Problem
from .tables.kept import column_numbers


def listed(objectives: Any) -> list[tuple[str | None, Any]]:
    """Each objective with its name, if it comes from a mapping or a DataFrame."""
    if isinstance(objectives, Mapping) or hasattr(objectives, "columns"):
        return [(str(name), one) for name, one in objectives.items()]
    if isinstance(objectives, str) or not hasattr(objectives, "__iter__"):
        raise TypeError(f"objectives must be a list, not {type(objectives).__name__}")
    if not (found := [(None, one) for one in objectives]):
        raise ValueError("objectives is empty")
    return list(found)


def senses_of(senses: Sequence[str] | str | None, defaults: Sequence[str]) -> list[Any]:
    """A checked sense for each objective."""
    given = (
        [senses] * len(defaults) if isinstance(senses, str) else list(defaults if senses is None else senses)
    )
    if len(given) != len(defaults):
        raise ValueError(f"there are {len(defaults)} objectives, but senses has {len(given)}")
    words = {"max": "max", "maximize": "max", "min": "min", "minimize": "min"}
    if wrong := [sense for sense in given if str(sense) not in words]:
        raise ValueError(f"each of senses must be 'max' or 'min', not {wrong[0]!r}")
    return [words[str(sense)] for sense in given]


def goals_of(problem: Problem, objectives: Any, senses: Sequence[str] | str | None) -> list[Goal]:
    """The goals for the keywords `objectives` and `senses`."""
    named = listed(objectives)
    goals = list[Goal]()
    for (name, one), sense in zip(named, senses_of(senses, [problem.sense] * len(named)), strict=True):
        label = f"objective {len(goals) + 1}"
        if isinstance(one, str):
            own, profits = column_numbers(problem, one)
        else:
            own = one.name if isinstance(getattr(one, "name", None), str) else label
            items = list(problem.item_names) if problem.item_names else None
            profits = vector_of(aligned(one, items, label), label)
        if len(profits) != problem.n:
            raise ValueError(f"{label} has {len(profits)} numbers, but the problem has {problem.n} items")
        goals.append(Goal(name or own, with_objective(problem, profits, sense)))
    return goals
