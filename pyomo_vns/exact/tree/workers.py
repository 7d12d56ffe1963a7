"""The provers that explore the subtrees, one on each thread."""

import functools
import math
import time

from ...workers.protocol import MILLISECOND, NEXT_SLICE, Outcome, Request, Slice
from ...workers.search import SearchContext
from .depth_first import Columns, DepthFirstSearch, Subtree
from .params import PARAMS
from .pool import SubtreePool

CALL_WORK = MILLISECOND // 20  # stands for the Python around a slice
REPORT_SECONDS = 5.0
SAVE_SECONDS = 1.0


class Proof:
    """What the provers of a run share."""

    def __init__(self, context: SearchContext, by_count: bool) -> None:
        self.context = context
        presolved = context.reduction.presolved
        self.pool = SubtreePool(presolved, context.relaxation, by_count)
        self.delivered = False  # a closed proof does not end the run if a point in it could not be verified
        self._reported = self._saved = time.perf_counter()
        if (checkpoint := context.checkpoint) is not None:
            if saved := checkpoint.proof_of(presolved.digest):
                self.pool.resume(saved)
                context.log(f"Resuming {len(self.pool.queue)} open subtrees from {checkpoint.path}")
            checkpoint.follow(presolved.digest, self.pool.saved)
        context.at_end(self.pool.dismiss_holders)
        context.at_end(self._report)

    @functools.cached_property
    def columns(self) -> Columns:
        """The problem as the kernels read it, which all threads share."""
        return Columns.of(self.context.reduction.presolved)

    def request(self, done: int, left: float, first: bool) -> Request:
        """What it asks of a thread that has done this much. Only the `first` works on a hopeless proof."""
        pool = self.pool
        threads = self.context.threads
        if pool.closed:
            return Request() if self.delivered else NEXT_SLICE
        if pool.cutoff is None or pool.too_large:
            return Request()
        # A proof is worth little before the search has had time to find the optimum.
        affordable = (
            threads * PARAMS.share_in_reach * min(PARAMS.reach_ratio * done + PARAMS.first_reach, left)
        )
        if self.context.options.algorithm != "exact" and pool.work_left > affordable:
            return Request(PARAMS.hopeless_share if first else 0.0)
        early = done < PARAMS.early_part * min(pool.whole_work / threads, done + left)
        return Request(PARAMS.early_share if early else PARAMS.share_in_reach, proof_in_reach=True)

    def report_and_save(self) -> None:
        """Write a line of the log and the checkpoint, each if it is due."""
        now = time.perf_counter()
        if now - self._reported > REPORT_SECONDS:
            self._reported = now
            self._report()
        if self.context.checkpoint is not None and now - self._saved > SAVE_SECONDS:
            self.context.checkpoint.save()
            self._saved = time.perf_counter()

    def _report(self) -> None:
        pool = self.pool
        context = self.context
        if context.options.algorithm == "exact":
            bound = min(
                max(pool.bound, pool.needed - context.reduction.presolved.min_gain),
                context.relaxation.bound,
            )
            context.log(
                f"Tree: {pool.nodes:,} nodes, bound {context.reduction.bound_on_objective(bound):.12g}, "
                f"about {100 * pool.progress:.3g}% done"
            )


class TreeWorker:
    """One thread's part in a proof. It takes subtrees from the pool, and gives some back for idle threads."""

    def __init__(self, proof: Proof, first: bool) -> None:
        self._proof = proof
        self._pool = proof.pool
        self._first = first
        self._pool.holders.append(self)
        self.held: list[Subtree] = []
        self._search: DepthFirstSearch | None = None
        self._counted = 0, 0  # the search's work and nodes that the pool knows of
        self._dropped = False
        self._noted_at = 0.0
        self._cutoff = self._bound = math.inf

    def drop(self) -> None:
        """Forget the subtrees that it holds, since their pass is over."""
        self._dropped = True
        self.held = []

    def hand_back(self) -> None:
        """Return all its open subtrees to the pool."""
        if self.held and self._search is not None:
            self._account(self._search)
            self._pool.queue += self._search.open_subtrees()
            self.drop()

    def request(self, value: float, done: int, left: float) -> Request:
        """Take subtrees from the pool or give some to it, and ask for the proof's share."""
        pool = self._pool
        if self._search is not None:
            self._account(self._search)
        pool.advance(value)
        request = self._proof.request(done, left, self._first)
        if pool.queue and not self.held and request.share > 0:
            self._search = self._search or DepthFirstSearch(self._proof.columns)
            self._search.clear()
            count = 1 if request.proof_in_reach and len(pool.holders) > 1 else len(pool.queue)
            self._search.waiting = pool.queue[-count:]
            self._dropped = False
            self.held = pool.queue[-count:]
            del pool.queue[-count:]
        elif self.held and self._search is not None:
            self._share_out(self._search, request)
        self._cutoff = math.inf if pool.cutoff is None else pool.cutoff
        self._bound = pool.bound
        self._proof.report_and_save()
        return request._replace(ready=bool(self.held) or pool.closed)

    def run(self, given: Slice) -> Outcome:
        """Explore until the work is done or a better solution is found."""
        if self._search is None or self._bound == -math.inf:
            self._proof.delivered |= self._bound == -math.inf
            return Outcome(work=CALL_WORK, bound=self._bound)
        before = self._search.work
        x = self._search.explore(self._cutoff, given.work)
        return Outcome(x, self._search.work - before + CALL_WORK, bound=self._bound)

    def _account(self, tree: DepthFirstSearch) -> None:
        pool = self._pool
        (work, nodes) = self._counted
        self._counted = tree.work, tree.nodes
        pool.work += (tree.work - work) * (not self._dropped)
        pool.nodes += tree.nodes - nodes
        pool.too_large |= tree.overflowed
        if not tree.busy:
            self.held = []

    def _share_out(self, tree: DepthFirstSearch, request: Request) -> None:
        pool = self._pool
        now = time.perf_counter()
        if request.share == 0:
            self.hand_back()
            return
        wanted = 2 * (len(pool.holders) - 1) - len(pool.queue) if request.proof_in_reach else 0
        gifts = [gift for _ in range(wanted) if (gift := tree.give_away()) is not None]
        pool.queue[:0] = gifts
        if self._proof.context.checkpoint is not None and (gifts or now - self._noted_at > SAVE_SECONDS / 2):
            self.held = tree.open_subtrees()
            self._noted_at = now
