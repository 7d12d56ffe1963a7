"""Seeded small problems of every awkward kind, held against brute force or a planted solution."""

import argparse
import functools
import logging
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

from ..generators.planted import check_pinched, check_planted
from ..generators.small_arrays import check_arrays
from ..generators.small_logic import check_logic
from ..generators.small_mixed import check_mixed
from ..generators.small_pairs import check_pairs
from ..generators.small_rewritten import check_rewritten
from ..generators.small_typed import check_typed
from ..plumbing.bench import Bench


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--count", type=int, help="of problems; by default as many as the manual states")


def _by_either_way(check: Callable[[int], tuple[str, list[str]]], seed: int) -> tuple[str, list[str]]:
    """Half of the problems skip the enumeration, which would leave the compiled searches nothing to do."""
    if seed // 7 % 2:
        return check(seed)
    with mock.patch("pyomo_vns.engine.small.solve_small", return_value=None):
        return check(seed)


def _part(check: Callable[[int], tuple[str, list[str]]], count: int) -> Callable[[Bench], None]:
    def part(bench: Bench) -> None:
        statuses, faulty = Counter(), 0
        with ProcessPoolExecutor(initializer=logging.disable) as pool:
            seeds = range(bench.arguments.count or count)
            for seed, (status, faults) in enumerate(
                pool.map(functools.partial(_by_either_way, check), seeds, chunksize=100)
            ):
                statuses[str(status)] += 1
                faulty += bool(faults)
                if faults or status not in (
                    "optimal",
                    "infeasible",
                    "unbounded",
                    "cut short",
                    "read",
                    "refused",
                ):
                    print(f"{check.__name__}({seed}): {status} {faults}", flush=True)
        print(f"{len(seeds)} problems, {dict(statuses)}; {faulty} with a fault")
        if faulty:
            raise SystemExit(1)

    part.__name__ = check.__name__.removeprefix("check_")
    return part


def check_limits(seed: int) -> tuple[str, list[str]]:
    from ..generators import small_tables  # which needs the extras for tables

    return small_tables.check_limits(seed)


def check_clutter(seed: int) -> tuple[str, list[str]]:
    from ..generators import small_tables

    return small_tables.check_clutter(seed)


PARTS = [
    _part(check_arrays, 3000),
    _part(check_mixed, 1000),
    _part(check_logic, 1000),
    _part(check_pairs, 1000),
    _part(check_rewritten, 400),
    _part(check_limits, 2000),
    _part(check_clutter, 10_000),
    _part(check_typed, 200_000),
    _part(check_planted, 200_000),
    _part(check_pinched, 50_000),
]
