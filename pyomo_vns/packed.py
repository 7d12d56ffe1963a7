"""What `pack` returns."""

import itertools
import math
import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .errors import missing_extra
from .io.files import require_apart
from .io.printing import number, percent
from .reports.document import Document, Drawing, Fact, Strip, Table, labelled, summary_table
from .reports.page import as_html
from .reports.text import as_text
from .reports.write import write_document
from .result import Status, relative_gap

PACKING_FORMAT_VERSION = 1
SHOWN_PATTERNS = 40  # in a terminal or a notebook


class Bin(NamedTuple):
    """One bin of a packing.

    Attributes
    ----------
    kind
        The index of its kind.
    items
        The index of the item of each unit, the largest first.
    load
        The sum of their sizes, for each resource if there are several.
    """

    kind: int
    items: list[int]
    load: Any


class Pattern(NamedTuple):
    """Bins of one kind whose items have the same names and sizes.

    Attributes
    ----------
    kind
        The index of their kind.
    items
        The items of the first of them.
    load
        The load of each.
    waste
        What is left of each after its items and its cuts.
    count
        The number of such bins.
    """

    kind: int
    items: list[int]
    load: Any
    waste: Any
    count: int  # type: ignore[assignment]  # it hides a method of tuples, which nobody needs here


@dataclass(frozen=True, eq=False, repr=False)
class Packed:
    """The bins that `pack` has filled. It prints as a summary.

    Attributes
    ----------
    objective
        The value of the goal, or None if no packing was found in time.
    bound
        A value that no packing beats.
    status
        The reason for which the search stopped.
    bins
        The bins that are used, in the order of their patterns.
    patterns
        Like bins together, the most frequent first.
    left_out
        The index of the item of each unit that is in no bin.
    runtime
        The seconds that the call took, without compilation.
    item_names
        The name of each item. One that was given none is named by its size.
    kind_names
        The same for each kind of bin.
    resource_names
        The name of each resource.
    sizes
        The sizes that were given, with a row for each item.
    capacities
        The capacities, with a row for each kind.
    kerf
        The width of a cut.
    goal
        What the objective counts: "bins", "cost", "profit" or "greatest load".
    reading
        How the tables were read, in sentences.
    sources
        The files that were read.
    """

    objective: float | None
    bound: float
    status: Status
    bins: list[Bin]
    patterns: list[Pattern]
    left_out: list[int]
    runtime: float
    item_names: list[str]
    kind_names: list[str]
    resource_names: list[str]
    sizes: np.ndarray
    capacities: np.ndarray
    kerf: float
    goal: str
    reading: list[str]
    sources: list[Path]

    @property
    def gap(self) -> float | None:
        """The gap |bound - objective| / |objective|, as a fraction."""
        return relative_gap(self.objective, self.bound)

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each unit that is placed, its bin, and its sizes."""
        try:
            import pandas
        except ImportError:
            raise missing_extra("pandas", "A DataFrame") from None
        table = self._placements()
        return pandas.DataFrame(list(table.rows), columns=list(table.header))

    def to_dict(self) -> dict[str, Any]:
        """Return the values, the names, the bins and the patterns as JSON-ready data."""
        return {
            "version": PACKING_FORMAT_VERSION,
            "status": self.status.value,
            "goal": self.goal,
            "objective": self.objective,
            "bound": _finite(self.bound),
            "runtime": self.runtime,
            "item_names": self.item_names,
            "kind_names": self.kind_names,
            "resource_names": self.resource_names,
            "bins": [one._asdict() for one in self.bins],
            "patterns": [one._replace(waste=_finite(one.waste))._asdict() for one in self.patterns],
            "left_out": self.left_out,
        }

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the packing to one file, which appears whole or not at all.

        Parameters
        ----------
        path
            A file that ends in `.csv` or `.xlsx` for the cut list, in `.html` for a page with a drawing of
            each pattern, or in `.json` for `to_dict`.

        Raises
        ------
        ValueError
            If the suffix is another, or the file is one of the `sources`.
        """
        require_apart([Path(path)], self.sources)
        write_document(Path(path), self._document())

    def summary(self) -> str:
        """Return the values and the patterns as text."""
        return as_text(self._document())

    def _document(self) -> Document:
        facts = self._facts()
        if self.objective is None:
            lead = "No packing was found in time."
        else:
            proof = (
                "No packing is better."
                if self.status is Status.OPTIMAL
                else f"No packing beats {number(self.bound)}."
            )
            value = "" if self.goal == "bins" else f", with a {self.goal} of {number(self.objective)}"
            lead = f"The packing uses {len(self.bins):,} bin{'s' * (len(self.bins) != 1)}{value}. {proof}"
        left_out = [self._left_out()] if self.left_out and self.objective is not None else []

        def sheets() -> list[Table]:
            about = [*labelled("table", self.reading), *facts, ("version", str(PACKING_FORMAT_VERSION))]
            return [self._cut_list(), self._stock(), self._placements(), *left_out, summary_table(about)]

        def sections() -> list[Any]:
            return [summary_table(facts), self._stock(), self._drawing(), self._patterns(), *left_out]

        shown = [self._patterns(), *left_out] if self.bins else []
        return Document("Packing", lead, self.reading, facts, shown, self.to_dict, sheets, sections)

    def _facts(self) -> list[Fact]:
        facts = [
            ("status", self.status.value),
            ("objective", f"{number(self.objective)} ({self.goal})"),
            ("bound", number(self.bound)),
            ("gap", percent(self.gap)),
            ("bins", f"{len(self.bins)} in {len(self.patterns)} pattern{'s' * (len(self.patterns) != 1)}"),
        ]
        rooms = self.capacities[[one.kind for one in self.bins]].sum(axis=0).tolist()
        loads = np.reshape([one.load for one in self.bins], (-1, len(rooms))).sum(axis=0).tolist()
        uses = zip(self.resource_names, loads, rooms, strict=True)
        facts += labelled(
            "use", [f"{load / room:.1%} of the {name}" for name, load, room in uses if 0 < room < math.inf]
        )
        return [*facts, *[("kerf", number(self.kerf))] * bool(self.kerf), ("time", f"{self.runtime:.3f} s")]

    def _runs(self, pattern: Pattern) -> Iterator[tuple[str, list[float], int]]:
        """The name, the sizes and the number of each run of like units in a pattern."""
        looks = ((self.item_names[item], self.sizes[item].tolist()) for item in pattern.items)
        return ((name, sizes, len(list(run))) for (name, sizes), run in itertools.groupby(looks))

    def _headings(self, lead: str) -> list[str]:
        return (
            [lead] if len(self.resource_names) == 1 else [f"{lead} of {name}" for name in self.resource_names]
        )

    def _patterns(self) -> Table:
        rows = [
            (
                str(place),
                one.count,
                self.kind_names[one.kind],
                *_each(one.load),
                *_each(_finite(one.waste)),
                ", ".join(f"{count} x " * (count > 1) + name for name, _, count in self._runs(one)),
            )
            for place, one in enumerate(self.patterns, 1)
        ]
        header = ("pattern", "bins", "stock", *self._headings("load"), *self._headings("waste"), "contents")
        return Table("Patterns", header, rows, lines=SHOWN_PATTERNS)

    def _cut_list(self) -> Table:
        rows = [
            (place, one.count, self.kind_names[one.kind], name, count, *sizes, *_each(_finite(one.waste)))
            for place, one in enumerate(self.patterns, 1)
            for name, sizes, count in self._runs(one)
        ]
        header = (
            "pattern",
            "bins",
            "stock",
            "item",
            "in each bin",
            *self.resource_names,
            *self._headings("waste"),
        )
        return Table("Cut list", header, rows)

    def _stock(self) -> Table:
        counts = Counter(one.kind for one in self.bins)
        rows = [
            (self.kind_names[kind], count, *_each(_finite(tuple(self.capacities[kind].tolist()))))
            for kind, count in sorted(counts.items())
        ]
        return Table("Stock", ("stock", "bins", *self.resource_names), rows)

    def _placements(self) -> Table:
        places = (place for place, one in enumerate(self.patterns) for _ in range(one.count))
        sizes = self.sizes.tolist()
        rows = [
            (index + 1, place + 1, self.kind_names[one.kind], item, self.item_names[item], *sizes[item])
            for index, (one, place) in enumerate(zip(self.bins, places, strict=True))
            for item in one.items
        ]
        return Table("Bins", ("bin", "pattern", "stock", "item", "name", *self.resource_names), rows)

    def _left_out(self) -> Table:
        rows = [(self.item_names[item], count) for item, count in Counter(self.left_out).items()]
        return Table("Left out", ("left out", "units"), rows, lines=SHOWN_PATTERNS)

    def _drawing(self) -> Drawing:
        strips = []
        for place, one in enumerate(self.patterns, 1):
            runs = list(self._runs(one))
            for resource, (name, load, waste) in enumerate(
                zip(self.resource_names, _each(one.load), _each(one.waste), strict=True)
            ):
                title = "" if resource else f"Pattern {place}: {one.count} x {self.kind_names[one.kind]}"
                room = self.capacities[one.kind, resource]
                note = f"{name}: " * (len(self.resource_names) > 1) + (
                    f"waste {number(waste)}" if room < math.inf else f"load {number(load)}"
                )
                pieces = [(label, sizes[resource], count) for label, sizes, count in runs]
                strips.append(Strip(title, note, resource, float(room) if room < math.inf else load, pieces))
        return Drawing("Drawing of each pattern", strips, self.kerf)

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return as_html(self._document())

    def __repr__(self) -> str:
        return f"Packed(status='{self.status}', objective={self.objective}, bound={self.bound})"


def _each(values: Any) -> tuple[Any, ...]:
    return values if isinstance(values, tuple) else (values,)


def _finite(values: Any) -> Any:
    """A number or a tuple of them, with None for an infinity."""
    return (
        tuple(map(_finite, values))
        if isinstance(values, tuple)
        else values
        if math.isfinite(values)
        else None
    )
