"""What each part of the search contributes, where annealing helps, and how the search scales with threads."""

import functools
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from unittest import mock

import numba
import numpy as np

from pyomo_vns import Problem, Result, generate, read
from pyomo_vns.campaign.report import gap_percent
from pyomo_vns.engine.clock import Clock
from pyomo_vns.engine.driver import solve_job
from pyomo_vns.engine.job import Job
from pyomo_vns.engine.portfolio_run import PortfolioRun
from pyomo_vns.engine.searches import SEARCHES
from pyomo_vns.exact import highs_time
from pyomo_vns.heuristics.annealing import ANNEALING
from pyomo_vns.heuristics.annealing.chain import Chain
from pyomo_vns.heuristics.core import CORE, core_search
from pyomo_vns.heuristics.core.params import CoreParams
from pyomo_vns.jit.arrays import aligned_empty
from pyomo_vns.jit.lanes import LANES, least, load, minimum, splat, subtract
from pyomo_vns.options import Options, usable_cores

from ..generators import industry, relatives, structured, textbook
from ..plumbing.bench import Bench, show

Listed = list[tuple[Problem, float | None]]  # each with the value that its gap is to; None for the best found
SHAPES = ("10x500", "30x250", "30x500", "GK 50x200", "GK 25x1500")


def _solve(table: Sequence, problem: Problem, options: Options) -> Result:
    return solve_job(Job(problem, options, Clock(options.time_limit), searches=table))


def _tuned(params: CoreParams, problem: Problem, options: Options) -> Result:
    return _solve(
        [core_search(params) if search is CORE else search for search in SEARCHES], problem, options
    )


def _without(name: str, problem: Problem, options: Options) -> Result:
    return _solve([search for search in SEARCHES if search.name != name], problem, options)


def with_annealing(problem: Problem, options: Options) -> Result:
    always = ANNEALING._replace(applies=lambda model, options: True)
    return _solve([always if search is ANNEALING else search for search in SEARCHES], problem, options)


def frozen(problem: Problem, options: Options) -> Result:
    """The annealing with all its moves and penalty weights, but no step uphill."""
    run = Chain.run
    with mock.patch.object(Chain, "run", lambda chain, heat, *rest: run(chain, heat * 1e-9, *rest)):
        return _solve(SEARCHES, problem, options)


def tuned(**changes: float) -> Callable:
    return functools.partial(_tuned, CoreParams(**changes))


def generated(count: int, shapes: Sequence[str] = SHAPES) -> dict[str, Listed]:
    """Many instances with one seed each, since the luck of a few would outweigh what a part gives."""

    def one(shape: str, number: int) -> Problem:
        m, n = map(int, shape.removeprefix("GK ").split("x"))
        kind, tightness = ("gk", 0.5) if shape.startswith("GK") else ("chu-beasley", (1 + number % 3) / 4)
        return generate(n, m, kind=kind, tightness=tightness, seed=1000 + number)

    return {shape: [(one(shape, number), None) for number in range(count)] for shape in shapes}


def _by_seed(variants: Sequence[Callable], problem: Problem, options: Options) -> Result:
    return variants[options.seed % len(variants)](problem, options)


def compare(
    bench: Bench, label: str, variants: dict[str, Callable], classes: dict[str, Listed], seconds: float,
    seeds: int = 1, **options: object,
) -> None:  # fmt: skip
    """One thread each and two runs at a time, unless `options` say otherwise. The variants take turns."""
    entries, runs = [entry for listed in classes.values() for entry in listed], seeds * len(variants)
    records = bench.run(
        label, [problem for problem, _ in entries], functools.partial(_by_seed, list(variants.values())),
        range(runs), time_limit=seconds, **{"jobs": 2, "threads": 1, "highs_assist": False, **options},
    )  # fmt: skip
    found = np.reshape([record.objective for record in records], (len(entries), runs))
    gaps = []
    for (problem, best), values in zip(entries, found, strict=True):
        if best is None:
            best = (max if problem.sense == "max" else min)(
                (one for one in values if one is not None), default=1
            )
        gaps.append([100 if value is None else gap_percent(value, best, problem.sense) for value in values])
    gaps = np.reshape(gaps, (len(entries), seeds, len(variants))).transpose(2, 0, 1)
    ends, rows = np.cumsum([len(listed) for listed in classes.values()]), []
    for name, own in zip(variants, gaps, strict=True):
        means = (f"{some.mean():.4f}" for some in (*np.split(own, ends[:-1]), own))
        change = own - gaps[0]
        error = change.std(ddof=1) / np.sqrt(change.size)
        rows.append([name, *means, f"{change.mean():+.4f} ± {error:.4f}" if change.any() else ""])
    show([f"mean gap %, {seconds} s", *classes, "all", "change"], rows)


def contributions(bench: Bench) -> None:
    variants = {
        "the whole search": tuned(),
        "no quadratic walk": tuned(min_walk_rows=1000),
        "one move in a tabu search": tuned(scans=1, steps=1),
        "a small tabu table": tuned(tabu_table_size=2**10),
        "a pool of one": tuned(pool_size=1, pool_growth=1.0),
        "no random cores": tuned(density=4.0),
        "no cores of like profit": tuned(small_cost=0.0),
        "no meet in the middle": functools.partial(_without, "meet in the middle"),
    }
    compare(bench, "parts", variants, generated(48), 0.3)
    some = {name: variants[name] for name in ("the whole search", "no cores of like profit")}
    compare(bench, "parts-large", some, generated(24, ("GK 50x1500", "GK 100x1000")), 1.5)


def walks(bench: Bench) -> None:
    """Where the quadratic cost is a worse guide: the scans and the moving centre are there for these."""
    makers = {
        "uneven sizes, 20x400": functools.partial(structured.uneven_sizes, 400, 20),
        "a third filled, 50x500": functools.partial(structured.sparse_knapsack, 500, 50, 9000),
        "unbounded 30x300": functools.partial(textbook.unbounded_knapsack, 300, 30),
    }
    variants = {
        "walks and scans": tuned(),
        "only scans": tuned(min_walk_rows=1000),
        "only walks": tuned(scans=1),
        "a fixed centre": tuned(min_stretch=1.0, max_stretch=1.0),
    }
    classes = {name: [(make(seed), None) for seed in range(1000, 1144)] for name, make in makers.items()}
    compare(bench, "walks", variants, classes, 0.3)


def annealing(bench: Bench) -> None:
    variants = {
        "no shake": tuned(anneal_steps=0),
        "50 steps": tuned(anneal_steps=50),
        "1000 steps": tuned(anneal_steps=1000),
        "50 steps, hotter": tuned(anneal_steps=50, heat=0.6),
        "1000 steps, cooler": tuned(anneal_steps=1000, heat=0.04),
        "SA on the whole problem too": with_annealing,
    }
    compare(bench, "annealing", variants, generated(36), 0.3)
    compare(bench, "annealing-long", dict(list(variants.items())[:3]), generated(5), 3)


def annealing_on_relatives(bench: Bench) -> None:
    variants = {
        "all searches": tuned(),
        "SA never uphill": frozen,
        "no SA": functools.partial(_without, "annealing"),
    }
    families = ("mmkp", "multiple", "gap", "dckp", "sukp")
    classes = {name: relatives.instances(bench.data / "relatives", name)[1:4:2] for name in families}
    compare(bench, "relatives", variants, classes, 1, 4)


def _subset_sum(items: int, digits: int, seed: int) -> Problem:
    weights = np.random.default_rng(seed).integers(1, 10**digits, items)
    return Problem(weights, [weights], [weights.sum() // 3], name=f"subset-sum-{items}")


def specialists(bench: Bench) -> None:
    """Each search that suits only some models, on such models. A run with no solution has a gap of 100."""

    def some(make: Callable, *shape: object, count: int = 4) -> Listed:
        return [(make(*shape, seed), None) for seed in range(1000, 1000 + count)]

    def large(*names: str) -> dict[str, Listed]:
        return {name: [(industry.make(name), None)] for name in names}

    def without(name: str, classes: dict[str, Listed], seconds: float, seeds: int, **options: object) -> None:
        variants = {"all searches": tuned(), f"no {name}": functools.partial(_without, name)}
        compare(bench, f"specialists-{name}", variants, classes, seconds, seeds, **options)

    assignments = {
        f"{jobs} jobs, {machines} machines": some(relatives.tight_assignment, jobs, machines)
        for jobs, machines in ((100, 20), (400, 20))
    }
    without("beliefs", assignments, 1, 2)
    conflicts = {f"{items} items": some(relatives.conflicting_items, items, 0.12) for items in (500, 2000)}
    without("swaps", conflicts, 1, 2)
    pits = {f"{side}x{side}x10": some(relatives.tight_pit, side, 10) for side in (15, 30)}
    without("frontier", pits, 1, 2)
    sets = {
        "partitioning 80x2000": some(textbook.partitioning, 80, 2000),
        "covering 500x5000": some(textbook.covering, 500, 5000, 0.02),
    }
    without("in the middle", sets, 1, 2)
    usual = {"jobs": 1, "threads": 2, "highs_assist": True}
    mixed = {
        "lot sizing 20x20": some(textbook.lot_sizing, 20, 20, count=3),
        "facilities 80x150": some(textbook.facility_location, 80, 150, count=3),
        "dispersion 100": some(textbook.dispersion, 100, 12, count=3),
        "covering 1000x3000": some(textbook.covering, 1000, 3000, 0.05, count=3),
        "partitioning 80x2000": some(textbook.partitioning, 80, 2000, count=3),
        "placement-300": large("placement-300")["placement-300"],
    }
    without("LNS", mixed, 2, 2, **usual)
    sums = [_subset_sum(100, 12, seed) for seed in range(10)]
    rows = []
    for name, solve in (
        ("all searches", tuned()),
        ("no subset sum", functools.partial(_without, "subset sum")),
    ):
        results = [solve(problem, Options(time_limit=0.5)) for problem in sums]
        rests = [one.problem.capacities[0] - one.objective for one in results]
        rows.append([name, rests.count(0), f"{statistics.median(rests):.0f}"])
    show(["100 numbers of 12 digits, 0.5 s", "exact, of 10", "median remainder"], rows)


def frontier(bench: Bench) -> None:
    """On a public pit, and on generated ones for as long."""
    pits = {
        "opm2-z10-s4": [(read(bench.data / "selection" / "opm2-z10-s4.mps.gz"), None)],
        "30x30x10": [(relatives.tight_pit(30, 10, 1000), None)],
        "pit-50k": [(industry.make("pit-50k"), None)],
    }
    variants = {"all searches": tuned(), "no frontier": functools.partial(_without, "frontier")}
    compare(bench, "frontier", variants, pits, 5, 4)


def _highs_with(changes: dict[str, float], problem: Problem, options: Options) -> Result:
    with mock.patch.object(highs_time, "PARAMS", highs_time.HighsParams(**changes)):
        return _solve(SEARCHES, problem, options)


_HIGHS_CHANGES: dict[str, dict[str, float]] = {
    "all rules": {},
    "no trial: it always runs": {"trial_share": 1.0},
    "no time while ours have stalled": {"stall_share": 0.0},
    "no wait for a slow start": {"wait": 0.0, "root_lps": 0.0, "clique_work": 0},
    "no budget under a generous limit": {"budget": 0},
}


def _highs_variants(*places: int) -> dict[str, Callable]:
    chosen = [list(_HIGHS_CHANGES.items())[place] for place in places]
    return {name: functools.partial(_highs_with, changes) for name, changes in chosen}


def highs_trial(bench: Bench) -> None:
    """HiGHS with and without an end to its trial, on the default two threads."""
    related = [
        relatives.instances(bench.data / "relatives", name)[-1] for name in ("dckp", "sukp", "gap", "mdmkp")
    ]
    classes: dict[str, Listed] = {
        "textbook": [(problem, None) for problem in textbook.others(1000) if problem.integer.all()],
        "relatives": related,
        "large": [(industry.make(name), None) for name in ("auction-3k", "pit-5k")],
    }
    compare(bench, "highs-trial", _highs_variants(0, 1), classes, 2, 8, jobs=1, threads=2, highs_assist=True)


def _count_proofs(title: str, variants: dict[str, Callable], seconds: float, seeds: range) -> None:
    """On set covers that have too many rows for our tree, and that HiGHS proves in a few seconds."""
    problems = [textbook.covering(520, 2000, 0.008, seed) for seed in seeds]
    rows = []
    for name, solve in variants.items():
        results = [solve(problem, Options(time_limit=seconds, threads=2)) for problem in problems]
        proofs = sum(result.status == "optimal" for result in results)
        rows.append([name, f"{proofs} of {len(results)}", f"{sum(one.runtime for one in results):.1f}"])
    show([title, "proven", "seconds in all"], rows)


def highs_stall(bench: Bench) -> None:
    """The time for HiGHS while our searches have stalled is there for proofs, so this counts them."""
    _count_proofs("4 s", _highs_variants(0, 2), 4, range(1000, 1036))


def highs_busy(bench: Bench) -> None:
    """A generous limit on a machine on which two other programs keep each core busy."""
    with ExitStack() as others:
        for _ in range(2 * usable_cores()):
            others.callback(subprocess.Popen([sys.executable, "-c", "while True: pass"]).kill)
        _count_proofs("12 s, busy", _highs_variants(0, 4), 12, range(1000, 1004))


def highs_start(bench: Bench) -> None:
    """HiGHS cannot be paused at its start, so on one thread a slow one keeps our searches from running."""
    names = ("auction-3k", "pit-5k", "reach-1k", "reserve-2500", "bookings-2k")
    classes: dict[str, Listed] = {name: [(industry.make(name), None)] for name in names}
    classes["dckp"] = relatives.instances(bench.data / "relatives", "dckp")[-2:]
    compare(bench, "highs-start", _highs_variants(0, 3), classes, 2, 3, highs_assist=True)


@numba.njit
def _only_score(table: np.ndarray, rounds: int) -> int:
    """The walk's load, subtraction and minimum for 32 neighbours, with nothing to wait for in between."""
    a = b = c = d = splat(0)
    for turn in range(rounds):
        for first in range(0, len(table), 4 * LANES):
            a = minimum(a, subtract(splat(turn), load(table, first)))
            b = minimum(b, subtract(splat(turn), load(table, first + LANES)))
            c = minimum(c, subtract(splat(turn), load(table, first + 2 * LANES)))
            d = minimum(d, subtract(splat(turn), load(table, first + 3 * LANES)))
    return least(minimum(minimum(a, b), minimum(c, d)))


def threads(bench: Bench) -> None:
    """Short runs in turn, to meet the same noise. Two separate solves show what the machine allows."""
    (problem,) = bench.load("orlib", r"30x500-0\.50_6")

    def rate(threads: int) -> float:
        run = PortfolioRun(Job(problem, Options(time_limit=0.5, threads=threads), Clock(0.5)))
        seconds = run.solve().runtime
        return run.neighbours / seconds / 1e9

    def limit() -> float:
        table, rounds = aligned_empty(1024).view(np.int16)[:4096], 2_000_000
        _only_score(table, 1)
        began = time.perf_counter()
        _only_score(table, rounds)
        return len(table) * rounds / (time.perf_counter() - began) / 1e9

    with ThreadPoolExecutor(2) as pool:
        rounds = [(rate(1), rate(2), sum(pool.map(rate, (1, 1))), limit()) for _ in range(16)]
    means = [statistics.fmean(rates) for rates in zip(*rounds, strict=True)]
    names = (
        "1 thread",
        "2 threads",
        "two solves of 1 thread at once",
        "1 thread that does nothing but score",
    )
    rows = ([name, f"{mean:.2f}", f"{mean / means[0]:.2f}"] for name, mean in zip(names, means, strict=True))
    show(["30x500", "10^9 neighbours a second", "ratio"], rows)


PARTS = [contributions, walks, annealing, annealing_on_relatives, specialists, frontier]
PARTS += [highs_trial, highs_stall, highs_busy, highs_start, threads]
