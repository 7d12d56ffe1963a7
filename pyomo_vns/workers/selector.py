"""The one rule by which work is shared between the searches of a thread, or the moves of a search."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

FAVOUR = 6  # the usual factor on the share of a choice that is doing well
CREDIT = 2  # a gain earns favour until the selector has done this many times the work that it had done then


class Share(NamedTuple):
    """What one choice may claim."""

    weight: float = 1.0
    favour: float = FAVOUR
    is_helper: bool = False  # it improves on the finds of others, and so takes no favour from them
    trial: int = 0  # its first iterations, for which it is favoured unasked


class Selector:
    """Gives the next turn to the choice that has had the least work for its share.

    A choice is favoured while it holds the best solution, for a while after a gain, and during its trial.
    """

    def __init__(self, shares: Sequence[Share]) -> None:
        self._shares = shares
        self._charged = [0.0] * len(shares)
        self._iterations = [0] * len(shares)
        self._favoured_until = [0.0] * len(shares)
        self._leader: int | None = None
        self._work = 0.0

    def choose(self, among: Iterable[int] | None = None) -> int | None:
        """The choice to go next, or None if all have been retired."""
        choices = range(len(self._shares)) if among is None else among
        choice = min(choices, key=self._charged.__getitem__, default=None)
        return None if choice is None or self._charged[choice] == math.inf else choice

    def charge(self, choice: int, work: float, iterations: int = 0, holds_best: bool = False) -> None:
        """Count a turn. With `holds_best`, the choice has reached the best solution too, though not first."""
        share = self._shares[choice]
        leads = choice == self._leader or holds_best
        has_credit = self._work < self._favoured_until[choice] or self._iterations[choice] < share.trial
        self._charged[choice] += work / (share.weight * (share.favour if leads or has_credit else 1))
        self._iterations[choice] += iterations
        self._work += work

    def reward(self, choice: int) -> None:
        """Note that a choice has improved the best solution."""
        if self._shares[choice].is_helper:
            self._favoured_until[choice] = CREDIT * max(self._work, 1)
        else:
            self._leader = choice

    def retire(self, choice: int) -> None:
        """Give a choice no more turns."""
        self._charged[choice] = math.inf
