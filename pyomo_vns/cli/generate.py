"""Write a random instance in OR-Library's layout.

examples:
  pyomo-vns generate -n 500 -m 30 --tightness 0.25 --seed 7 > hard.dat
  pyomo-vns generate --kind gk -n 200 -m 25 --output gk.dat
"""

import argparse
from pathlib import Path

from ..formats.generators import KINDS, generate, orlib_lines
from ..io.files import replacing
from .common import Exit, check_outputs


def declare(parser: argparse.ArgumentParser) -> None:
    """Add the arguments of `generate`."""
    parser.add_argument("-n", "--items", type=int, default=100, metavar="N", help="default: 100")
    parser.add_argument("-m", "--rows", type=int, default=5, metavar="M", help="default: 5")
    parser.add_argument("--kind", choices=KINDS, default=KINDS[0], help=f"default: {KINDS[0]}")
    parser.add_argument(
        "--tightness", type=float, default=0.5, help="capacity over the row's sum (default: 0.5)"
    )
    parser.add_argument("--seed", type=int, default=0, help="default: 0")
    parser.add_argument("--output", type=Path, metavar="FILE", help="default: standard output")


def run(arguments: argparse.Namespace) -> Exit:
    """Write a generated instance."""
    check_outputs([arguments.output])
    problem = generate(
        arguments.items,
        arguments.rows,
        kind=arguments.kind,
        tightness=arguments.tightness,
        seed=arguments.seed,
    )
    if arguments.output:
        with replacing(arguments.output) as draft, draft.open("w", encoding="ascii") as file:
            file.writelines(orlib_lines(problem))
    else:
        print("".join(orlib_lines(problem)), end="")
    return Exit.DONE
