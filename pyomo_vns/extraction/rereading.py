"""Reading one model again and again, and each time only what has changed."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from .extract import Extraction, extraction_of, objectives_of
from .reading import Line, Reading
from .watching import Watch, fixing_of


class Rereader:
    """Keeps the terms of each plain constraint, and the whole problem while only the objective changes."""

    def __init__(self) -> None:
        self._watches: dict[int, Watch] = {}  # by the id of the constraint, which the watch keeps alive
        self._lines: dict[int, Line] = {}
        self._fixings: list[tuple[Any, tuple[Any, ...]]] = []  # of each variable that a watch has
        self._domains: list[tuple[Any, ...]] = []  # of the last extraction's variables
        self._last: tuple[Reading, Extraction] | None = None

    def extract(
        self, model: Any, objectives: Any, senses: Sequence[str] | None, parts: tuple[list[Any], list[Any]]
    ) -> Extraction:
        """The same as `extract`."""
        active, rules = parts
        wanted = objectives_of(model, active, objectives, senses)
        self._forget_what_has_changed()
        last, self._last = self._last, None  # until this reading has succeeded
        if last is not None and objectives is None and self._has_same_rules(last[1], rules):
            reading, extraction = last
            if (problem := reading.with_other_objective(extraction.problem, wanted[0])) is not None:
                self._last = last
                return dataclasses.replace(
                    extraction, problem=problem, objective=wanted[0].component, goals=()
                )
        reading, extraction = extraction_of(model, wanted, rules, objectives is not None, self._lines)
        self._remember(reading, extraction)
        return extraction

    def _forget_what_has_changed(self) -> None:
        refixed = {id(variable) for variable, fixing in self._fixings if fixing_of(variable) != fixing}
        for key, watch in list(self._watches.items()):
            if not watch.is_quiet or (refixed and not refixed.isdisjoint(watch.variables)):
                del self._watches[key]
                del self._lines[key]

    def _has_same_rules(self, extraction: Extraction, rules: list[Any]) -> bool:
        """Only plain constraints have lines, so a model with any helpers never has."""
        keys = list(map(id, rules))
        is_same = keys == list(map(id, extraction.constraints)) and all(key in self._lines for key in keys)
        return is_same and _domains_of(extraction) == self._domains

    def _remember(self, reading: Reading, extraction: Extraction) -> None:
        self._lines = reading.lines()
        self._watches = {
            id(rule): self._watches.get(id(rule)) or Watch(rule)
            for rule in extraction.constraints
            if id(rule) in self._lines
        }
        variables: dict[int, Any] = {}
        for watch in self._watches.values():
            variables |= watch.variables
        self._fixings = [(variable, fixing_of(variable)) for variable in variables.values()]
        self._domains = _domains_of(extraction)
        self._last = None if reading.stated.has_helpers else (reading, extraction)


def _domains_of(extraction: Extraction) -> list[tuple[Any, ...]]:
    return [(one.fixed, one.bounds, one.is_integer(), one.is_continuous()) for one in extraction.variables]
