"""Loading the public sets, running solvers on them, and printing tables."""

import argparse
import dataclasses
import functools
import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar

from pyomo_vns import Problem, read
from pyomo_vns.campaign.records import Record, ResultsFile
from pyomo_vns.campaign.report import Group, groups_of, merged, natural_order
from pyomo_vns.campaign.runner import Solver, local_workers, run_campaign
from pyomo_vns.options import Options
from pyomo_vns.problem import digest_of
from pyomo_vns.reports.text import render

from .solvers import on_shuffled, plugin

T = TypeVar("T")
ROOT = Path(__file__).parents[2]
THREADS, SEEDS = 2, range(3)
SIZE_CLASSES = [f"OR{m}x{n}" for m in (5, 10, 30) for n in (100, 250, 500)]


@dataclasses.dataclass
class Bench:
    """What each part of a benchmark is given."""

    arguments: argparse.Namespace

    @property
    def data(self) -> Path:
        """The folder of the public sets."""
        if self.arguments.data is None:
            raise SystemExit("This part needs the public sets: name their folder with --data.")
        return self.arguments.data

    @property
    def runs(self) -> Path:
        """Where finished runs are kept, so that a benchmark can be resumed."""
        return self.arguments.runs

    def load(self, folder: str, pattern: str = "") -> list[Problem]:
        paths = sorted((self.data / folder).iterdir(), key=lambda path: natural_order(path.name))
        return [read(path) for path in paths if re.search(pattern, path.stem)]

    def run(
        self, label: str, problems: Sequence[Problem], solver: Solver | None = None,
        seeds: Iterable[int] = (0,), jobs: int = 1, **options: object,
    ) -> list[Record]:  # fmt: skip
        """Runs in processes of their own: by default one at a time, through the plugin, on two threads.

        The problems are shuffled, except for the classic search, which is compared with its published tables.
        """
        parsed, seeds = Options.parse({"threads": THREADS, **options}), list(seeds)
        self.runs.mkdir(parents=True, exist_ok=True)
        results = ResultsFile(self.runs / f"{label}.jsonl", vars(parsed))
        solver = solver or plugin
        solver = solver if parsed.as_published else functools.partial(on_shuffled, solver)
        if failures := run_campaign(problems, seeds, parsed, results, local_workers(jobs), solver):
            raise RuntimeError("\n".join(failures))
        finished = {record.key: record for record in results.records}  # generated problems can share a name
        named = [(problem.name, digest_of(problem)) for problem in problems]
        return [finished[name, digest, seed] for name, digest in named for seed in seeds]


def paired(entries: Sequence[T], records: Sequence[Record]) -> Iterator[tuple[T, Record]]:
    """Each record of a `Bench.run` with the entry for its problem. Names would not do, as they can repeat."""
    seeds = len(records) // len(entries)
    return zip((entry for entry in entries for _ in range(seeds)), records, strict=True)


def show(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(render(header, [list(map(str, row)) for row in rows], "markdown") + "\n", flush=True)


def mean_gap(problems: Sequence[Problem], records: Sequence[Record]) -> float:
    """In percent. A run above the listed value counts as at it, so that it makes up for no other run."""
    return statistics.fmean(max(gap, 0.0) for gap in overall(problems, records).all_gaps)


def overall(problems: Sequence[Problem], records: Sequence[Record]) -> Group:
    return merged("all", groups_of(problems, records))
