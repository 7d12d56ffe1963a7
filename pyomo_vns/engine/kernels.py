"""Compiling the kernels, or loading them from disk, before the clock counts them."""

import functools
import threading
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numba.core import event

from ..kernel.halt import new_halt
from ..kernel.jit import UNCACHED
from ..kernel.rng import new_rng
from ..options import Options
from ..reduce.model import model_of
from ..reduce.relax import surrogate
from ..search.worker import MILLISECOND, Opening, Search, Setting, Slice

_LOCK = threading.Lock()


class _OnCompile(event.Listener):
    def __init__(self, notify: Callable[[bool], None]) -> None:
        self._notify = notify

    def on_start(self, _: Any) -> None:
        self._notify(not UNCACHED)

    def on_end(self, _: Any) -> None:
        pass


def load_kernels(searches: Sequence[Search], on_compile: Callable[[bool], None]) -> None:
    """`on_compile` hears of a miss in the cache, and whether what is compiled will be kept."""
    with _LOCK, event.install_listener("numba:compile", _OnCompile(on_compile)):
        for search in searches:
            _rehearse(search)


@functools.cache
def _rehearse(search: Search) -> None:
    model = None if search.sample is None else model_of(search.sample(), Options())
    if model is None or model.program is None:
        return
    lp = surrogate(model.program)
    setting = Setting(
        model, lp, Options(), 1, surrogate, new_halt(), lambda: np.inf, _ignore, _ignore, _ignore
    )
    list(search.opening(Opening(model.program, lp, lambda: -np.inf)))
    given = Slice(None, -np.inf, work=MILLISECOND // 10, iterations=1)
    for recipe in search.recipes(setting):
        recipe(new_rng(0)).worker.run(given)
    for prover in search.provers(setting).values():
        prover.request(given.value, 0, np.inf)
        for _ in range(2):
            prover.run(given)


def _ignore(_: object) -> None:
    pass
