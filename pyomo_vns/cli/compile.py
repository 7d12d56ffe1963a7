"""Compile every kernel into the cache, so that no later solve waits for it.

examples:
  pyomo-vns compile
  NUMBA_CACHE_DIR=/opt/kernels pyomo-vns compile

The cache serves only the kind of processor that made it. For an image that runs on others, set
NUMBA_CPU_NAME and NUMBA_CPU_FEATURES to what they all have, both here and when it runs.
"""

import argparse
import time

from .common import Exit


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `compile`, of which there are none."""


def run(arguments: argparse.Namespace) -> Exit:
    """Compile each search in turn, and say how long it took."""
    from ..engine.searches import SEARCHES
    from ..engine.warm_up import load_kernels  # these import numba
    from ..jit.cache import UNCACHED

    for search in (search for search in SEARCHES if search.sample and search.listed):
        began = time.perf_counter()
        if not UNCACHED:
            load_kernels([search], lambda _: None)
        if UNCACHED:
            raise OSError("no cache folder is writable, or its disk is full; set NUMBA_CACHE_DIR to another")
        print(f"{search.name}: ready in {time.perf_counter() - began:.1f} s", flush=True)
    return Exit.DONE
