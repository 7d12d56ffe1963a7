"""The user's callback on a Pyomo model."""

from collections.abc import Callable

from pyomo.common.collections import ComponentMap

from ..engine.clock import Clock
from ..errors import IncompatibleModelError
from ..extraction.extract import Extraction
from ..problem import digest_of
from ..result import Callback, Incumbent

CHECK_SHARE = 0.05  # of a run's time, at most, goes to reading the model again before the end


class ModelCallback:
    """Hands incumbents over by variable, and raises if the callback has changed the model.

    The search would not see such a change, and so would answer for another model than the user's.
    """

    def __init__(
        self, callback: Callback, extraction: Extraction, read_again: Callable[[], Extraction], clock: Clock
    ) -> None:
        """The clock has so far counted the first reading, and keeps as long again for the last."""
        if not callable(callback):
            raise TypeError(f"callback must be a function, not {type(callback).__name__}")
        self._callback = callback
        self._extraction = extraction
        self._read_again = read_again
        self._clock = clock
        self._interval = clock.elapsed / CHECK_SHARE
        self._checked_at = clock.elapsed
        self._is_checked = True
        clock.reserved += clock.elapsed

    def __call__(self, incumbent: Incumbent) -> object:
        """Pass an incumbent on, and return what the callback says."""
        amounts = self._extraction.amounts(incumbent.x)
        values = ComponentMap(zip(self._extraction.variables, amounts, strict=True))
        stops = self._callback(incumbent._replace(x=values))
        self._is_checked = False
        if self._clock.elapsed > self._checked_at + self._interval:
            self.require_same_model()
        return stops

    def require_same_model(self) -> None:
        """Raise RuntimeError if the model is no longer the one that is being solved."""
        if self._is_checked:
            return
        try:
            is_same = _digests(self._read_again()) == _digests(self._extraction)
        except IncompatibleModelError:
            is_same = False
        if not is_same:
            raise RuntimeError(
                "The callback has changed the model, which a running solve cannot follow. Gather the changes "
                "and return True; then make them, and solve again with warmstart=True."
            )
        self._checked_at = self._clock.elapsed
        self._is_checked = True


def _digests(extraction: Extraction) -> list[str]:
    return [digest_of(extraction.problem), *(digest_of(goal.problem) for goal in extraction.goals)]
