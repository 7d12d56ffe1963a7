"""Hold the heuristic against exact HiGHS solves.

examples:
  pyomo-vns validate instances/*.dat --max-gap 0
  pyomo-vns validate big.dat --seeds 10 --time-limit 1 --highs-time-limit 300 --json
"""

import argparse
import json
import math
from pathlib import Path

from ..io.printing import percent
from ..options import SHARE
from ..reports.text import STYLES
from ..validate import report_table, validate
from .common import Exit, complain, declare_shared, given_options, problems_in


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `validate`."""
    parser.add_argument("files", type=Path, nargs="+", metavar="FILES")
    parser.add_argument(
        "--seeds", type=int, default=5, metavar="N", help="runs of the heuristic (default: 5)"
    )
    parser.add_argument(
        "--highs-time-limit", type=float, default=60, metavar="S", help="seconds (default: 60)"
    )
    parser.add_argument(
        "--max-gap", metavar="GAP", help="exit with 1 if a mean gap may exceed this: 0.001 or 0.1%%"
    )
    parser.add_argument("--table", choices=STYLES, default="text", help="the style of the table")
    parser.add_argument("--json", action="store_true", help="print each report as one line of JSON")
    declare_shared(parser)


def run(arguments: argparse.Namespace) -> Exit:
    """Hold the heuristic against HiGHS on each file, and print the reports."""
    options = given_options(arguments)
    most = math.inf
    if arguments.max_gap is not None:
        most = SHARE.check("--max-gap", arguments.max_gap)
    problems = [problem for path in arguments.files for problem in problems_in(path, arguments)]
    reports = [
        validate(problem, seeds=arguments.seeds, highs_time_limit=arguments.highs_time_limit, **options)
        for problem in problems
    ]
    if arguments.json:
        print("\n".join(json.dumps(report.to_dict()) for report in reports))
    else:
        print(report_table(reports, arguments.table))
    failures = [f"{report.name}: {fault}" for report in reports for fault in report.faults]
    failures += [
        f"{report.name}: the mean gap may be {percent(report.mean_gap_at_most)}, above {percent(most)}"
        for report in reports
        if report.mean_gap_at_most > most
    ]
    for failure in failures:
        complain(failure)
    return Exit.FAILED if failures else Exit.DONE
