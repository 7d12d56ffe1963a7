"""What each part of the search contributes, where annealing helps, and how the search scales with threads."""

import functools
import itertools
import statistics
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import family_models
import mixed
import numpy as np
import structured
from harness import Bench, main, show

from pyomo_vns import Problem, Result, solve
from pyomo_vns.campaign.best_known import best_known
from pyomo_vns.campaign.report import gap_percent
from pyomo_vns.digest import digest_of
from pyomo_vns.engine.clock import Clock
from pyomo_vns.engine.log import Log
from pyomo_vns.engine.run import Run
from pyomo_vns.engine.searches import SEARCHES
from pyomo_vns.options import Options
from pyomo_vns.search.choices import CHOICES
from pyomo_vns.search.choices.chain import Chain
from pyomo_vns.search.core import CORE, tuned_core
from pyomo_vns.search.core.state import Tuning

Listed = list[tuple[Problem, float]]  # each with the value that its gap is taken to


def _solve(table: Sequence, problem: Problem, options: Options) -> Result:
    return Run(problem, options, Clock(), Log([]), table=table).solve()


def _tuned(tuning: Tuning, problem: Problem, options: Options) -> Result:
    return _solve([tuned_core(tuning) if search is CORE else search for search in SEARCHES], problem, options)


def _without(name: str, problem: Problem, options: Options) -> Result:
    return _solve([search for search in SEARCHES if search.name != name], problem, options)


def with_choices(problem: Problem, options: Options) -> Result:
    always = CHOICES._replace(applies=lambda model, options: True)
    return _solve([always if search is CHOICES else search for search in SEARCHES], problem, options)


def frozen(problem: Problem, options: Options) -> Result:
    """The search over choices with all its moves and prices, but no step uphill."""
    run = Chain.run
    with mock.patch.object(Chain, "run", lambda chain, heat, *rest: run(chain, heat * 1e-9, *rest)):
        return _solve(SEARCHES, problem, options)


def tuned(**changes: float) -> Callable:
    return functools.partial(_tuned, Tuning(**changes))


def knapsacks(bench: Bench, sizes: Sequence[str], numbers: str, gk: str) -> dict[str, Listed]:
    classes = {size: bench.load("orlib", f"{size}.*_[{numbers}]$") for size in sizes}
    classes["GK"] = bench.load("gk", gk)
    return {
        name: [(one, best_known()[digest_of(one)].best) for one in some] for name, some in classes.items()
    }


def compare(
    bench: Bench, variants: dict[str, Callable], classes: dict[str, Listed], seconds: float, seeds: int
) -> None:
    """One thread each, two runs at a time. The variants take two turns each, to meet like noise."""
    problems, bests = zip(*(entry for listed in classes.values() for entry in listed), strict=True)
    gaps = np.zeros((len(variants), seeds, len(problems)))
    for turn in np.array_split(np.arange(seeds), min(seeds, 2)):
        for index, (name, solver) in enumerate(variants.items()):
            records = bench.run(
                f"parts-{seconds}-{name}", problems, solver, turn.tolist(), jobs=2,
                threads=1, time_limit=seconds, highs_assist=False,
            )  # fmt: skip
            for count, record in enumerate(records):
                at = count // len(turn)
                gaps[index, record.seed, at] = gap_percent(record.objective, bests[at], problems[at].sense)
    ends, rows = np.cumsum([len(listed) for listed in classes.values()]), []
    for name, own in zip(variants, gaps, strict=True):
        means = (f"{some.mean():.4f}" for some in (*np.split(own, ends[:-1], axis=1), own))
        change = own - gaps[0]
        error = np.sqrt(change.var(axis=0, ddof=1).mean() / change.size)
        rows.append([name, *means, f"{change.mean():+.4f} ± {error:.4f}" if change.any() else ""])
    show([f"mean gap %, {seconds} s, {seeds} seeds", *classes, "all", "change"], rows)


def contributions(bench: Bench) -> None:
    variants = {
        "the whole search": tuned(),
        "one scan in a descent": tuned(scans=1),
        "a queue of one": tuned(queue=1),
        "a small table of visits": tuned(visits=2**10),
        "a pool of one": tuned(pool=1, growth=1.0),
        "no random cores": tuned(density=4.0),
        "no cores of like profit": tuned(cheap=0.0),
        "no random prices": tuned(price_noise=0.0),
        "no meeting in the middle": functools.partial(_without, "halves"),
    }
    compare(bench, variants, knapsacks(bench, ("10x500", "30x250", "30x500"), "678", "[02468]$"), 0.3, 4)


def annealing(bench: Bench) -> None:
    """On the instances that serve for tuning, since the best form is to be kept."""
    variants = {
        "no shake": tuned(anneal_steps=0),
        "50 steps": tuned(anneal_steps=50),
        "50 steps, hotter": tuned(anneal_steps=50, heat=0.6),
        "1000 steps": tuned(anneal_steps=1000),
        "1000 steps, cooler": tuned(anneal_steps=1000, heat=0.04),
        "SA on the whole problem too": with_choices,
    }
    compare(bench, variants, knapsacks(bench, ("30x250", "30x500"), "123", "0[579]$"), 0.3, 12)
    some = {name: variants[name] for name in ("no shake", "50 steps", "1000 steps")}
    compare(bench, some, knapsacks(bench, ("30x500",), "12", "0[79]$"), 3, 6)


def annealing_on_quantities(bench: Bench) -> None:
    """Generated, so the gap is to the LP bound."""
    makers = {
        "unbounded 30x300": functools.partial(mixed.unbounded_knapsack, 300, 30),
        "unbounded 50x200": functools.partial(mixed.unbounded_knapsack, 200, 50),
        "up to 3 of each, 30x250": functools.partial(structured.quantities, 250, 30, 3),
    }
    classes = {name: [] for name in makers}
    for (name, make), seed in itertools.product(makers.items(), range(1, 5)):
        problem = make(seed)
        classes[name].append((problem, solve(problem, max_iterations=1, highs_assist=False).bound))
    compare(bench, {"with SA": tuned(), "no shake": tuned(anneal_steps=0)}, classes, 0.5, 6)


def annealing_on_relatives(bench: Bench) -> None:
    variants = {
        "with SA": tuned(),
        "the same moves, never uphill": frozen,
        "the core search alone": functools.partial(_without, "choices"),
    }
    families = ("mmkp", "multiple", "gap", "dckp", "sukp")
    classes = {name: family_models.instances(bench.data / "relatives", name)[1:4:2] for name in families}
    compare(bench, variants, classes, 1, 4)


def threads(bench: Bench) -> None:
    """Short runs in turn, to meet the same noise. Two separate solves show what the machine allows."""
    (problem,) = bench.load("orlib", r"30x500-0\.50_6")

    def rate(threads: int) -> float:
        run = Run(problem, Options(time_limit=0.5, threads=threads), Clock(), Log([]))
        seconds = run.solve().runtime
        return run.neighbours / seconds / 1e9

    with ThreadPoolExecutor(2) as pool:
        rounds = [(rate(1), rate(2), sum(pool.map(rate, (1, 1)))) for _ in range(16)]
    means = [statistics.fmean(rates) for rates in zip(*rounds, strict=True)]
    names = ("1 thread", "2 threads", "two solves of 1 thread at once")
    rows = ([name, f"{mean:.2f}", f"{mean / means[0]:.2f}"] for name, mean in zip(names, means, strict=True))
    show(["30x500", "10^9 neighbours a second", "ratio"], rows)


if __name__ == "__main__":
    main(__doc__, [contributions, annealing, annealing_on_quantities, annealing_on_relatives, threads])
