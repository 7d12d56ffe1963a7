"""Compiling the kernels, or loading them from disk, before the clock counts them."""

import functools
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numba.core import event
from scipy import sparse

from ..options import Options
from ..search.chain_worker import ChainWorker, model_of
from ..search.classic.worker import ClassicWorker, knapsack_of
from ..search.core.state import Tuning
from ..search.core.worker import CoreWorker, restrictions
from ..search.greedy import greedy
from ..search.halt import new_halt
from ..search.jit import UNCACHED
from ..search.program import Program, Relaxation
from ..search.prover import Prover
from ..search.rng import new_rng
from ..search.worker import Slice, Worker

_LOCK = threading.Lock()


class _OnCompile(event.Listener):
    def __init__(self, notify: Callable[[bool], None]) -> None:
        self._notify = notify

    def on_start(self, _: Any) -> None:
        self._notify(not UNCACHED)

    def on_end(self, _: Any) -> None:
        pass


def load_kernels(search: str, on_compile: Callable[[bool], None]) -> None:
    """Make ready the kernels of "core", "chains" or "classic". `on_compile` hears of a miss in the cache."""
    with _LOCK, event.install_listener("numba:compile", _OnCompile(on_compile)):
        _rehearse(search)


@functools.cache
def _rehearse(search: str) -> None:
    program = Program(np.array([2.0, 3.0]), sparse.csr_array([[2.0, 2.0]]), np.array([3.0]), 1.0, True)
    relaxation = Relaxation.at(program, np.ones(1))
    rng, halt = new_rng(0), new_halt()
    workers: list[Worker]
    if search == "classic":
        workers = [ClassicWorker(knapsack_of(program), Options(), rng, halt)]
    elif search == "chains":
        workers = [ChainWorker(program, relaxation, model_of(program, relaxation), rng, halt)]
    else:
        greedy(program, relaxation.duals)
        workers = [
            CoreWorker(restrictions(program, relaxation, Tuning())[0], rng, halt),
            Prover(program, relaxation),
        ]
    for worker in workers:
        worker.run(Slice(None, -np.inf, work=1, iterations=1))
