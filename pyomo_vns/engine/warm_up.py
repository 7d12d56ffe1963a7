"""The JIT warm-up: compiling the kernels, or loading them from disk, while the clock stands still."""

import functools
import gc
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from subprocess import DEVNULL
from typing import Any

import numpy as np
from numba.core import event

from ..jit.cache import UNCACHED
from ..jit.compiler import JIT_DISABLED
from ..jit.rng import new_rng
from ..lp.relaxation import surrogate
from ..options import Options, usable_cores
from ..presolve.formulation import formulate
from ..workers.protocol import MILLISECOND, Slice
from ..workers.search import RootContext, Search, SearchContext
from .clock import Clock
from .searches import SEARCHES

_LOCK = threading.Lock()


class _OnCompile(event.Listener):
    """Tells a function each time that numba starts to compile."""

    def __init__(self, notify: Callable[[bool], None]) -> None:
        self._notify = notify

    def on_start(self, _: Any) -> None:
        self._notify(not UNCACHED)

    def on_end(self, _: Any) -> None:
        pass


def saying_if_it_compiles(notify: Callable[[bool], None]) -> AbstractContextManager[Any]:
    """A block in which a function hears of each miss in the cache, and whether the result will be kept."""
    return event.install_listener("numba:compile", _OnCompile(notify))


def load_kernels(
    searches: Sequence[Search], on_compile: Callable[[bool], None], clock: Clock | None = None
) -> None:
    """Compile the kernels of these searches, or load them from the cache.

    `on_compile` hears of a miss in the cache, and whether what is compiled will be kept.
    """
    searches = [search for search in searches if search.sample and not JIT_DISABLED]
    others = [search for search in searches if search.compiled_by_helper]
    helpers: list[subprocess.Popen[bytes] | None] = []
    with _LOCK, ExitStack() as undo:

        def compiling(kept: bool) -> None:
            on_compile(kept)
            if not helpers:
                undo.enter_context((clock or Clock()).raising_ctrl_c())
                helpers.append(_compile_in_helper(others, undo) if kept and search not in others else None)
                if gc.isenabled():  # it would add a sixth to the time
                    gc.disable()
                    undo.callback(gc.enable)
                    undo.callback(gc.collect)  # now, and not on the run's clock

        with saying_if_it_compiles(compiling):
            for search in sorted(searches, key=others.__contains__):
                if search in others and helpers and helpers[0]:
                    helpers[0].wait()
                _warm_up(search)


def _compile_in_helper(searches: Sequence[Search], undo: ExitStack) -> "subprocess.Popen[bytes] | None":
    """A second process fills the cache for these. If it fails, this one compiles them too."""
    if not searches or usable_cores() < 2 or getattr(sys, "frozen", False) or not sys.executable:
        return None
    path = list(map(str, sys.path))
    names = [search.name for search in searches]
    code = f"import sys; sys.path[:] = {path!r}; import {__name__} as it; it.fill_cache({names!r})"
    try:
        helper = subprocess.Popen([sys.executable, "-c", code], stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
    except OSError:
        return None
    undo.enter_context(helper)
    undo.callback(helper.kill)  # after Ctrl-C
    return helper


def fill_cache(names: list[str]) -> None:
    """Compile the searches of these names. The helper process calls this."""
    load_kernels([search for search in SEARCHES if search.name in names], lambda kept: None)


@functools.cache
def _warm_up(search: Search) -> None:
    formulation = None if search.sample is None else formulate(search.sample(), Options())
    if formulation is None or formulation.presolved is None:
        return
    lp = surrogate(formulation.presolved.linear)
    context = SearchContext(formulation=formulation, lp=lp)
    list(search.root_heuristic(RootContext(formulation.presolved, lp, lambda: -np.inf)))
    given = Slice(None, -np.inf, work=MILLISECOND // 10, iterations=1)
    search.warm_up(formulation.presolved)
    for factory in search.factories(context):
        factory(new_rng(0)).worker.run(given)
    for prover in search.provers(context).values():
        prover.request(given.value, 0, np.inf)
        for _ in range(2):
            prover.run(given)
