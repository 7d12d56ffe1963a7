"""Run a benchmark by name, such as `python -m validation quality gk --data DATA`."""

import argparse
import importlib
import pkgutil
from collections.abc import Sequence
from pathlib import Path

from . import benchmarks
from .plumbing.bench import Bench


def parser() -> argparse.ArgumentParser:
    """One subcommand for each module in `benchmarks`. A module with `declare` adds flags of its own."""
    top = argparse.ArgumentParser(prog="python -m validation", description=__doc__)
    commands = top.add_subparsers(required=True, metavar="BENCHMARK")
    for found in pkgutil.iter_modules(benchmarks.__path__):
        module = importlib.import_module(f"{benchmarks.__name__}.{found.name}")
        parts = {part.__name__: part for part in module.PARTS}
        command = commands.add_parser(
            found.name, help=module.__doc__.splitlines()[0], description=module.__doc__
        )
        command.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default all")
        command.add_argument("--data", type=Path, help="the folder of the public sets (docs/public-sets.md)")
        command.add_argument(
            "--runs", type=Path, default=Path(__file__).parent / "runs", help="for finished runs"
        )
        command.set_defaults(known=parts)
        if hasattr(module, "declare"):
            module.declare(command)
    return top


def main(words: Sequence[str] | None = None) -> None:
    """Run the parts that the command line names."""
    top = parser()
    arguments = top.parse_args(words)
    if unknown := [name for name in arguments.parts if name not in arguments.known]:
        top.error(f"there is no part {unknown[0]!r}; the parts are {', '.join(arguments.known)}")
    for name in arguments.parts or arguments.known:
        print(f"\n## {name}\n", flush=True)
        arguments.known[name](Bench(arguments))


if __name__ == "__main__":
    main()
