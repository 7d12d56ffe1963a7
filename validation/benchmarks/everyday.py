"""Reading a large table, and solving small models in a loop. Unix only."""

import gc
import statistics
import tempfile
import threading
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pyomo.environ as pyo

from pyomo_vns import generate
from pyomo_vns.formats.generators import orlib_lines

from ..plumbing.bench import Bench, show
from ..plumbing.processes import in_new_process


def large_table(_: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        plain, table = Path(folder) / "plain.dat", Path(folder) / "table.csv"
        write_both(str(plain), str(table))
        code = "began = time.perf_counter(); vns.read({!r})"
        rounds = [
            [
                in_new_process(code.format(str(path)), "time.perf_counter() - began")[1:]
                for path in (plain, table)
            ]
            for _ in range(3)
        ]
    figures = zip(("plain numbers", "CSV"), np.median(rounds, axis=0), strict=True)
    show(
        ["30x100,000", "s", "peak MB"],
        ([name, f"{seconds:.2f}", f"{peak:.0f}"] for name, (peak, seconds) in figures),
    )


def write_both(plain: str, table: str) -> None:
    problem = generate(100_000, 30)
    Path(plain).write_text("".join(orlib_lines(problem)))
    cells = np.column_stack([problem.profits, problem.weights.toarray().T]).astype(int).tolist()
    lines = [
        ["name", "profit", *(f"r{row}" for row in range(30))],
        *([f"item {k}", *row] for k, row in enumerate(cells)),
    ]
    lines.append(["capacity", "", *problem.capacities.astype(int)])
    Path(table).write_text("".join(",".join(map(str, line)) + "\n" for line in lines))


def loops(_: Bench) -> None:
    """As in column generation: new prices, then a solve. The two solvers take turns."""
    problem, random = generate(30, 2), np.random.default_rng(0)
    model = pyo.ConcreteModel()
    model.x, model.price = (
        pyo.Var(range(30), domain=pyo.Binary),
        pyo.Param(range(30), mutable=True, default=1),
    )
    model.goal = pyo.Objective(expr=pyo.sum_product(model.price, model.x), sense=pyo.maximize)
    model.rows = pyo.ConstraintList()
    for weights, capacity in zip(
        problem.weights.toarray().tolist(), problem.capacities.tolist(), strict=True
    ):
        model.rows.add(sum(weight * model.x[item] for item, weight in enumerate(weights)) <= capacity)
    solvers = {name: pyo.SolverFactory(name) for name in ("vns_mkp", "appsi_highs")}

    def timed(name: str) -> float:
        began = time.perf_counter()
        pyo.assert_optimal_termination(solvers[name].solve(model))
        return time.perf_counter() - began

    def round_of(names: list[str]) -> list[float]:
        model.price.store_values(dict(enumerate((problem.profits * random.uniform(0.8, 1.2, 30)).tolist())))
        return list(map(timed, names))

    times = zip(*(round_of(list(solvers)) for _ in range(100)), strict=True)
    show(
        ["30 items, 2 rows", "median ms"],
        ([name, f"{1000 * statistics.median(own):.1f}"] for name, own in zip(solvers, times, strict=True)),
    )
    tracemalloc.start()
    held = []
    for count in (50, 1000):
        for _ in range(count):
            round_of(["vns_mkp"])
        gc.collect()
        held.append((tracemalloc.get_traced_memory()[0], threading.active_count()))
    print(f"1,000 solves add {(held[1][0] - held[0][0]) / 1e3:.0f} kB and {held[1][1] - held[0][1]} threads")


PARTS = [large_table, loops]
