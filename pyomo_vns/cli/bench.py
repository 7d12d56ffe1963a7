"""Run a campaign over files and folders, and print the table by group.

examples:
  pyomo-vns bench orlib --runs 30 --time-limit 1 --results orlib.jsonl
  pyomo-vns bench orlib gk --max-iterations 5000 --scheduler tcp://127.0.0.1:8786 --table markdown

Give the same command again to resume a campaign, or to print its table.
"""

import argparse
from contextlib import nullcontext
from pathlib import Path

from ..campaign.cluster import cluster_workers
from ..campaign.many import campaign_options, local_jobs
from ..campaign.records import ResultsFile
from ..campaign.report import group_table, groups_of
from ..campaign.runner import local_workers, run_campaign
from ..io.files import sole_use
from ..options import POSITIVE_COUNT, seed_list
from ..plot import plot_gaps
from ..problem import Problem
from ..reports.text import STYLES
from .common import (
    USER_ERRORS,
    Exit,
    check_outputs,
    complain,
    declare_shared,
    figure_for,
    given_options,
    plot_file,
    problems_in,
    save_figure,
)

_NOT_INSTANCES = (".md", ".json", ".jsonl", ".png", ".svg", ".pdf", ".py")


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `bench`."""
    parser.add_argument("paths", type=Path, nargs="+", metavar="PATHS")
    parser.add_argument(
        "--runs", type=int, default=1, metavar="N", help="seeds for each instance (default: 1)"
    )
    parser.add_argument(
        "--results", type=Path, default=Path("bench.jsonl"), metavar="FILE", help="default: bench.jsonl"
    )
    parser.add_argument(
        "--jobs", metavar="N", help="runs at once (default: cores / threads; threads is 1 here)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--table", choices=STYLES, default="text", help="the style of the table")
    parser.add_argument("--plot", type=plot_file, metavar="FILE", help="draw the gaps by group")
    declare_shared(parser)


def run(arguments: argparse.Namespace) -> Exit:
    """Make the runs that the results file lacks, and print the table."""
    options = campaign_options(given_options(arguments))
    seeds = seed_list(arguments.runs, options.seed)
    jobs = local_jobs(options) if arguments.jobs is None else POSITIVE_COUNT.check("--jobs", arguments.jobs)
    files = [file for path in arguments.paths for file in _files_in(path, arguments.results)]
    check_outputs([arguments.results, arguments.plot], files)
    figure = figure_for(arguments.plot, 9, 5)
    problems: list[Problem] = []
    code = Exit.DONE
    for file in files:
        try:
            problems += problems_in(file, arguments)
        except USER_ERRORS as error:
            complain(error)
            code = Exit.FAILED
    if not problems:
        raise ValueError("found no instance that can be read")
    with (
        sole_use(arguments.results),
        cluster_workers(arguments.scheduler)
        if arguments.scheduler
        else nullcontext(local_workers(jobs)) as workers,
    ):
        results = ResultsFile(arguments.results, vars(options))
        for failure in run_campaign(problems, seeds, options, results, workers):
            complain(failure)
            code = Exit.FAILED
    groups = groups_of(problems, [record for record in results.records if record.seed in seeds])
    print(group_table(groups, arguments.table))
    if figure is not None:
        plot_gaps({group.name: group.all_gaps for group in groups}, figure.subplots())
        save_figure(figure, arguments.plot)
    return code


def _files_in(path: Path, results: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file()
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
        and file.suffix.lower() not in _NOT_INSTANCES
        and file.resolve() != results.resolve()
    ]
