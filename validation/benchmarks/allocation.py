"""Allocation from arrays, beside HiGHS and CP-SAT, and from Parquet on Dask. Unix only."""

import argparse
import os
import signal
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from pyomo_vns import allocate
from pyomo_vns.allocation.partitions import local_client

from ..generators import offers
from ..plumbing import large_solvers
from ..plumbing.bench import SEEDS, THREADS, Bench, show
from ..plumbing.processes import in_new_process
from ..plumbing.solvers import directly

# The problem comes from a file, so that its generator adds nothing to the peak memory.
_MAKE = """
import pickle
from validation.generators.offers import campaign, tied
pickle.dump({}, open({!r}, "wb"), 5)
"""
_SOLVE = """
import pickle
from validation.generators.offers import campaign
from validation.plumbing.solvers import load_kernels
load_kernels()
vns.solve(campaign(2000), time_limit=0.1)
problem = pickle.load(open({!r}, "rb"))
before = peak()
def run(seed):
    result = vns.solve(problem, time_limit={}, seed=seed, threads=2)
    first = next((point.time for point in result.history if point.objective), float("inf"))
    return float("inf") if result.x is None else result.gap, first, result.runtime
runs = list(map(run, range(3)))
"""


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--millions", type=int, nargs="+", default=[10, 30, 100], help="of rows on Dask")


def arrays(_: Bench) -> None:
    """The worst of three seeds."""
    rows = []
    for model, seconds in (
        ("campaign(20_000)", 1), ("campaign(200_000)", 4), ("campaign(1_000_000)", 15),
        ("tied(200_000, 1)", 4), ("tied(200_000, 50)", 4), ("tied(200_000, 50)", 6),
        ("vns.generate(1_000_000, 30)", 15),
    ):  # fmt: skip
        with tempfile.TemporaryDirectory() as folder:
            in_new_process(_MAKE.format(model, path := f"{folder}/problem"))
            _, peak, before, items, *runs = in_new_process(
                _SOLVE.format(path, seconds), "before, problem.n, *runs"
            )
        gap, first, took = np.max(runs, axis=0)
        rows.append(
            [
                model,
                f"{items:,}",
                seconds,
                f"{first:.1f}",
                f"{took:.1f}",
                f"{100 * gap:.6f}",
                f"{peak - before:.0f}",
            ]
        )
    show(["model", "items", "limit s", "first solution s", "took s", "gap %", "MB above the input"], rows)


def peers(bench: Bench) -> None:
    """Runs of 10 s: the worst of our seeds, and one of each other solver. A gap is to our bound."""
    problems = [offers.campaign(customers) for customers in (2000, 20_000, 200_000)]
    ours = [bench.run("allocation-pyomo-vns", [one], directly, SEEDS, time_limit=10) for one in problems]
    runs = [[min(seeds, key=lambda run: (run.objective or 0, -run.runtime)) for seeds in ours]]
    solvers = {"HiGHS": large_solvers.highs, "CP-SAT": large_solvers.cp_sat}
    runs += [
        bench.run(f"allocation-{name}", problems, solver, time_limit=10) for name, solver in solvers.items()
    ]
    rows = [
        [f"{problem.n:,}"]
        + [
            ("none" if one.objective is None else f"{100 * (1 - one.objective / own[0].bound):.5f}")
            + f" in {one.runtime:.0f} s"
            for one in own
        ]
        for problem, *own in zip(problems, *runs, strict=True)
    ]
    show(["gap % with so many items", "pyomo-vns", *solvers], rows)


def _write_table(folder: Path, millions: int) -> None:
    """The rows of a customer are spread over ten files."""
    import pyarrow
    from pyarrow import parquet

    for block in range(millions // 10):
        table = pyarrow.table(offers.candidates(1_000_000, block, first=1_000_000 * block))
        for piece in range(10):
            parquet.write_table(
                table.slice(1_000_000 * piece, 1_000_000), folder / f"{piece}-{block}.parquet"
            )


def _on_cluster(folder: Path, millions: int, kills: bool) -> list[object]:
    with local_client(processes=True, n_workers=2, threads_per_worker=1, memory_limit="2GB") as client:
        stamps, began = [], time.perf_counter()

        class Log:
            def write(self, line: str) -> None:
                if "pass " in line:
                    stamps.append(time.perf_counter() - began)
                    if kills and len(stamps) == 2:
                        threading.Timer(
                            0.2, os.kill, (min(client.run(os.getpid).values()), signal.SIGKILL)
                        ).start()

            def flush(self) -> None:
                pass

        plan = allocate(
            folder / "table",
            profit="value",
            limits=offers.limits(100_000 * millions),
            threads=THREADS,
            tee=Log(),
        )
        plan.write(folder / "chosen.parquet")
        took, name = time.perf_counter() - began, f"{millions} million" + ", a worker killed" * kills
    return [
        name,
        f"{took:.0f}",
        f"{stamps[0]:.0f}",
        len(stamps),
        f"{np.median(np.diff(stamps)):.1f}",
        f"{plan.objective:.0f}",
        f"{100 * plan.gap:.7f}",
    ]


def cluster(bench: Bench) -> None:
    """Two workers with one thread and 2 GB each. The time includes writing the chosen rows."""
    rows = []
    for millions in bench.arguments.millions:
        with tempfile.TemporaryDirectory() as name:
            (table := Path(name) / "table").mkdir()
            _write_table(table, millions)
            rows += [
                _on_cluster(Path(name), millions, kills) for kills in (False, True)[: 1 + (millions == 10)]
            ]
    show(["rows", "s", "to the first prices", "passes for prices", "s for each", "objective", "gap %"], rows)


PARTS = [arrays, peers, cluster]
