"""A packing method as a worker. Its solutions are packings, and its values are minus their loss."""

import math
from collections.abc import Iterator
from typing import Any

from ..workers.protocol import Outcome, Slice
from .instance import Instance, Packing


class Findings:
    """What one worker knows. It learns from the others only between its slices, so it needs no lock."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.best: Packing | None = None
        self.loss = math.inf
        self.bound = -math.inf
        self.iterations = 0
        self.hint: Packing | None = None  # a good packing from a dive, to search from

    @property
    def is_closed(self) -> bool:
        """Whether the bound proves the best packing, or that there is none."""
        return self.instance.closes(self.bound, self.loss)

    @property
    def cutoff(self) -> float:
        """The greatest loss that is still worth finding."""
        return self.instance.cutoff(self.loss)

    @property
    def solution(self) -> Any:
        """The best packing, for an `Outcome`."""
        return self.best

    def offer(self, packing: Packing | None) -> None:
        """Keep a packing if it is the best so far."""
        if (loss := self.instance.loss(packing)) < self.loss:
            self.best = packing
            self.loss = loss

    def tighten(self, bound: float) -> None:
        """Take a loss that no packing is below, unless the best one is."""
        self.bound = max(self.bound, self.instance.rounded(min(bound, self.loss)))

    def take_hint(self) -> Packing | None:
        """The hint, which serves only once."""
        hint = self.hint
        self.hint = None
        return hint


class PackingWorker:
    """Runs the steps of a method in slices."""

    def __init__(self, findings: Findings, steps: Iterator[int]) -> None:
        self.findings = findings
        self.has_ended = False
        self._steps = steps
        self._seen: Any = None

    def run(self, given: Slice) -> Outcome:
        """Learn the incumbent, and make steps until the work is done."""
        findings = self.findings
        if given.solution is not self._seen:
            self._seen = given.solution
            findings.offer(self._seen)
        known = findings.best
        findings.iterations = 0
        self.has_ended |= findings.is_closed
        done = 0
        while done < given.work and findings.iterations < given.iterations and not self.has_ended:
            work = next(self._steps, None)
            done += work or 0
            self.has_ended = work is None or findings.is_closed
        found = None if findings.best is known else findings.solution
        return Outcome(
            solution=found,
            work=done,
            iterations=findings.iterations,
            bound=-findings.bound,
            finished=self.has_ended,
        )
