"""Find the trade-off between several columns of a table.

examples:
  pyomo-vns pareto projects.csv --max NPV --min CO2
  pyomo-vns pareto plan.xlsx --max NPV --max Jobs --min Risk --max-points 20 --output front.xlsx
  pyomo-vns pareto projects.csv --max NPV --min CO2 --time-limit 10 --plot front.png
"""

import argparse
import functools
import json
import sys
from contextlib import nullcontext
from pathlib import Path

from ..campaign.cluster import cluster_workers
from ..fronts.pareto import pareto
from ..plot import plot_front
from ..problem import Problem
from ..reports.text import STYLES
from ..reports.write import solution_format
from ..result import Status
from .common import (
    Exit,
    check_outputs,
    check_title,
    declare_shared,
    declare_title,
    figure_for,
    given_options,
    plot_file,
    problems_in,
    save_figure,
)


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `pareto`."""
    parser.add_argument("file", type=Path, metavar="FILE")
    for sense in ("max", "min"):
        parser.add_argument(
            f"--{sense}", dest="goals", action="append", default=[], metavar="COLUMN",
            type=functools.partial(_goal, sense), help=f"a column to {sense}imise; may repeat",
        )  # fmt: skip
    parser.add_argument("--max-points", metavar="N", help="give at most so many plans, evenly spread")
    parser.add_argument("--json", action="store_true", help="print the front as one line of JSON")
    parser.add_argument("--table", choices=STYLES, default="text", help="the style of the table")
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="write the front as .xlsx, .csv, .json or .html"
    )
    declare_title(parser)
    parser.add_argument("--plot", type=plot_file, metavar="FILE", help="draw the front")
    parser.add_argument("--quiet", action="store_true", help="print no log")
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="search regions of the front on this Dask cluster"
    )
    declare_shared(parser)


def _goal(sense: str, column: str) -> tuple[str, str]:
    return column, sense


def _problem(arguments: argparse.Namespace) -> Problem:
    """The table, read alike in any order of the goals.

    Its header and its rows of limits are found by a profit, which is its own or else one of the goals.
    A goal that is maximised is the likelier to have no limit.
    """
    goals = [column for column, _ in sorted(arguments.goals, key=lambda goal: goal[1] == "min")]
    refusals = {}
    for profit in [arguments.profit] if arguments.profit else [None, *goals]:
        flags = argparse.Namespace(**{**vars(arguments), "profit": profit})
        try:
            return problems_in(arguments.file, flags, goals=goals)[0]
        except ValueError as refusal:
            refusals[profit] = refusal
    raise refusals[arguments.profit or goals[0]]


def run(arguments: argparse.Namespace) -> Exit:
    """Find the front of a table, and print or write it."""
    options = given_options(arguments)
    if len(arguments.goals) < 2:
        raise ValueError("a front needs two or more objectives, such as --max NPV --min CO2")
    check_title(arguments.title, [arguments.output])
    check_outputs([arguments.output, arguments.plot], [arguments.file, arguments.previous])
    if arguments.output:
        solution_format(arguments.output)
    figure = figure_for(arguments.plot, 7, 4.5)
    (columns, senses) = zip(*arguments.goals, strict=True)
    problem = _problem(arguments)
    with cluster_workers(arguments.scheduler) if arguments.scheduler else nullcontext() as workers:
        front = pareto(
            problem, columns, senses=senses, max_points=arguments.max_points,
            tee=not arguments.quiet and sys.stderr, executor=workers.start() if workers else None, **options,
        )  # fmt: skip
    print(json.dumps(front.to_dict()) if arguments.json else front.summary(arguments.table), flush=True)
    if arguments.output:
        front.write(arguments.output, title=arguments.title)
    if figure is not None:
        plot_front(front, figure.subplots())
        save_figure(figure, arguments.plot)
    if front.status is Status.INTERRUPTED:
        return Exit.INTERRUPTED
    return Exit.DONE if len(front) else Exit.FAILED
