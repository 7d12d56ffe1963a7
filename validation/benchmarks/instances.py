"""Check the instances that ship, or with --remake make them again and have HiGHS prove their optima."""

import argparse
import json

from pyomo_vns import generate, read, validate
from pyomo_vns.formats.generators import orlib_lines
from pyomo_vns.lp.reference import solve_with_highs
from pyomo_vns.validate import report_table

from ..plumbing.bench import ROOT, Bench

FOLDER = ROOT / "instances"
OPTIMA = FOLDER / "optima.json"
SHAPES = [  # kind, items, rows, tightness
    ("chu-beasley", 200, 1, 0.5),
    ("chu-beasley", 100, 2, 0.25),
    ("chu-beasley", 60, 5, 0.5),
    ("chu-beasley", 100, 5, 0.75),
    ("chu-beasley", 47, 10, 0.1),
    ("chu-beasley", 30, 30, 0.75),
    ("gk", 50, 5, 0.25),
    ("gk", 30, 15, 0.5),
]


def declare(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--remake", action="store_true")


def remake() -> None:
    optima = {}
    for seed, (kind, n, m, tightness) in enumerate(SHAPES):
        problem, name = generate(n, m, kind=kind, tightness=tightness, seed=seed), f"{kind}-{m}x{n}.dat"
        (FOLDER / name).write_text("".join(orlib_lines(problem)), newline="\n")
        command = f"pyomo-vns generate --kind {kind} -n {n} -m {m} --tightness {tightness} --seed {seed}"
        optima[name] = {"optimum": solve_with_highs(problem, float("inf")).objective, "command": command}
    OPTIMA.write_text(json.dumps({"version": 1, "instances": optima}, indent=2) + "\n")


def check(bench: Bench) -> None:
    if bench.arguments.remake:
        remake()
    optima = json.loads(OPTIMA.read_text())["instances"]
    reports = {
        path.name: validate(read(path), seeds=3, highs_time_limit=300)
        for path in sorted(FOLDER.glob("*.dat"))
    }
    print(report_table(list(reports.values())))
    failures = [f"{name} is missing" for name in optima.keys() - reports.keys()]
    for name, report in reports.items():
        if report.optimum != optima[name]["optimum"]:
            failures.append(f"{name}: HiGHS finds {report.optimum}, not the recorded optimum")
        if report.faults or report.hits < len(report.seeds):
            failures.append(f"{name}: a run of the heuristic is wrong or misses the optimum")
    if failures:
        raise SystemExit("\n".join(failures))


PARTS = [check]
