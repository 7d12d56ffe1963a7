"""Which limits are in force, and at what level, when the user's come on top of the table's."""

import math
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from .account import Account
from .limits import SIDES, Limit

Level = Callable[[Limit, float], float]  # of a limit, given the level of the one that it replaces
_BySide = dict[tuple[object, int], list[Limit]]  # by a subject and a side of it


class Layers(NamedTuple):
    """The limits on a table. Those of a layer all hold, in place of the same ones in the layers before it."""

    labelled: list[Limit]  # in a row such as "Budget", or in a cell with such a label
    worded: list[Limit]  # that the file states in words
    capacities: list[Limit]  # and those of the two keywords
    limits: list[Limit]

    @property
    def all(self) -> list[Limit]:
        """Every limit, whether or not a later one replaces it."""
        return [limit for layer in self for limit in layer]

    def add_labelled(self, limit: Limit, account: Account) -> None:
        """Add a limit with a label. Two labels for one limit are in doubt, unless the user replaces it."""
        first = next((other for other in self.labelled if _is_same(other, limit)), None)
        is_replaced = any(_is_same(other, limit) for other in self.capacities + self.limits)
        if first is None:
            self.labelled.append(limit)
        elif first.number != limit.number and not is_replaced:
            account.doubt(
                f"{limit.text!r} in {limit.origin}",
                f"differs from {first.text!r} in {first.origin}. Give the right one with limits= (--limit)",
            )

    def in_force(self, level_of: Level) -> list[tuple[Limit, float]]:
        """The limits that no later one replaces, with their levels. An equality may keep just one side."""
        held: _BySide = {}
        replaced: dict[Limit, Limit] = {}
        for layer in self:
            new: _BySide = defaultdict(list)
            for limit in layer:
                for side in SIDES[limit.sign]:
                    new[limit.subject, side].append(limit)
                    if (before := held.get((limit.subject, side), [limit])[0]) != limit:
                        replaced[limit] = before
            held |= new

        def level(limit: Limit) -> float:
            # A limit that is replaced need not even be a number, unless a share of it is wanted.
            needs_whole = limit in replaced and limit.is_percentage
            return level_of(limit, level(replaced[limit]) if needs_whole else math.inf)

        sides = defaultdict(set)
        for (_, side), limits in held.items():
            for limit in limits:
                sides[limit].add(side)
        signs = {frozenset(own): sign for sign, own in SIDES.items()}
        return [(limit._replace(sign=signs[frozenset(own)]), level(limit)) for limit, own in sides.items()]


def _is_same(limit: Limit, other: Limit) -> bool:
    """Whether two limits bound the same sum on the same side."""
    return limit.subject == other.subject and bool(set(SIDES[limit.sign]) & set(SIDES[other.sign]))
