"""The field's usual table of a campaign: by group, the hits, the gaps and the time."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..problem import Problem, digest_of
from ..reports.text import render
from .best_known import best_known
from .records import Record

HEADER = (
    "group",
    "instances",
    "runs",
    "hits",
    "least gap %",
    "mean gap %",
    "deviation %",
    "seconds",
    "reference",
)


class Group(NamedTuple):
    """The runs on some instances, which make one row of the table."""

    name: str
    gaps: list[list[float]]  # in percent, by instance and run; inf for a run with no solution
    seconds: list[float]
    reference: str

    @property
    def all_gaps(self) -> list[float]:
        """The gap of every run."""
        return [gap for instance in self.gaps for gap in instance]

    @property
    def hits(self) -> int:
        """The number of runs that reach the reference value."""
        return sum(gap <= 0 for gap in self.all_gaps)

    @property
    def mean_gap(self) -> float:
        """The mean gap of all the runs."""
        return statistics.fmean(self.all_gaps)

    @property
    def deviation(self) -> float:
        """The standard deviation of the gaps on one instance, averaged over the instances."""
        return statistics.fmean(statistics.pstdev(g) if max(g) < math.inf else math.inf for g in self.gaps)

    def cells(self) -> list[str]:
        """The group's row of the table."""
        counts = (len(self.gaps), len(self.seconds), self.hits)
        figures = (min(self.all_gaps), self.mean_gap, self.deviation, statistics.fmean(self.seconds))
        return [self.name, *map(str, counts), *(f"{figure:.4f}" for figure in figures), self.reference]


def gap_percent(objective: float | None, reference: float | None, sense: str = "max") -> float:
    """Negative for a solution that beats the reference."""
    if objective is None or reference is None:
        return math.inf
    if math.isclose(objective, reference, rel_tol=1e-13):
        return 0.0
    shortfall = reference - objective if sense == "max" else objective - reference
    return 100 * shortfall / abs(reference) if reference else math.inf


def groups_of(problems: Iterable[Problem], records: Iterable[Record]) -> list[Group]:
    """A public instance is held against its best-known value; any other against its best run."""
    runs = defaultdict(list)
    for record in records:
        runs[record.instance, record.digest].append(record)
    groups: dict[str, Group] = {}
    for problem in problems:
        digest = digest_of(problem)
        if not (own := runs.pop((problem.name, digest), None)):
            continue
        found = [record.objective for record in own if record.objective is not None]
        name = f"{problem.m}x{problem.n}"
        source = "best run"
        reference = (max if problem.sense == "max" else min)(found, default=None)
        if known := best_known().get(digest):
            name = known.group
            source = "best known"
            reference = known.best
        group = groups.setdefault(name, Group(name, [], [], source))
        group.gaps.append([gap_percent(record.objective, reference, problem.sense) for record in own])
        group.seconds.extend(record.runtime for record in own)
    return sorted(groups.values(), key=lambda group: natural_order(group.name))


def natural_order(name: str) -> str:
    """A sort key under which "gk9" comes before "gk10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


def merged(name: str, groups: Sequence[Group]) -> Group:
    """One group with the runs of several."""
    references = {group.reference for group in groups}
    gaps = [instance for group in groups for instance in group.gaps]
    seconds = [run for group in groups for run in group.seconds]
    return Group(name, gaps, seconds, references.pop() if len(references) == 1 else "mixed")


def group_table(groups: Sequence[Group], style: str = "text") -> str:
    """The table of some groups, with a last row for all of them."""
    rows = [*groups, merged("all", groups)] if len(groups) > 1 else groups
    return render(HEADER, [group.cells() for group in rows], style)
