"""The provers that walk a forest, one on each thread."""

import functools
import math
import time

from ...search.worker import MILLISECOND, Outcome, Request, Setting, Slice
from .forest import Forest
from .walker import Columns, Subtree, Walker

CALL_WORK = MILLISECOND // 20  # stands for the Python around a slice
SHARE_WHEN_HOPELESS = 0.04  # of one thread; still enough to lower the bound
EARLY_SHARE, SHARE_IN_REACH = 0.5, 0.95
HEAD_START = 0.25  # the part of a proof's time that counts as early
REPORT_SECONDS, SAVE_SECONDS = 5.0, 1.0


class Proof:
    """What the provers of a run share."""

    def __init__(self, setting: Setting, by_count: bool) -> None:
        self.setting, program = setting, setting.reduction.program
        self.forest = Forest(program, setting.relaxation, by_count)
        self.delivered = False  # a closed proof does not end the run if a point in it could not be verified
        self._reported = self._saved = time.perf_counter()
        if (checkpoint := setting.checkpoint) is not None:
            if saved := checkpoint.proof_of(program.digest):
                self.forest.resume(saved)
                setting.log(f"Resuming {len(self.forest.queue)} open subtrees from {checkpoint.path}")
            checkpoint.follow(program.digest, self.forest.saved)
        setting.at_end(self._report)

    @functools.cached_property
    def columns(self) -> Columns:
        return Columns.of(self.setting.reduction.program)

    def share(self, done: int, left: float, first: bool) -> float:
        """Of a thread that has done this much work. Only the `first` thread works on a hopeless proof."""
        forest, setting = self.forest, self.setting
        if forest.closed:
            return 0.0 if self.delivered else 1.0
        if forest.cutoff is None or forest.too_large:
            return 0.0
        # A proof is worth little before the search has had time to find the optimum.
        affordable = setting.threads * SHARE_IN_REACH * min(30 * done + 10 * MILLISECOND, left)
        if setting.options.algorithm != "exact" and forest.whole_work * (1 - forest.share_done) > affordable:
            return SHARE_WHEN_HOPELESS * first
        # A better incumbent shrinks the tree, so the heuristics get their part at the start.
        early = done < HEAD_START * min(forest.whole_work / setting.threads, done + left)
        return EARLY_SHARE if early else SHARE_IN_REACH

    def keep_posted(self) -> None:
        now = time.perf_counter()
        if now - self._reported > REPORT_SECONDS:
            self._reported = now
            self._report()
        if self.setting.checkpoint is not None and now - self._saved > SAVE_SECONDS:
            self.setting.checkpoint.save()
            self._saved = time.perf_counter()

    def _report(self) -> None:
        forest, setting = self.forest, self.setting
        if setting.options.algorithm == "exact":
            bound = min(
                max(forest.bound, forest.needed - setting.reduction.program.least_gain),
                setting.relaxation.bound,
            )
            share = 1.0 if forest.closed else min(forest.share_done, 0.99)
            setting.log(
                f"Tree: {forest.nodes:,} nodes, bound {setting.reduction.bound_on_objective(bound):.12g}, "
                f"about {100 * share:.3g}% done"
            )


class Hand:
    """One thread's walker."""

    def __init__(self, proof: Proof, first: bool) -> None:
        self._proof, self._forest, self._first = proof, proof.forest, first
        self._forest.holders.append(self)
        self.held: list[Subtree] = []
        self._walker: Walker | None = None
        self._counted = 0, 0  # the walker's work and nodes that the forest knows of
        self._dropped, self._noted_at = False, 0.0
        self._cutoff = self._bound = math.inf

    def drop(self) -> None:
        self._dropped, self.held = True, []

    def hand_back(self) -> None:
        if self.held and self._walker is not None:
            self._account(self._walker)
            self._forest.queue += self._walker.open_subtrees()
            self.drop()

    def request(self, value: float, done: int, left: float) -> Request:
        forest = self._forest
        if self._walker is not None:
            self._account(self._walker)
        forest.advance(value)
        share = self._proof.share(done, left, self._first)
        if forest.queue and not self.held and share > 0:
            self._walker = self._walker or Walker(self._proof.columns)
            self._walker.clear()
            count = 1 if share >= 0.5 and len(forest.holders) > 1 else len(forest.queue)
            self._walker.waiting, self._dropped = forest.queue[-count:], False
            self.held = forest.queue[-count:]
            del forest.queue[-count:]
        elif self.held and self._walker is not None:
            self._share_out(self._walker, share)
        self._cutoff, self._bound = math.inf if forest.cutoff is None else forest.cutoff, forest.bound
        self._proof.keep_posted()
        return Request(share, bool(self.held) or forest.closed)

    def run(self, given: Slice) -> Outcome:
        if self._walker is None or self._bound == -math.inf:
            self._proof.delivered |= self._bound == -math.inf
            return Outcome(work=CALL_WORK, bound=self._bound)
        before = self._walker.work
        x = self._walker.walk(self._cutoff, given.work)
        return Outcome(x, self._walker.work - before + CALL_WORK, bound=self._bound)

    def _account(self, walker: Walker) -> None:
        forest, (work, nodes) = self._forest, self._counted
        self._counted = walker.work, walker.nodes
        forest.work += (walker.work - work) * (not self._dropped)
        forest.nodes += walker.nodes - nodes
        forest.too_large |= walker.overflowed
        if not walker.busy:
            self.held = []

    def _share_out(self, walker: Walker, share: float) -> None:
        forest, now = self._forest, time.perf_counter()
        if share == 0:
            self.hand_back()
            return
        wanted = 2 * (len(forest.holders) - 1) - len(forest.queue) if share >= 0.5 else 0
        gifts = [gift for _ in range(wanted) if (gift := walker.give_away()) is not None]
        forest.queue[:0] = gifts
        if self._proof.setting.checkpoint is not None and (gifts or now - self._noted_at > SAVE_SECONDS / 2):
            self.held, self._noted_at = walker.open_subtrees(), now
