"""Public knapsacks of several objectives, shuffled: beside a loop over HiGHS, and NSGA-II. Needs `fronts`."""

import argparse
import json
import re
import time
from collections.abc import Iterator

import numpy as np

from pyomo_vns import Problem, pareto

from ..plumbing.bench import THREADS, Bench, show

LOOP_SECONDS = 10


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--pattern", default="", help="of the names of the instances")
    parser.add_argument("--seeds", type=int, default=3)


def _instances(bench: Bench) -> Iterator[tuple[str, dict]]:
    pareto(Problem([1, 2], [[1, 1]], 1), [[1, 2], [2, 1]])  # which compiles
    for path in sorted((bench.data / "fronts").glob("*.json")):
        if re.search(bench.arguments.pattern, path.stem):
            yield path.stem, {key: np.array(part) for key, part in json.loads(path.read_text()).items()}


def _shuffled(data: dict, seed: int) -> tuple[Problem, np.ndarray]:
    order = np.random.default_rng(seed).permutation(data["profits"].shape[1])
    profits = data["profits"][:, order]
    return Problem(profits[0], data["weights"][:, order], data["capacities"]), profits


def _shares(values: np.ndarray, true: np.ndarray) -> np.ndarray:
    """In percent, of the true points and of their hypervolume from a tenth of their range below the worst."""
    import moocore

    reference = true.min(axis=0) - np.ptp(true, axis=0) / 10
    volume, whole = (moocore.hypervolume(points, ref=reference, maximise=True) for points in (values, true))
    return 100 * np.array([len({*map(tuple, values)} & {*map(tuple, true)}) / len(true), volume / whole])


def quality(bench: Bench) -> None:
    """Means over the seeds. A proof must give the published front."""
    rows = []
    for name, data in _instances(bench):
        cells = [name, len(data["front"])]
        for seconds in (1, 10):
            seeds = range(bench.arguments.seeds)
            fronts = [
                pareto(*_shuffled(data, seed), time_limit=seconds, seed=seed, threads=THREADS)
                for seed in seeds
            ]
            shares = np.array([_shares(front.values, data["front"]) for front in fronts])
            for front, (found, _) in zip(fronts, shares, strict=True):
                if front.complete and data["exact"] and (found < 100 or len(front) != len(data["front"])):
                    raise SystemExit(f"{name}: a front that is called complete is not the published one")
                if front.complete and not all(
                    (front.values >= point).all(axis=1).any() for point in data["front"]
                ):
                    raise SystemExit(f"{name}: a published point lies beyond a front that is called complete")
            cells += [f"{shares[:, 0].mean():.1f}"] * (seconds > 1) + [f"{shares[:, 1].mean():.4f}"]
        proven = all(front.complete for front in fronts)
        rows.append([*cells, f"{np.mean([front.runtime for front in fronts]):.2f}" if proven else "-"])
    show(
        ["instance", "points", "volume % at 1 s", "points % at 10 s", "volume % at 10 s", "proven in s"], rows
    )


def _loop_over_highs(problem: Problem, profits: np.ndarray, levels: np.ndarray) -> float:
    """The seconds of an epsilon-constraint loop, from its solves at a sample of the front's levels."""
    from pyomo_vns.lp.highs import load_problem

    rows, limits = np.vstack([problem.weights.toarray(), -profits[1]]), problem.capacities
    began, solves = time.perf_counter(), 0
    for level in np.random.default_rng(0).permutation(levels):
        solver = load_problem(Problem(profits[0], rows, np.append(limits, -level)))
        solver.setOptionValue("threads", THREADS)
        solver.run()
        solves += 1
        if time.perf_counter() - began > LOOP_SECONDS:
            break
    return (time.perf_counter() - began) * len(levels) / solves


def _nsga2(problem: Problem, profits: np.ndarray, seconds: float) -> np.ndarray:
    """With the repair of Zitzler and Thiele (1999): drop the items of least profit for their weight."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem as Posed
    from pymoo.core.repair import Repair
    from pymoo.operators.crossover.pntx import TwoPointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.operators.sampling.rnd import BinaryRandomSampling
    from pymoo.optimize import minimize
    from pymoo.termination.max_time import TimeBasedTermination

    weights = problem.weights.toarray()
    order = np.argsort(-profits.max(axis=0) / weights.sum(axis=0))

    class Knapsack(Posed):
        def _evaluate(self, x, out, *_, **__):
            out["F"] = -(x @ profits.T)

    class Dropping(Repair):
        def _do(self, _, x, **__):
            loads = np.cumsum(x[:, None, order] * weights[:, order], axis=2)
            x[:, order] &= (loads <= problem.capacities[:, None]).all(axis=1)
            return x

    operators = {
        "sampling": BinaryRandomSampling(),
        "crossover": TwoPointCrossover(),
        "mutation": BitflipMutation(),
    }
    method = NSGA2(pop_size=200, repair=Dropping(), eliminate_duplicates=False, **operators)
    posed = Knapsack(n_var=problem.n, n_obj=len(profits), xl=0, xu=1, vtype=bool)
    return -minimize(posed, method, TimeBasedTermination(seconds), seed=0).F


def peers(bench: Bench) -> None:
    """One run each. The loop takes two objectives, and is timed on a sample of its solves."""
    rows = []
    for name, data in _instances(bench):
        problem, profits = _shuffled(data, 0)
        looped = len(profits) == 2 and data["exact"]
        loop = f"{_loop_over_highs(problem, profits, data['front'][:, 1]):.0f}" if looped else "-"
        found, volume = _shares(_nsga2(problem, profits, 10), data["front"])
        rows.append([name, loop, f"{found:.1f}", f"{volume:.2f}"])
    show(["instance", "loop over HiGHS, s", "NSGA-II points % at 10 s", "NSGA-II volume %"], rows)


PARTS = [quality, peers]
