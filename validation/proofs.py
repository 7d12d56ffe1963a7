"""Proofs from scratch, through Pyomo, on two threads."""

import csv
import gzip
import io
import re
import statistics

from harness import Bench, highs, main, overall, scip, show

from pyomo_vns import read, read_all, solve
from pyomo_vns.campaign.records import Record

HEADER = ["instances", "limit s", "proven", "median s", "longest proof s"]
OPEN_ROUNDS = ((1, None), (10, 8), (100, 2), (560, 1))  # seconds, and how many of the likeliest get them


def row_of(name: str, seconds: float, records: list[Record]) -> list[object]:
    times = [record.runtime for record in records if record.status == "optimal"]
    median = statistics.median(record.runtime for record in records)
    return [name, seconds, f"{len(times)} of {len(records)}", f"{median:.2f}", f"{max(times, default=0):.2f}"]


def knapsacks(bench: Bench) -> None:
    rows = []
    for name, folder, pattern, seconds in (
        *((size, "orlib", f"OR{size}", 3) for size in ("5x100", "5x250", "10x100")),
        *((size, "orlib", f"OR{size}", 60) for size in ("30x100", "5x500")),
        ("gk01, gk02", "gk", "gk0[12]", 60),
        ("10x250, 6 to 8", "orlib", "OR10x250.*_[678]$", 60),
    ):
        problems = bench.load(folder, pattern)
        records = bench.run(f"proofs-{seconds}", problems, time_limit=seconds)
        proven = [record for record in records if record.status == "optimal"]
        if proven and any(overall(problems, proven).all_gaps):
            raise RuntimeError(f"a proof in {name} disagrees with the published optimum")
        rows.append(row_of(name, seconds, records))
    show(HEADER, rows)


def one_row(bench: Bench) -> None:
    folder, pisinger = bench.data / "one_row", []
    for path in sorted(folder.glob("knapPI*")):
        optima = re.findall(r"^z (\d+)", gzip.decompress(path.read_bytes()).decode(), re.MULTILINE)
        pisinger += list(zip(read_all(path), map(int, optima), strict=True))[4::5]
    listed = csv.DictReader((folder / "jooken_optima.csv").read_text().splitlines())
    jooken = [(read(folder / f"{entry['name']}.in"), int(entry["optimum"])) for entry in listed]
    rows = []
    for name, cases, seconds in (("every fifth of Pisinger's", pisinger, 2), ("Jooken's", jooken, 10)):
        records = bench.run(f"one-row-{seconds}", [problem for problem, _ in cases], time_limit=seconds)
        hits = sum(record.objective == optimum for record, (_, optimum) in zip(records, cases, strict=True))
        rows.append([*row_of(name, seconds, records), hits])
    show([*HEADER, "at the optimum"], rows)


def peers(bench: Bench) -> None:
    problems = bench.load("orlib", r"OR(5x100|5x250|10x100|30x100|5x500)-0\.50_6$") + bench.load("gk", "gk01")
    solvers = {"pyomo-vns": None, "HiGHS": highs, "SCIP": scip}
    runs = [bench.run(f"proofs-{name}", problems, solver, time_limit=15) for name, solver in solvers.items()]
    rows = (
        [row[0].instance, *(f"{one.runtime:.2f}" if one.status == "optimal" else "-" for one in row)]
        for row in zip(*runs, strict=True)
    )
    show(["seconds to prove, of 15", *solvers], rows)


def estimated_seconds(problem, seconds: float, **keywords) -> tuple[float, object]:
    """From the share done that the log gives at the end."""
    log = io.StringIO()
    result = solve(problem, algorithm="exact", threads=2, time_limit=seconds, tee=log, **keywords)
    share = float(re.findall(r"about (\S+)% done", log.getvalue())[-1]) / 100
    return result.runtime / max(share, 1e-30), result


def open_instances(bench: Bench) -> None:
    """Those with no proof on record. The likeliest go on from their checkpoints, for ever longer."""
    table = csv.DictReader((bench.data / "best_known.csv").read_text().splitlines())
    best = {entry["instance"]: float(entry["best"]) for entry in table if entry["proven"] == "no"}
    problems = [
        problem for folder in ("orlib", "gk") for problem in bench.load(folder) if problem.name in best
    ]
    bench.runs.mkdir(exist_ok=True)
    for seconds, kept in OPEN_ROUNDS:
        runs = [
            (
                *estimated_seconds(problem, seconds, checkpoint=bench.runs / f"{problem.name}.proof.json"),
                problem,
            )
            for problem in problems[:kept]
        ]
        runs.sort(key=lambda run: run[0])
        rows = (
            [
                problem.name,
                f"{best[problem.name]:.0f}",
                f"{result.objective:.0f}",
                f"{result.bound:.0f}",
                result.status,
                f"{cost / 3600:.3g}",
            ]
            for cost, result, problem in runs[:8]
        )
        show([f"after {seconds} s more", "best known", "ours", "bound", "status", "estimated hours"], rows)
        problems = [problem for *_, problem in runs]


if __name__ == "__main__":
    main(__doc__, [knapsacks, one_row, peers, open_instances])
