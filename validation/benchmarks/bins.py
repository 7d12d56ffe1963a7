"""Bin packing, cutting stock and placement, from lists and from textbook models, at default options."""

import argparse
import csv
import dataclasses
import json
import statistics
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

import pyomo_vns
from pyomo_vns import Problem
from pyomo_vns.packing import proof, team
from pyomo_vns.packing.recognition.recognise import recognise
from pyomo_vns.packing.sources import Reading, read_order
from pyomo_vns.problem import rows_of

from ..generators import packings
from ..generators.packings import INF, Order, textbook
from ..plumbing import large_solvers
from ..plumbing.bench import ROOT, SEEDS, Bench, show
from ..plumbing.processes import in_new_process
from ..plumbing.solvers import directly

SECONDS = {"packing": 5, "cutting": 5, "vector": 10, "conflicts": 10}
MAX_MODEL = 6_000_000  # nonzeros of a textbook model that is built
SHAPES = {
    "parcels-120": (packings.parcels, 120),
    "parcels-1000": (packings.parcels, 1000),
    "triplets-60": (packings.triplets, 20),
    "triplets-249": (packings.triplets, 83),
    "rolls-15": (packings.rolls, 15, 25),
    "rolls-60": (packings.rolls, 60, 60),
    "vectors-100x2": (packings.vectors, 100, 2),
    "vectors-250x5": (packings.vectors, 250, 5),
    "conflicts-120": (packings.conflicts, 120, 0.3),
    "hosts-60": (packings.hosts, 60),
    "hosts-400": (packings.hosts, 400),
    "makespan-40": (packings.makespan, 40, 8),
    "makespan-300": (packings.makespan, 300, 75),
}


class Listed(NamedTuple):
    name: str
    folder: str
    is_held_out: bool
    best: int
    order: Order
    file: Path | None  # if only the file can state the instance, which is then not shuffled

    def pack(self, **options) -> pyomo_vns.Packed:
        return self.order.pack(**options) if self.file is None else pyomo_vns.pack(self.file, **options)


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--python", help="an interpreter that has PackingSolver")
    parser.add_argument("--seed", type=int, default=0, help="of the shuffle and of the search")


def _listed(bench: Bench) -> Iterator[Listed]:
    """The public instances with their items shuffled. Every second one was held out from tuning."""
    rows = csv.DictReader((bench.data / "bins" / "best.csv").read_text().splitlines())
    for place, row in enumerate(rows):
        path = bench.data / "bins" / row["file"]
        read = read_order(path, None, Reading(), None)
        mixed = np.random.default_rng(bench.arguments.seed).permutation(len(read.sizes))
        apart = np.argsort(mixed)[np.array(read.apart, int)].tolist()
        order = Order(read.sizes[mixed], read.capacities, read.units[mixed], np.array([INF]), apart=apart)
        folder, name = row["file"].split("/")
        file = None if read.allowed is None else path
        yield Listed(name.rpartition(".")[0], folder, place % 2 == 1, int(row["best"]), order, file)


def _report(runs: list[tuple[Listed, float | None, bool, float]]) -> None:
    """Each run has its value, whether that is proven, and its seconds."""
    rows = []
    for folders in (("packing", "cutting"), ("vector",), ("conflicts",)):
        for half, is_held_out in (("tuned on", False), ("held out", True)):
            if own := [run for run in runs if run[0].folder in folders and run[0].is_held_out == is_held_out]:
                excess = [100 * ((value or INF) / one.best - 1) for one, value, _, _ in own]
                counts = len(own), sum(share <= 0 for share in excess), sum(run[2] for run in own)
                seconds = statistics.median(run[3] for run in own)
                rows.append([" and ".join(folders), half, *counts, f"{max(excess):.1f}", f"{seconds:.2f}"])
    show(["set", "half", "files", "at the listed value", "proven", "worst excess %", "median s"], rows)
    print(
        "not at the listed value:",
        {one.name: (value, one.best) for one, value, _, _ in runs if value != one.best},
    )


def lists(bench: Bench) -> None:
    """The public files, through `pack`."""
    runs = []
    for one in _listed(bench):
        packed = one.pack(time_limit=SECONDS[one.folder], seed=bench.arguments.seed)
        runs.append((one, packed.objective, packed.status == "optimal", packed.runtime))
    _report(runs)


def _model(order: Order) -> Problem | None:
    """The textbook model with as many bins as first fit needs, unless it is too large."""
    bins = len(order.pack(max_iterations=0).bins)
    size = bins * (order.sizes.size + len(order.sizes) + 2 * len(order.apart))
    return textbook(dataclasses.replace(order, available=np.array([bins]))) if size <= MAX_MODEL else None


def models(bench: Bench) -> None:
    """The same files as textbook models."""
    runs = []
    starts = []
    for one in _listed(bench):
        if one.file is None and (problem := _model(one.order)) is not None:
            result = pyomo_vns.solve(problem, time_limit=SECONDS[one.folder], seed=bench.arguments.seed)
            runs.append((one, result.objective, result.status == "optimal", result.runtime))
            began = time.perf_counter()
            recognise(problem, rows_of(problem, None))
            first = next(point.time for point in result.history if point.objective is not None)
            starts.append((problem.weights.nnz, one.name, time.perf_counter() - began, first))
    _report(runs)
    rows = [
        [name, f"{size:,}", f"{seconds:.2f}", f"{first:.2f}"]
        for size, name, seconds, first in sorted(starts)[-8:]
    ]
    show(["model", "nonzeros", "recognised after, s", "first packing after, s"], rows)


def packing_solver(bench: Bench) -> None:
    """PackingSolver on the files with one resource."""
    command = [bench.arguments.python, "-P", ROOT / "validation" / "plumbing" / "packing_solver.py"]
    runs = []
    for one in (one for one in _listed(bench) if one.folder in ("packing", "cutting")):
        sizes, places = np.unique(one.order.sizes[:, 0].astype(int), return_inverse=True)
        quantities = np.bincount(places, one.order.quantities).astype(int)
        given = json.dumps(
            [sizes.tolist(), quantities.tolist(), int(one.order.capacities[0, 0]), SECONDS[one.folder]]
        )
        runs.append((one, *json.loads(subprocess.check_output(command, input=given, text=True))))
    _report(runs)


def _shape(name: str, seed: int) -> Problem:
    make, *arguments = SHAPES[name]
    problem = textbook(make(*arguments, seed), seed=seed)
    problem.name = name
    return problem


def beside_peers(bench: Bench) -> None:
    """Generated textbook models: three seeds of ours, and one run of each other solver."""
    problems = [_shape(name, 2) for name in SHAPES]
    ours = bench.run("bins-ours", problems, directly, SEEDS, time_limit=3)
    peers = {
        "HiGHS": (large_solvers.highs, 1),
        "SCIP": (large_solvers.scip, 2),
        "CP-SAT": (large_solvers.cp_sat, 1),
    }
    theirs = [
        bench.run(f"bins-{name}", problems, peer, jobs=jobs, time_limit=3)
        for name, (peer, jobs) in peers.items()
    ]
    rows = []
    for problem, *others in zip(problems, *theirs, strict=True):
        own = [run for run in ours if run.instance == problem.name]
        values = sorted({f"{run.objective:.0f}" for run in own})
        figures = " to ".join(sorted({values[0], values[-1]})), f"{min(run.bound for run in own):.0f}"
        seconds = f"{max(run.runtime for run in own):.2f}"
        rows.append(
            [
                problem.name,
                *figures,
                seconds,
                *("none" if run.objective is None else f"{run.objective:.0f}" for run in others),
            ]
        )
    show(["3 s", "pyomo-vns", "its bound", "longest run, s", *peers], rows)


_SCALE = """
import numpy as np
from validation.generators.packings import *
order = {order}
order.available = np.full(len(order.capacities), INF)
vns.pack([2, 3], 4)
packed = order.pack(time_limit=10, seed={seed})
"""


def scale(bench: Bench) -> None:
    """Large orders at 10 s. The worst of two seeds."""
    orders = {
        "50,000 pieces of 200 lengths": "pieces(200, 250, {seed})",
        "500,000 pieces of 2,000 lengths": "pieces(2000, 250, {seed})",
        "5,000 services, 3 resources": "vectors(5000, 3, {seed})",
        "50,000 services, 3 resources": "vectors(50000, 3, {seed})",
        "5,000 replicas, 3 resources, 3 kinds": "hosts(5000, {seed}, True)",
    }
    rows = []
    for name, order in orders.items():
        codes = (_SCALE.format(order=order.format(seed=seed), seed=seed) for seed in range(2))
        _, memory, gap, seconds = np.max(
            [in_new_process(code, "100 * packed.gap, packed.runtime") for code in codes], axis=0
        )
        rows.append([name, f"{gap:.2f}", f"{seconds:.1f}", f"{memory:.0f}"])
    show(["order", "gap to the bound %", "took s", "peak MB"], rows)


def parts(bench: Bench) -> None:
    """Each method left out in turn, at 1 s, on every third public file."""
    chosen = list(_listed(bench))[::3]
    variants = {
        "all methods": mock.patch.object(team, "PATTERNS", team.PATTERNS),
        "no column generation": mock.patch.object(
            team, "PATTERNS", dataclasses.replace(team.PATTERNS, max_items=0)
        ),
        "no repacking": mock.patch.object(team, "SEARCH", dataclasses.replace(team.SEARCH, max_units=0)),
    }
    rows = []
    for name, variant in variants.items():
        with variant:
            runs = [(one.pack(time_limit=1), one.best) for one in chosen]
        counts = (
            sum(run.objective <= best for run, best in runs),
            sum(run.status == "optimal" for run, _ in runs),
        )
        rows.append([name, *counts, f"{sum(max(run.objective - best, 0) for run, best in runs):.0f}"])
    show([f"1 s, {len(chosen)} files", "at the listed value", "proven", "bins too many"], rows)


def listing(bench: Bench) -> None:
    """The files with one resource at 5 s, with and without the list of the patterns that could still gain."""
    chosen = [one for one in _listed(bench) if one.folder in ("packing", "cutting")]
    rows = []
    for name, lister in (("with listing", proof.listed_patterns), ("without", lambda *_: None)):
        with mock.patch.object(proof, "listed_patterns", lister):
            runs = [(one.pack(time_limit=5), one.best) for one in chosen]
        optima = sum(run.objective == best for run, best in runs)
        rows.append([name, optima, sum(run.status == "optimal" for run, _ in runs)])
    show([f"5 s, {len(chosen)} files", "optima", "proven"], rows)


def pooling(bench: Bench) -> None:
    """Multiple knapsacks at 1 s, with and without pooling."""
    rows = []
    for items, bins in ((100, 10), (200, 20), (1000, 10), (300, 60)):
        gaps = []
        for seed in range(4):
            random = np.random.default_rng(seed)
            sizes, profits = random.integers(10, 1001, (2, items))
            rooms = np.floor(sizes.sum() / 2 * random.dirichlet(np.full(bins, 5)))
            values = []
            for suits in (team.suits_pooling, lambda _: False):
                with mock.patch.object(team, "suits_pooling", suits):
                    values.append(
                        pyomo_vns.pack(sizes, rooms, available=1, profits=profits, time_limit=1).objective
                    )
            gaps.append(100 * (1 - np.array(values) / max(values)))
        rows.append([f"{items} items, {bins} knapsacks", *(f"{gap:.4f}" for gap in np.mean(gaps, axis=0))])
    show(["mean gap % to the better, 1 s", "with pooling", "without"], rows)


PARTS = [lists, models, packing_solver, beside_peers, scale, parts, listing, pooling]
