"""Proofs from scratch, through Pyomo, on two threads."""

import csv
import gzip
import io
import re
import statistics
import tempfile
from pathlib import Path

from pyomo_vns import Problem, read, read_all, solve
from pyomo_vns.campaign.records import Record

from ..plumbing.bench import Bench, overall, show
from ..plumbing.solvers import highs, scip

HEADER = ["instances", "limit s", "proven", "median s", "longest proof s"]
OPEN_ROUNDS = ((1, None), (10, 12), (60, 4))  # seconds, and how many of the likeliest get them
OPEN_SECONDS = 1200  # in all; what the rounds leave goes to the likeliest in turn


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


class OpenProof:
    def __init__(self, problem: Problem, best: float, runs: Path) -> None:
        self.problem, self.best, self.path = problem, best, runs / f"{problem.name}.proof.json"
        self.seconds = 0.0

    def go_on(self, seconds: float) -> None:
        """The estimate comes from the share done that the log gives at the end."""
        log = io.StringIO()
        self.result = solve(self.problem, threads=2, time_limit=seconds, tee=log, checkpoint=self.path)
        self.seconds += self.result.runtime
        share = float(re.findall(r"about (\S+)% done", log.getvalue())[-1]) / 100
        self.estimate = self.seconds / max(share, 1e-30)

    @property
    def row(self) -> list[object]:
        result = self.result
        figures = (f"{figure:.0f}" for figure in (self.best, result.objective, result.bound, self.seconds))
        return [
            self.problem.name,
            *figures,
            "proven" if result.status == "optimal" else f"{self.estimate / 3600:.2g}",
        ]


def open_instances(bench: Bench) -> None:
    """Those with no proof on record. The likeliest go on from their checkpoints, for ever longer."""
    table = csv.DictReader((bench.data / "best_known.csv").read_text().splitlines())
    best = {entry["instance"]: float(entry["best"]) for entry in table if entry["proven"] == "no"}
    problems = [one for folder in ("orlib", "gk") for one in bench.load(folder) if one.name in best]
    with tempfile.TemporaryDirectory() as folder:
        proofs = [OpenProof(problem, best[problem.name], Path(folder)) for problem in problems]

        def likeliest() -> list[OpenProof]:
            proofs.sort(key=lambda proof: (proof.result.status != "optimal", proof.estimate))
            rows = (proof.row for proof in proofs[:12])
            show(["instance", "best known", "ours", "bound", "spent s", "estimated hours in all"], rows)
            return [proof for proof in proofs if proof.result.status != "optimal"]

        left = proofs
        for seconds, kept in OPEN_ROUNDS:
            for proof in left[:kept]:
                proof.go_on(seconds)
            left = likeliest()
        while (seconds := OPEN_SECONDS - sum(proof.seconds for proof in proofs)) > 1:
            left[0].go_on(min(seconds, 120))
            left = likeliest()


PARTS = [knapsacks, one_row, peers, open_instances]
