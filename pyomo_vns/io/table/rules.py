"""The optional columns of rules, as bounds and rows."""

import difflib
import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from .amounts import NOTHING
from .grid import Grid, as_text
from .words import NO, YES


class Rules:
    """The rows that the rule columns of a table add to its problem."""

    def __init__(
        self,
        grid: Grid,
        rows: np.ndarray,
        names: Sequence[str],
        keys: Sequence[Sequence[str]],
        upper: np.ndarray,
    ) -> None:
        """`keys` are further columns by which a rule may refer to an item."""
        self._grid, self._rows, self._names, self._keys, self._upper = grid, rows, names, keys, upper
        self._entries: list[tuple[int, int, float]] = []
        self.capacities: list[float] = []
        self.names: list[str] = []
        self.required = np.zeros(len(rows), bool)
        self.by_kind = {
            "group": self.add_groups,
            "requires": self.add_requirements,
            "excludes": self.add_exclusions,
            "required": self.add_required,
        }

    @property
    def weights(self) -> sparse.csr_array:
        """The weights of those rows."""
        rows, items, weights = zip(*self._entries, strict=True) if self._entries else ((), (), ())
        return sparse.csr_array((weights, (rows, items)), (len(self.names), len(self._names)), float)

    def add_required(self, column: int) -> None:
        """Force in the items that this column marks."""
        texts = [text.lower() for text in self._texts(column)]
        for item, text in enumerate(texts):
            if text not in YES + NO:
                raise self._fail(
                    item, f"expected yes or no under {self._grid.heads[column]!r}, but found {text[:40]!r}"
                )
        self.required |= np.isin(texts, YES)

    def add_groups(self, column: int) -> None:
        """Allow at most one item for each value of this column."""
        groups = defaultdict(list)
        for item, text in enumerate(texts := self._texts(column)):
            if text not in NOTHING:
                groups[text.casefold()].append(item)
        for items in groups.values():
            if len(items) > 1:
                self._at_most_one(items, f"group {texts[items[0]]}")

    def add_requirements(self, column: int) -> None:
        """Allow an item only with those that this column names."""
        for item, others in self._references(column):
            name = f"{self._names[item]} requires {' or '.join(self._names[other] for other in others)}"
            self._add({item: 1, **dict.fromkeys(others, -self._most(item))}, 0, name)

    def add_exclusions(self, column: int) -> None:
        """Keep an item apart from those that this column names."""
        pairs = ((item, other) for item, others in self._references(column) for other in others)
        for item, other in sorted({(min(pair), max(pair)) for pair in pairs}):
            self._at_most_one([item, other], f"{self._names[item]} excludes {self._names[other]}")

    def _at_most_one(self, items: list[int], name: str) -> None:
        several = [item for item in items if self._upper[item] > 1]
        if len(several) > 1:
            raise self._fail(several[1], f"in the rule {name!r}, only one item may have a quantity above 1")
        most = self._most(several[0]) if several else 1
        self._add({item: 1 if item in several else most for item in items}, most, name)

    def _most(self, item: int) -> float:
        if np.isinf(self._upper[item]):
            raise self._fail(item, "an item that has a rule needs a number as its max quantity")
        return float(self._upper[item])

    def _add(self, weights: dict[int, float], capacity: float, name: str) -> None:
        self._entries += [(len(self.names), item, weight) for item, weight in weights.items()]
        self.capacities.append(capacity)
        self.names.append(name)

    def _references(self, column: int) -> list[tuple[int, tuple[int, ...]]]:
        """Each item with each entry of its list, which is one item or several that "or" joins."""
        known = {
            name.casefold(): item for keys in (*self._keys, self._names) for item, name in enumerate(keys)
        }
        known |= {name: item for item, name in enumerate(self._names)}

        def split(text: str, patterns: Sequence[str]) -> list[str]:
            """A name may itself hold a comma or an "or", so a text is cut no more than it must be."""
            if text.casefold() in known or not patterns:
                return [text]
            return [
                part for piece in re.split(patterns[0], text) if piece for part in split(piece, patterns[1:])
            ]

        pairs = []
        for item, text in enumerate(self._texts(column)):
            if text in NOTHING or (text.lower() == "none" and "none" not in known):
                continue
            for entry in split(text, [r"\s*[;|\n]\s*", r"\s*,\s*"]):
                names = split(entry, [r"(?i)\s+or\s+"])
                others = [known.get(name, known.get(name.casefold(), item)) for name in names]
                if item in others:
                    found = names[others.index(item)][:40]
                    nearest = difflib.get_close_matches(found, self._names, n=1)
                    hint = f"; did you mean {nearest[0]!r}?" if nearest and nearest != [found] else ""
                    head = self._grid.heads[column]
                    raise self._fail(item, f"expected other items under {head!r}, but found {found!r}{hint}")
                pairs.append((item, tuple(dict.fromkeys(others))))
        return list(dict.fromkeys(pairs))

    def _texts(self, column: int) -> list[str]:
        cells = self._grid.cells(column)
        return [as_text(cells[row]) for row in self._rows]

    def _fail(self, item: int, message: str) -> ValueError:
        return self._grid.fail(self._grid.lines[self._rows[item]], message)
