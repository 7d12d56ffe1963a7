"""Proofs from scratch, through Pyomo, on two threads."""

import csv
import gzip
import io
import json
import re
import statistics
from pathlib import Path

from pyomo_vns import Problem, read, read_all, solve
from pyomo_vns.campaign.records import Record

from ..plumbing.bench import Bench, overall, show
from ..plumbing.solvers import highs, scip

HEADER = ["instances", "limit s", "proven", "median s", "longest proof s"]
OPEN_ROUNDS = ((3, None), (20, 12))  # seconds, and how many of the likeliest get them
OPEN_SECONDS, OPEN_TURN = 7200, 120  # in all, and at a time; what the rounds leave goes to the likeliest


def row_of(name: str, seconds: float, records: list[Record]) -> list[object]:
    times = [record.runtime for record in records if record.status == "optimal"]
    median = statistics.median(record.runtime for record in records)
    return [name, seconds, f"{len(times)} of {len(records)}", f"{median:.2f}", f"{max(times, default=0):.2f}"]


def knapsacks(bench: Bench) -> None:
    rows = []
    for name, folder, pattern, seconds in (
        *((size, "orlib", f"OR{size}", 3) for size in ("5x100", "5x250", "10x100")),
        *((size, "orlib", f"OR{size}", 60) for size in ("30x100", "5x500")),
        ("10x250", "orlib", "OR10x250", 60),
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
    """A proof that goes on from its checkpoint. A second file keeps its figures from one call to the next."""

    def __init__(self, problem: Problem, runs: Path) -> None:
        self.problem, self.path = problem, runs / f"{problem.name}.proof.json"
        self.figures = {"seconds": 0.0, "share": 0.0}
        if (kept := self.path.with_suffix(".figures")).exists():
            self.figures = json.loads(kept.read_text())

    def go_on(self, seconds: float) -> None:
        """The nodes and the share done are those that the log gives at the end."""
        log = io.StringIO()
        result = solve(self.problem, threads=2, time_limit=seconds, tee=log, checkpoint=self.path)
        nodes, share = re.findall(r"Tree: (\S+) nodes.*about (\S+)% done", log.getvalue())[-1]
        self.figures = {
            "seconds": self.figures["seconds"] + result.runtime,
            "share": 1.0 if result.status == "optimal" else min(float(share) / 100, 0.99),
            "ours": result.objective,
            "bound": result.bound,
            "nodes": nodes,
        }
        self.path.with_suffix(".figures").write_text(json.dumps(self.figures))

    @property
    def seconds_left(self) -> float:
        return self.figures["seconds"] * (1 / max(self.figures["share"], 1e-30) - 1)


def open_instances(bench: Bench) -> None:
    """Those with no proof on record. The likeliest go on from their checkpoints, for ever longer."""
    table = csv.DictReader((bench.data / "best_known.csv").read_text().splitlines())
    best = {entry["instance"]: entry["best"] for entry in table if entry["proven"] == "no"}
    problems = bench.load("orlib", "30x250") + bench.load("gk", "gk0[1-5]")
    bench.runs.mkdir(parents=True, exist_ok=True)
    proofs = [OpenProof(problem, bench.runs) for problem in problems if problem.name in best]

    def likeliest() -> list[OpenProof]:
        unfinished = (proof for proof in proofs if proof.figures["share"] < 1)
        return sorted(unfinished, key=lambda proof: proof.seconds_left)

    for seconds, kept in OPEN_ROUNDS:
        for proof in likeliest()[:kept]:
            if proof.figures["seconds"] < seconds:
                proof.go_on(seconds)
    while (seconds := OPEN_SECONDS - sum(proof.figures["seconds"] for proof in proofs)) > 1:
        likeliest()[0].go_on(min(seconds, OPEN_TURN))
    proofs.sort(key=lambda proof: proof.seconds_left)
    rows = (
        [proof.problem.name, best[proof.problem.name]]
        + [f"{proof.figures[name]:.0f}" for name in ("ours", "bound", "seconds")]
        + [proof.figures["nodes"], f"{proof.seconds_left / 3600:.2g}" if proof.seconds_left else "proven"]
        for proof in proofs[:12]
    )
    show(["instance", "best known", "ours", "bound", "spent s", "nodes", "estimated hours left"], rows)


PARTS = [knapsacks, one_row, peers, open_instances]
