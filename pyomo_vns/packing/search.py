"""The variable neighbourhood search: it empties bins, and has the ejection search repack what they held."""

import math
from collections.abc import Iterator

import numpy as np

from ..jit.arrays import as_record
from ..workers.draws import draw_from
from ..workers.protocol import MILLISECOND
from .bins import NONE
from .ejection import eject, fill_slots
from .instance import Packing
from .layout import Layout
from .levelling import level
from .params import SEARCH
from .pouring import poured
from .shakes import Target, emptied, shake
from .states import bins_of, ejection_of, levelling_of, packing_in
from .worker import Findings

ATTEMPT_WORK = 900_000  # nanoseconds for the Python of an attempt
UNIT_WORK = 150  # further, for each unit
BURST = MILLISECOND  # between two pauses
NOISE = 0.5  # on the loads by which bins are emptied, after a failure
LEVELLING_PATIENCE = 30  # bursts with no gain, after which it begins anew


class Search:
    """One thread's search. Its steps are a generator, which yields the work of each."""

    def __init__(self, findings: Findings, layout: Layout, rng: np.ndarray) -> None:
        self._findings = findings
        self._instance = findings.instance
        self._layout = layout
        self._rng = rng
        self._draws = np.random.default_rng(rng)
        self._params = as_record(SEARCH)
        self._setup_work = ATTEMPT_WORK + UNIT_WORK * int(self._instance.most.sum())

    def steps(self, start: Packing) -> Iterator[int]:
        """Search from a first packing, which may lack some units."""
        findings = self._findings
        instance = self._instance
        has_one_target = np.count_nonzero(instance.costs) == 1 and (instance.least == instance.most).all()
        mix = poured(instance).mix if np.count_nonzero(instance.costs) > 1 else instance.available
        noise = 0.0
        while True:
            base = findings.take_hint() or findings.best or start
            loss = findings.loss
            if instance.balance is not None and findings.best is not None:
                yield from self._level(base)
            elif (
                (target := shake(instance, base, loss, mix, self._draws)) is not None
                and target.counts.any()
                and target.wanted.any()
            ):
                (patience,) = draw_from(
                    self._draws,
                    SEARCH.long_patience if has_one_target or loss == math.inf else SEARCH.patience,
                )
                yield from self._attempt(
                    emptied(instance, base, target, noise, self._draws), target, patience
                )
                noise = NOISE * (findings.loss == loss)
            findings.iterations += 1
            yield self._setup_work

    def _attempt(self, packing: Packing, target: Target, patience: float) -> Iterator[int]:
        """Try to pack a target. It gives up after so many steps, or once another worker has done as well."""
        instance = self._instance
        bins = bins_of(instance, packing, target.counts, target.wanted)
        state = ejection_of(instance, bins, draw_from(self._draws, SEARCH.growth)[0])
        fill_slots(self._layout, bins, state, self._params, self._rng)
        loss = self._findings.loss
        step = 0
        end = int(patience) + int((target.wanted - packing.placed).sum())
        while bins.first[-1] != NONE and step < end and self._findings.loss == loss:
            step, work = eject(self._layout, bins, state, self._params, self._rng, step, end, BURST)
            yield work
        self._findings.offer(packing_in(instance, bins))

    def _level(self, base: Packing) -> Iterator[int]:
        """Even out the loads, until that has long brought nothing."""
        instance = self._instance
        bins = bins_of(instance, base, instance.available, instance.most)
        state = levelling_of(instance, bins)
        failures = 0
        while len(bins.kinds) > 1 and failures < LEVELLING_PATIENCE:
            before = state.losses.max()
            yield level(self._layout, bins, state, self._rng, max(BURST, self._setup_work))
            failures += 1
            if state.losses.max() < before:
                failures = 0
                self._findings.offer(packing_in(instance, bins))
                yield self._setup_work
