"""Compiling the kernels, or loading them from disk, before the clock counts them."""

import functools
import gc
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from subprocess import DEVNULL
from typing import Any

import numpy as np
from numba.core import event

from ..kernel.halt import new_halt
from ..kernel.jit import UNCACHED
from ..kernel.rng import new_rng
from ..options import Options, usable_cores
from ..reduce.model import model_of
from ..reduce.relax import surrogate
from ..search.worker import MILLISECOND, Opening, Search, Setting, Slice
from ..stop import Stop
from .searches import SEARCHES

_LOCK = threading.Lock()


class _OnCompile(event.Listener):
    def __init__(self, notify: Callable[[bool], None]) -> None:
        self._notify = notify

    def on_start(self, _: Any) -> None:
        self._notify(not UNCACHED)

    def on_end(self, _: Any) -> None:
        pass


def load_kernels(
    searches: Sequence[Search], on_compile: Callable[[bool], None], stop: Stop | None = None
) -> None:
    """`on_compile` hears of a miss in the cache, and whether what is compiled will be kept."""
    searches = [search for search in searches if search.sample]
    others = [search for search in searches if search.compiled_aside]
    helpers: list[subprocess.Popen[bytes] | None] = []
    with _LOCK, ExitStack() as undo:

        def compiling(kept: bool) -> None:
            on_compile(kept)
            if not helpers:
                undo.enter_context((stop or Stop()).at_once())
                helpers.append(_compile_aside(others, undo) if kept and search not in others else None)
                if gc.isenabled():  # it would add a sixth to the time
                    gc.disable()
                    undo.callback(gc.enable)
                    undo.callback(gc.collect)  # now, and not on the run's clock

        with event.install_listener("numba:compile", _OnCompile(compiling)):
            for search in sorted(searches, key=others.__contains__):
                if search in others and helpers and helpers[0]:
                    helpers[0].wait()
                _rehearse(search)


def _compile_aside(searches: Sequence[Search], undo: ExitStack) -> "subprocess.Popen[bytes] | None":
    """A second process fills the cache for these. If it fails, this one compiles them too."""
    if not searches or usable_cores() < 2 or getattr(sys, "frozen", False) or not sys.executable:
        return None
    path, names = list(map(str, sys.path)), [search.name for search in searches]
    code = f"import sys; sys.path[:] = {path!r}; import {__name__} as kernels; kernels.fill_cache({names!r})"
    try:
        helper = subprocess.Popen([sys.executable, "-c", code], stdin=DEVNULL, stdout=DEVNULL, stderr=DEVNULL)
    except OSError:
        return None
    undo.enter_context(helper)
    undo.callback(helper.kill)  # after Ctrl-C
    return helper


def fill_cache(names: list[str]) -> None:
    load_kernels([search for search in SEARCHES if search.name in names], _ignore)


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
