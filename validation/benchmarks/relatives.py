"""The knapsack's relatives as textbook Pyomo models, on two threads."""

import numpy as np

from pyomo_vns.campaign.records import Record
from pyomo_vns.campaign.report import gap_percent

from ..generators import relatives
from ..plumbing.bench import SEEDS, Bench, paired, show
from ..plumbing.solvers import cp_sat, directly, highs, scip
from .records import keep_if_above

SECONDS = dict.fromkeys(relatives.FAMILIES, 5) | {"products": 2}
PEERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}
RECORDS = ("dckp", "sukp", "qkp", "gap")  # the other sets list only references


def ours(bench: Bench, problems: list, seconds: float) -> list[Record]:
    return bench.run(f"family-{seconds}", problems, seeds=SEEDS, time_limit=seconds)


def gaps_of(listed: list, records: list[Record]) -> np.ndarray:
    """By instance and seed. A gap below zero counts as zero."""
    pairs = paired(listed, records)
    gaps = [gap_percent(record.objective, best, problem.sense) for (problem, best), record in pairs]
    return np.maximum(gaps, 0).reshape(len(listed), -1)


def public_sets(bench: Bench) -> None:
    """The search was tuned on the first, third, fifth and so on of each set, but on all of dckp."""
    rows = []
    for family, seconds in SECONDS.items():
        listed = relatives.instances(bench.data / "relatives", family)
        records = ours(bench, [problem for problem, _ in listed], seconds)
        gaps = gaps_of(listed, records)
        means = (f"{some.mean():.3f}" for some in (gaps, gaps[::2], gaps[1::2]))
        rows.append([family, seconds, *means, f"{(gaps == 0).sum()} of {gaps.size}"])
        for entry, record in paired(listed, records) if family in RECORDS else ():
            keep_if_above(*entry, record)
    show(["set", "s", "mean gap %", "odd instances", "even instances", "runs at the listed value"], rows)


def larger_sets(bench: Bench) -> None:
    """As arrays, since Pyomo takes seconds to hand over hundreds of thousands of rows."""
    rows = []
    for family in ("dckp", "gap", "mdmkp"):
        listed = relatives.instances(bench.data / "larger", family)
        records = bench.run("larger-5", [problem for problem, _ in listed], directly, SEEDS, time_limit=5)
        gaps = [
            gap_percent(record.objective, best, one.sense) for (one, best), record in paired(listed, records)
        ]
        for (problem, _), own in zip(listed, np.reshape(gaps, (len(listed), -1)), strict=True):
            rows.append([family, problem.name, f"{own.mean():.3f}", f"{own.max():.3f}"])
        for entry, record in paired(listed, records):
            keep_if_above(*entry, record)
    show(["set", "instance", "mean gap % at 5 s", "worst"], rows)


def _with_peers(bench: Bench, problems: list) -> list[list[Record]]:
    others = (bench.run(f"family-{name}", problems, peer, time_limit=5) for name, peer in PEERS.items())
    return [ours(bench, problems, 5), *others]


def peers(bench: Bench) -> None:
    """On two of the even instances of each set: one from the middle, and the last."""
    rows = []
    for family in relatives.FAMILIES:
        even = relatives.instances(bench.data / "relatives", family)[1::2]
        listed = [even[len(even) // 2 - 1], even[-1]]
        runs = _with_peers(bench, [problem for problem, _ in listed])
        rows.append([family, *(f"{gaps_of(listed, records).mean():.3f}" for records in runs)])
    show(["mean gap % at 5 s", "pyomo-vns", *PEERS], rows)


def mixtures(bench: Bench) -> None:
    rows = []
    for shape in ((400, 5), (1000, 3), (2000, 10)):
        problem = relatives.portfolio(*shape, seed=0)
        means = (
            np.mean([record.objective or 0 for record in runs]) for runs in _with_peers(bench, [problem])
        )
        rows.append([problem.name, *(f"{mean:.0f}" for mean in means)])
    show(["at 5 s", "pyomo-vns", *PEERS], rows)


PARTS = [public_sets, larger_sets, peers, mixtures]
