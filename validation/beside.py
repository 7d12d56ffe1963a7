"""This checkout beside another, taking turns on a sample of the knapsack benchmark.

usage: python validation/beside.py DATA OTHER_CHECKOUT [--seconds 1] [--seeds 2] [--pattern REGEX]
With --iterations N, both run to that limit on other kinds of model too, and must give the same answers.
"""

import argparse
import pickle
import re
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import structured

from pyomo_vns import generate, read
from pyomo_vns.campaign.best_known import best_known
from pyomo_vns.digest import digest_of

SAMPLE = r"OR(10x500|30x250|30x500)-0.(25|50|75)_[67]$|gk0[468]"
SERVER = """
import pickle, sys, pyomo_vns
while sys.stdin.buffer.peek():
    problem, options = pickle.load(sys.stdin.buffer)
    result = pyomo_vns.solve(problem, **options)
    pickle.dump((result.objective, result.bound, result.to_dict()["x"]), sys.stdout.buffer)
    sys.stdout.buffer.flush()
"""


def solver_in(checkout: Path):
    process = subprocess.Popen(
        [sys.executable, "-c", SERVER], cwd=checkout, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
    )  # fmt: skip

    def solve(problem, **options):
        pickle.dump((problem, {"threads": 2, **options}), process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)

    return solve


def same_answers(solvers, problems, iterations: int) -> int:
    others = [*structured.side_constrained(0)[::3], structured.quantities(100, 10, 1000, 0), generate(60, 5)]
    runs = [(problem, {"max_iterations": iterations}) for problem in [*problems, *others]]
    runs += [(problem, {}) for problem in (problems[0], *others[-3:])]
    for algorithm in ("classic", "vnd"):
        runs += [(others[-1], {"algorithm": algorithm, "max_iterations": limit}) for limit in (None, 20)]
    same = sum(solvers[0](problem, **options) == solvers[1](problem, **options) for problem, options in runs)
    print(f"{same} of {len(runs)} runs give the same solution and bound")
    return int(same < len(runs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("other", type=Path)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--pattern", default=SAMPLE)
    parser.add_argument("--iterations", type=int)
    arguments = parser.parse_args()
    paths = sorted(path for folder in ("orlib", "gk") for path in (arguments.data / folder).iterdir())
    problems = [read(path) for path in paths if re.search(arguments.pattern, path.stem)]
    solvers = [solver_in(Path(__file__).parent.parent), solver_in(arguments.other)]
    if arguments.iterations:
        return same_answers(solvers, problems, arguments.iterations)
    gaps = defaultdict(list)
    for problem in problems:
        best = best_known()[digest_of(problem)].best
        for seed in range(arguments.seeds):
            found = [solve(problem, time_limit=arguments.seconds, seed=seed)[0] for solve in solvers]
            for group in (re.sub(r"-.*|(?<=gk).*", "", problem.name), "all"):
                gaps[group].append([100 * (best - objective) / best for objective in found])
    print("class      this %   other %")
    for group, pairs in sorted(gaps.items(), key=lambda entry: entry[0] == "all"):
        print("{:9} {:8.4f} {:8.4f}".format(group, *map(statistics.fmean, zip(*pairs, strict=True))))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
