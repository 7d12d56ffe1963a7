"""The incumbent and the bound of a run of `pack`, which has no rows to check them on."""

import math
from typing import Any

from ..engine.clock import Clock
from ..engine.log import Log
from ..options import Options
from ..result import Progress, Status
from ..workers.protocol import Outcome, Slice
from .instance import Instance, Packing
from .units import Objective


class PackingStore:
    """Checks each proposed packing, keeps the best one and the best bound, and says when to stop."""

    is_beyond_proof = False

    def __init__(
        self, instance: Instance, objective: Objective, options: Options, clock: Clock, log: Log
    ) -> None:
        self._instance = instance
        self._objective = objective
        self._options = options
        self._clock = clock
        self._log = log
        self.best: Packing | None = None
        self._loss = math.inf
        self._bound = -math.inf
        self.iterations = 0

    def given(self, work: int, iterations: int, finder: int) -> Slice:
        """A worker's next turn."""
        best: Any = self.best
        return Slice(None, -self._loss, work, iterations, finder, best)

    def enter(self, outcome: Outcome) -> bool:
        """Take all that a slice has brought. Return whether it holds a new incumbent."""
        packing: Any = outcome.solution
        before = self.progress[1:]
        is_better = (loss := self._instance.loss(packing)) < self._loss and self._instance.admits(packing)
        if is_better:
            self.best = packing
            self._loss = loss
        self._bound = max(self._bound, -outcome.bound)
        self.iterations += outcome.iterations
        if self.progress[1:] != before:
            self._log.progress(self.progress, outcome.source)
        return is_better

    @property
    def progress(self) -> Progress:
        """The objective and the bound, in the user's terms."""
        bound = self._loss if self._instance.closes(self._bound, self._loss) else self._bound
        objective = None if self.best is None else self._objective.at(self._loss)
        return Progress(self._clock.elapsed, objective, self._objective.at(bound))

    @property
    def status(self) -> Status | None:
        """The reason to stop, if there is one now."""
        if self._instance.closes(self._bound, self._loss):
            return Status.INFEASIBLE if self.best is None else Status.OPTIMAL
        _, objective, bound = self.progress
        return self._clock.reason_to_stop(
            self._options, self.iterations, objective, bound, self._objective.sign
        )

    def heartbeat(self) -> None:
        """Let the log show that the run is alive."""
        self._log.heartbeat(self.progress, f"searching, {self.iterations} iterations")
