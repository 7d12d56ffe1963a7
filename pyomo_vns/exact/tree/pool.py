"""The open subtrees of a pass, and the provers that hold them. Only the calling thread touches the pool."""

import math
from typing import Any, Protocol

import numpy as np

from ...presolve.presolved import PresolvedProblem, Relaxation
from .depth_first import Subtree, roots
from .node import FREE
from .passes import Pass, Passes, needed_beyond


class SubtreeHolder(Protocol):
    """A prover that has taken subtrees from the pool."""

    @property
    def held(self) -> list[Subtree]:
        """Subtrees that cover all that it has taken and not closed."""

    def drop(self) -> None:
        """Forget the subtrees that it holds, at the latest before its next step."""


class SubtreePool:
    """The state of a proof: its passes, and the subtrees of the present one that nobody holds."""

    def __init__(self, presolved: PresolvedProblem, relaxation: Relaxation, by_count: bool) -> None:
        self._presolved = presolved
        self._relaxation = relaxation
        self._by_count = by_count
        self.passes = Passes(presolved, relaxation)
        self.holders: list[SubtreeHolder] = []
        self.queue: list[Subtree] = []  # the last is the next
        self.cutoff: float | None = None  # of the pass under way
        self.needed = -math.inf
        self.work = self.nodes = 0  # the work is that of this pass
        self.closed = self.too_large = False

    @property
    def bound(self) -> float:
        """The bound so far; -inf once no better solution is left."""
        return -math.inf if self.closed else self.passes.bound

    @property
    def whole_work(self) -> float:
        """An estimate of the work of the last pass."""
        if self.too_large or (self.cutoff is None and not self.closed):
            return math.inf
        return self.passes.whole_work(
            self.needed, None if self.cutoff is None else Pass(self.cutoff, self.work)
        )

    @property
    def work_left(self) -> float:
        """A hopeful estimate of the work that the proof still needs."""
        is_last = self.cutoff is not None and self.cutoff <= self.needed
        whole = self.whole_work
        return whole * (1 - self.work / max(whole + (0 if is_last else self.work), 1))

    @property
    def progress(self) -> float:
        """An estimate of how much of the proof is done."""
        if self.closed or self.too_large or self.cutoff is None:
            return float(self.closed)
        return min(self.passes.progress(self.needed, Pass(self.cutoff, self.work)), 0.99)

    def advance(self, value: float) -> None:
        """Note the incumbent, and go on to the next pass if this one is over."""
        self.needed = needed_beyond(self._presolved, value)
        if self.cutoff is not None:
            self.cutoff = max(self.cutoff, self.needed)
            finished = not self.queue and not any(holder.held for holder in self.holders)
            if not finished and self.work <= self.passes.patience:
                return
            self.passes.end(Pass(self.cutoff, self.work), finished)
            self.cutoff = None
            self.queue = []
            self.work = 0
            for holder in self.holders:
                holder.drop()
        self.closed = any(done.cutoff <= self.needed for done in self.passes.finished)
        if not self.closed and (cutoff := self.passes.next_cutoff(self.needed)) is not None:
            self.cutoff = cutoff
            self.queue = roots(self._relaxation, cutoff, self._by_count)

    def dismiss_holders(self) -> None:
        """Take back all open subtrees. The holders refer to the pool, and that cycle would keep memory."""
        self.queue = self._open_subtrees()
        self.holders = []

    def _open_subtrees(self) -> list[Subtree]:
        return self.queue + [subtree for holder in self.holders for subtree in holder.held]

    def saved(self) -> dict[str, Any]:
        """The proof as JSON-ready data. It holds with any incumbent as good as the last one noted."""

        def hexed(bits: np.ndarray) -> str:
            return np.packbits(bits).tobytes().hex()

        subtrees = self._open_subtrees()
        return {
            "passes": [list(done) for done in self.passes.finished],
            "cutoff": self.cutoff,
            "work": self.work,
            "nodes": self.nodes,
            "open": [
                [hexed(one.state == 1), hexed(one.state == FREE), *map(int, one[1:])] for one in subtrees
            ],
        }

    def resume(self, saved: dict[str, Any]) -> None:
        """Go on from what `saved` gave."""

        def bits(text: str) -> np.ndarray:
            return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8))[: len(self._presolved.profits)]

        self.passes.finished = [Pass(*done) for done in saved["passes"]]
        self.nodes = saved["nodes"]
        if self.passes.finished:  # until then, a pass is a probe that may have to be given up
            self.cutoff = saved["cutoff"]
            self.work = saved["work"]
            self.queue = [
                Subtree(bits(ones) + FREE * bits(free), *rest) for ones, free, *rest in saved["open"]
            ]
