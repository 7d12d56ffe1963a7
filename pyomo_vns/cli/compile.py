"""Compile every kernel into the cache, so that no later solve waits for it.

examples:
  pyomo-vns compile
  NUMBA_CACHE_DIR=/opt/kernels pyomo-vns compile

The cache serves only the kind of processor that made it. For an image that runs on others, set
NUMBA_CPU_NAME and NUMBA_CPU_FEATURES to what they all have, both here and when it runs.
"""

import argparse
import functools
import time
from collections.abc import Callable

from .common import Exit


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `compile`, of which there are none."""


def run(arguments: argparse.Namespace) -> Exit:
    """Compile each search in turn, and say how long it took."""
    # These import numba.
    from ..allocation import search as allocation
    from ..engine.searches import SEARCHES
    from ..engine.warm_up import load_kernels
    from ..jit.cache import UNCACHED
    from ..packing import team

    searches = [search for search in SEARCHES if search.sample and search.listed]
    steps: dict[str, Callable[[], None]] = {
        search.name: functools.partial(load_kernels, [search], lambda _: None) for search in searches
    }
    for name, step in (steps | {"allocation": allocation.warm_up, "packing": team.warm_up}).items():
        began = time.perf_counter()
        if not UNCACHED:
            step()
        if UNCACHED:
            raise OSError("no cache folder is writable, or its disk is full; set NUMBA_CACHE_DIR to another")
        print(f"{name}: ready in {time.perf_counter() - began:.1f} s", flush=True)
    return Exit.DONE
