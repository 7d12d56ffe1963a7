"""The `pyomo-vns` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout

from ..engine.startup import end_guard
from ..version import __version__
from . import allocate, bench, compile, generate, pack, pareto, solve, validate
from .common import USER_ERRORS, Exit, complain
from .pipes import Outlasting

_EPILOG = """examples:
  pyomo-vns generate -n 250 -m 10 --output big.dat
  pyomo-vns solve big.dat --time-limit 1
  pyomo-vns validate instances/*.dat --max-gap 0.1%
  pyomo-vns bench instances --runs 30 --time-limit 1 --results runs.jsonl

exit codes:
  0    done
  1    no solution, a failed validation, or a campaign with failed files or runs
  2    a bad argument or file, or a missing extra
  130  interrupted

Results go to standard output, and the log and errors to standard error."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or with those of the process, and return its exit code."""
    parser = argparse.ArgumentParser(
        prog="pyomo-vns",
        description="Solve 0-1 multidimensional knapsack problems.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"pyomo-vns {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (solve, pareto, allocate, pack, validate, bench, generate, compile):
        summary, _, examples = (command.__doc__ or "").partition("\n\n")
        subparser = commands.add_parser(
            command.__name__.rpartition(".")[2],
            help=summary,
            description=summary,
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # or a new flag could break a command line that worked
        )
        command.declare(subparser)
        subparser.set_defaults(run=command.run)
    parsed = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may not exist in the console's code page
    with redirect_stdout(Outlasting(sys.stdout)), redirect_stderr(Outlasting(sys.stderr)):
        return _run(parsed)


def _run(parsed: argparse.Namespace) -> int:
    try:
        if parsed.run is not solve.run:  # which compiles first, and ends the guard itself
            end_guard()
        return int(parsed.run(parsed))
    except MemoryError:
        complain("there is not enough memory for a problem of this size")
        return int(Exit.BAD_INPUT)
    except USER_ERRORS as error:
        complain(error)
        return int(Exit.BAD_INPUT)
    except KeyboardInterrupt:
        print("pyomo-vns: interrupted", file=sys.stderr)
        return int(Exit.INTERRUPTED)
