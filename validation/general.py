"""Knapsacks with side constraints, with no help from HiGHS, beside it at equal time."""

import structured
from harness import Bench, highs, main, show

from pyomo_vns import Problem
from pyomo_vns.campaign.records import Record
from pyomo_vns.tables import number


def _cells(record: Record) -> list[str]:
    proof = " (proven)" if record.status == "optimal" else ""
    return [
        number(record.objective) + proof,
        number(record.bound and round(record.bound)),
        f"{record.runtime:.2f}",
    ]


def beside_highs(bench: Bench, problems: list[Problem], seconds: float) -> None:
    ours = bench.run(f"general-{seconds}", problems, time_limit=seconds, highs_assist=False)
    theirs = bench.run(f"general-HiGHS-{seconds}", problems, highs, time_limit=seconds)
    rows = ([a.instance, *_cells(a), *_cells(b)] for a, b in zip(ours, theirs, strict=True))
    show([f"at {seconds} s", "pyomo-vns", "bound", "s", "HiGHS", "bound", "s"], rows)


def side_constraints(bench: Bench) -> None:
    beside_highs(bench, structured.side_constrained(first_seed=0), 5)  # seeds from 100 served for tuning


def other_kinds(bench: Bench) -> None:
    problems = [structured.quantities(100, 10, most, seed=0) for most in (5, 1000)]
    auctions = [structured.auction(goods, bidders, seed=0) for goods, bidders in ((40, 30), (300, 400))]
    beside_highs(bench, [*problems, structured.assignment(100, 10, seed=0), *auctions], 5)


def many_sparse_rows(bench: Bench) -> None:
    beside_highs(bench, [structured.sparse_knapsack(50_000, 10_000, 500_000, seed=0)], 10)


if __name__ == "__main__":
    main(__doc__, [side_constraints, other_kinds, many_sparse_rows])
