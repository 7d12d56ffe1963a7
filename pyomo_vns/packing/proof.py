"""The method of patterns as a whole: the root LP, and then dives in turn with the listing."""

import itertools
import math
from collections.abc import Generator, Iterator

import numpy as np

from .arrays import layout_of
from .columns import Columns
from .dives import dive
from .first_fit import first_fit
from .instance import Packing
from .layout import Layout
from .listing import choose_among, listed_patterns
from .master import patterns_in
from .params import PATTERNS
from .run import Run
from .worker import Findings

NOISE = 0.5  # on the choices of every dive but the first


class Patterns:
    """Column generation on one instance, which reports to some findings."""

    def __init__(self, findings: Findings, layout: Layout, run: Run, draws: np.random.Generator) -> None:
        self._findings = findings
        self._instance = findings.instance
        self._layout = layout
        self._run = run
        self._draws = draws
        self._columns = Columns(self._instance, layout)

    def root(self, effort: int = PATTERNS.dive_effort) -> Iterator[int]:
        """Solve the LP with at most this effort in the pricing, and raise the bound on the way."""
        findings = self._findings
        columns = self._columns
        columns.master.add(patterns_in(findings.best or first_fit(self._instance, self._layout)))
        for work in columns.relax(
            self._instance, lambda bound: self._instance.closes(bound, findings.loss), effort
        ):
            findings.tighten(columns.root.bound)
            yield work
        findings.tighten(columns.root.bound)

    def close_gap(self) -> Iterator[int]:
        """Dive again and again. After each dive, the root gets more effort, or the listing as much work."""
        listing: Iterator[int] = iter(())
        listed_at = None
        for turn in itertools.count():
            credit = yield from self.dive(NOISE * bool(turn))
            effort = PATTERNS.dive_effort + 1 + turn
            if self._columns.can_rise and effort <= PATTERNS.max_effort:
                yield from self.root(effort)
            gap = self._findings.loss, self._columns.root.bound
            if gap != listed_at and self._run.options.highs_assist:
                listed_at = gap
                listing = self._list()
            while credit > 0 and (work := next(listing, None)) is not None:
                credit -= work
                yield work

    def dive(self, noise: float) -> Generator[int, None, int]:
        """Make one dive with the patterns of the best packing among the columns, and return its work."""
        findings = self._findings
        master = self._columns.master
        master.add(patterns_in(findings.best or self._instance.nothing()))
        master.restrict(self._instance)
        yield from master.solve()
        master.trim()
        done = 0
        nearest = math.inf
        for step in dive(self._columns, self._layout, lambda: findings.cutoff, self._draws, noise):
            if isinstance(step, Packing):
                findings.offer(step)
                if (loss := self._instance.loss(step)) <= nearest:
                    nearest = loss
                    findings.hint = step
            else:
                done += step
                yield step
        findings.iterations += 1
        return done

    def _list(self) -> Iterator[int]:
        findings = self._findings
        instance = self._instance
        # With no packing yet, every one is below the cost of all bins and the loss of all profits.
        worst = instance.costs @ instance.available + instance.profits @ (instance.most - instance.least)
        cutoff = min(findings.cutoff, worst)
        before = self._columns.pricer.work
        patterns = listed_patterns(self._columns, cutoff)
        yield self._columns.pricer.work - before
        if patterns is not None:
            findings.tighten(
                (yield from choose_among(patterns, self._columns, cutoff, self._run, findings.offer))
            )
            yield 0


def pattern_steps(findings: Findings, layout: Layout, run: Run, draws: np.random.Generator) -> Iterator[int]:
    """The steps of the method, each of which yields its work."""
    if findings.instance.balance is not None:
        yield from _level_steps(findings, layout, run, draws)
        return
    patterns = Patterns(findings, layout, run, draws)
    yield from patterns.root()
    yield from patterns.close_gap()


def _level_steps(findings: Findings, layout: Layout, run: Run, draws: np.random.Generator) -> Iterator[int]:
    """The greatest load is at most a level if the items can be packed at that capacity."""
    instance = findings.instance
    assert instance.balance is not None
    while findings.best is None:
        yield from _try_level(findings, None, layout, run, draws, True)
    high = math.inf  # the LP refutes no level from here up
    while True:
        high = min(high, findings.cutoff)
        if instance.balance.loss_beyond(findings.bound) > high:
            yield from _try_level(findings, findings.cutoff, layout, run, draws, True)
            continue
        level = (findings.bound + high) / 2
        yield from _try_level(findings, level, layout, run, draws, False)
        if findings.bound <= level:
            high = level


def _try_level(
    findings: Findings,
    level: float | None,
    layout: Layout,
    run: Run,
    draws: np.random.Generator,
    to_the_end: bool,
) -> Iterator[int]:
    """Solve the LP at a level and dive once, or go on until it is settled. None is no limit on loads."""
    instance = findings.instance
    assert instance.balance is not None
    plain = Findings(instance.unbalanced() if level is None else instance.at_level(level))
    patterns = Patterns(plain, layout_of(plain.instance, layout), run, draws)
    rest = patterns.close_gap() if to_the_end else patterns.dive(0.0)
    for work in itertools.chain(patterns.root(), [0], rest):
        findings.offer(plain.best)
        is_refuted = plain.bound > instance.available.sum()
        if is_refuted:
            findings.tighten(math.inf if level is None else instance.balance.loss_beyond(level))
        findings.iterations += plain.iterations
        plain.iterations = 0
        yield work
        if is_refuted or plain.best is not None or (level is not None and findings.loss <= level):
            return
