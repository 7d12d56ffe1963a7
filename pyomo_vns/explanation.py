"""What `explain` returns."""

import dataclasses
import itertools
import math
import os
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .io.printing import number
from .reports.document import Document, Table
from .reports.page import as_html
from .reports.text import as_text
from .reports.words import NAMES_SHOWN, first_of
from .result import Result

SHARES = (0.01, 0.1)  # by which each limit is eased
LINES_SHOWN = 40


class ItemReason(NamedTuple):
    """What it would take to reverse the decision on an item, as in `Explanation.items`.

    Attributes
    ----------
    chosen
        Whether the item is in the solution. To reverse that is to leave it out, or else to take it.
    loss
        How much worse the objective would be. It is infinite if the rules forbid the change, and None if no
        such solution was found in time. It is negative if that shows a better solution than the result's.
    changes
        The other items that would change, each with the change in its amount.
    proven
        Whether the loss is exact. Otherwise the true one may be smaller.
    """

    chosen: bool
    loss: float | None
    changes: dict[Any, float]
    proven: bool


class LimitReason(NamedTuple):
    """What a looser limit would bring, as in `Explanation.resources`.

    Attributes
    ----------
    gains
        How much better the objective would be with a limit that is looser by 0.01 and by 0.1 of itself.
        A gain is None if there was no time to look.
    proven
        Whether both gains are exact.
    """

    gains: dict[float, float | None]
    proven: bool


@dataclass(eq=False, repr=False)
class Explanation:
    """The reasons for an answer. It prints as tables.

    Attributes
    ----------
    result
        The result that it explains.
    items
        An `ItemReason` for each integer variable, by its name, or by its index if it has none.
    resources
        A `LimitReason` for each limit other than 0, by its name.
    conflict
        If the problem is infeasible: the names of some rules that cannot hold together.
    easing
        By name, how far to loosen some rules so that there is a solution.
    proven
        Whether every figure is exact, no rule of the conflict can be spared, and the easing is the least.
    """

    result: Result
    items: dict[Any, ItemReason] = field(default_factory=dict)
    resources: dict[str, LimitReason] = field(default_factory=dict)
    conflict: list[str] = field(default_factory=list)
    easing: dict[str, float] = field(default_factory=dict)
    proven: bool = False

    def summary(self) -> str:
        """Return the reasons as text, with at most 40 lines of each table and the closest decisions first."""
        return as_text(self._document())

    def to_dict(self) -> dict[str, Any]:
        """Return the reasons as JSON-ready data. An infinite loss is the text "impossible"."""
        return {
            "items": {name: {**one._asdict(), "loss": _loss(one)} for name, one in self.items.items()},
            "resources": {name: one._asdict() for name, one in self.resources.items()},
            "conflict": self.conflict,
            "easing": self.easing,
            "proven": self.proven,
        }

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the result with its reasons.

        Parameters
        ----------
        path
            A file, as for `Result.write`.
        """
        # The result may since have been explained again.
        explained = dataclasses.replace(self.result)
        explained._keep_reasons(self)
        explained.write(path)

    def _document(self) -> Document:
        tables = self._tables()
        return Document("Reasons", "", [], [], tables, self.to_dict, lambda: tables)

    def _tables(self) -> list[Table]:
        closest = sorted(self.items.items(), key=lambda pair: (pair[1].loss is None, pair[1].loss or 0))
        items = [
            (str(name), "in" if one.chosen else "out", _loss(one), _yes(one.proven), _changes(one))
            for name, one in closest
        ]
        limits = [(name, *one.gains.values(), _yes(one.proven)) for name, one in self.resources.items()]
        doubt = "" if self.proven else " A smaller one may exist."
        tables = [
            Table(
                "Reasons",
                ("item", "now", "loss", "proven", "changes"),
                items,
                "What it would cost to reverse each decision.",
            ),
            Table(
                "Looser limits",
                ("limit", *(f"{share:.0%}" for share in SHARES), "proven"),
                limits,
                "What a looser limit would gain.",
            ),
            Table(
                "Conflict",
                ("rule",),
                [(name,) for name in self.conflict],
                "This set of rules cannot hold." + doubt,
            ),
            Table(
                "Easing",
                ("rule", "loosen by"),
                list(self.easing.items()),
                "This easing gives a solution." + doubt,
            ),
        ]
        return [table._replace(lines=LINES_SHOWN) for table in tables if table.rows]

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        return f"Explanation({len(self.items)} items, {len(self.resources)} limits, conflict={self.conflict})"

    def _repr_html_(self) -> str:
        return as_html(self._document())


def _loss(reason: ItemReason) -> float | str | None:
    return "impossible" if reason.loss == math.inf else reason.loss


def _yes(proven: bool) -> str:
    return "yes" if proven else "no"


def _changes(reason: ItemReason) -> str:
    return first_of(
        [
            ("+" if step > 0 else "-") + str(name) + f" (x{number(abs(step))})" * (abs(step) != 1)
            for name, step in itertools.islice(reason.changes.items(), NAMES_SHOWN + 1)
        ]
    )
