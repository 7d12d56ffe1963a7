"""The knapsack's relatives as textbook Pyomo models, on two threads, with no help from HiGHS."""

import statistics

from pyomo_vns.campaign.records import Record
from pyomo_vns.campaign.report import gap_percent
from pyomo_vns.io.render import number

from ..generators import relatives
from ..plumbing.bench import Bench, show
from ..plumbing.solvers import cp_sat, highs, scip
from .records import keep_if_above

SECONDS = dict.fromkeys(relatives.FAMILIES, 5) | {"products": 2}
PEERS = {"HiGHS": highs, "SCIP": scip, "CP-SAT": cp_sat}
RECORDS = ("dckp", "sukp", "qkp", "gap")  # the other sets list only references


def ours(bench: Bench, problems: list, seconds: float) -> list[Record]:
    return bench.run(f"family-{seconds}", problems, time_limit=seconds, highs_assist=False)


def gaps_of(listed: list, records: list[Record]) -> list[float]:
    """A gap below zero counts as zero."""
    pairs = zip(listed, records, strict=True)
    return [max(0.0, gap_percent(record.objective, best, problem.sense)) for (problem, best), record in pairs]


def public_sets(bench: Bench) -> None:
    """The search was tuned on the first, third, fifth and so on of each set."""
    rows = []
    for family, seconds in SECONDS.items():
        listed = relatives.instances(bench.data / "relatives", family)
        records = ours(bench, [problem for problem, _ in listed], seconds)
        gaps = gaps_of(listed, records)
        means = (f"{statistics.fmean(some):.3f}" for some in (gaps, gaps[::2], gaps[1::2]))
        rows.append([family, seconds, *means, f"{gaps.count(0)} of {len(gaps)}"])
        if family in RECORDS:
            for (problem, best), record in zip(listed, records, strict=True):
                keep_if_above(problem, best, record)
    show(["set", "s", "mean gap %", "tuned on", "not tuned on", "at the listed value"], rows)


def peers(bench: Bench) -> None:
    """Two instances of each set that were not tuned on: one from the middle, and the last."""
    rows = []
    for family in relatives.FAMILIES:
        unseen = relatives.instances(bench.data / "relatives", family)[1::2]
        listed = [unseen[len(unseen) // 2 - 1], unseen[-1]]
        problems = [problem for problem, _ in listed]
        runs = [
            ours(bench, problems, 5),
            *(bench.run(f"family-{name}", problems, peer, time_limit=5) for name, peer in PEERS.items()),
        ]
        rows.append([family, *(f"{statistics.fmean(gaps_of(listed, records)):.3f}" for records in runs)])
    show(["mean gap % at 5 s", "pyomo-vns", *PEERS], rows)


def mixtures(bench: Bench) -> None:
    problems = [relatives.portfolio(*shape, seed=0) for shape in ((400, 5), (1000, 3), (2000, 10))]
    runs = [
        ours(bench, problems, 5),
        *(bench.run(f"family-{name}", problems, peer, time_limit=5) for name, peer in PEERS.items()),
    ]
    show(
        ["at 5 s", "pyomo-vns", *PEERS],
        ([row[0].instance, *(number(one.objective) for one in row)] for row in zip(*runs, strict=True)),
    )


PARTS = [public_sets, peers, mixtures]
