"""What each part of the search contributes, and how it scales with threads."""

import functools
import statistics
from concurrent.futures import ThreadPoolExecutor

from harness import Bench, main, overall, show

from pyomo_vns import Problem, Result
from pyomo_vns.engine.clock import Clock
from pyomo_vns.engine.log import Log
from pyomo_vns.engine.run import Run
from pyomo_vns.engine.searches import SEARCHES
from pyomo_vns.options import Options
from pyomo_vns.search.core import CORE, tuned_core
from pyomo_vns.search.core.state import Tuning

VARIANTS = {
    "the whole search": Tuning(),
    "no annealing in the shake": Tuning(anneal_steps=0),
    "no descent: one scan after 5000 SA steps": Tuning(scans=1, anneal_steps=5000),
    "no elite pool: one solution": Tuning(pool=1, growth=1.0),
    "no random cores: least reduced costs only": Tuning(density=2.0),
    "no random prices": Tuning(price_noise=0.0),
}


def tuned(tuning: Tuning, problem: Problem, options: Options) -> Result:
    table = [tuned_core(tuning) if search is CORE else search for search in SEARCHES]
    return Run(problem, options, Clock(), Log([]), table=table).solve()


def contributions(bench: Bench) -> None:
    classes = {name: bench.load("orlib", name + r".*_[678]$") for name in ("10x500", "30x250", "30x500")}
    classes["GK"] = bench.load("gk", "[02468]$")
    problems, rows = [problem for some in classes.values() for problem in some], []
    for index, (name, tuning) in enumerate(VARIANTS.items()):
        solver = functools.partial(tuned, tuning)
        records = bench.run(f"parts-{index}", problems, solver, range(2), jobs=2, threads=1, time_limit=0.4)
        rows.append(
            [name, *(f"{overall(some, records).mean_gap:.4f}" for some in (*classes.values(), problems))]
        )
    show(["mean gap %", *classes, "all"], rows)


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
    main(__doc__, [contributions, threads])
