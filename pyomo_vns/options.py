"""The options, declared once for Pyomo, Python and the command line."""

import difflib
import math
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

ENTRIES_PER_SECOND = 2e6  # of a time limit; reading so many takes a step of presolve a fifth of a second


@dataclass(frozen=True)
class Domain:
    """The values that an option takes. It accepts text too, as the command line gives it."""

    expected: str
    convert: Callable[[Any], Any]
    allows: Callable[[Any], bool]

    def check(self, name: str, value: Any) -> Any:
        """The converted value of an option. The ValueError for a bad one names the option."""
        try:
            converted = self.convert(value)
            if isinstance(converted, bool) >= isinstance(value, bool) and self.allows(converted):
                return converted
        except (KeyError, TypeError, ValueError, OverflowError):
            pass
        raise ValueError(f"option {name} must be {self.expected}, not {value!r}")


def _whole(value: Any) -> int:
    number = int(value) if str(value).isdigit() else float(value)
    if number != int(number):
        raise ValueError
    return int(number)


def _one_of(*choices: str) -> Domain:
    return Domain("one of " + ", ".join(choices), str, lambda value: value in choices)


def _count(least: int) -> Domain:
    return Domain(f"a whole number, {least} or more", _whole, lambda value: value >= least)


def _share(value: Any) -> float:
    return float(value[:-1]) / 100 if isinstance(value, str) and value.endswith("%") else float(value)


NUMBER = Domain("a finite number", float, math.isfinite)
NON_NEGATIVE = Domain("a number, 0 or more", float, lambda value: value >= 0)
SHARE = Domain("a number, 0 or more, such as 0.01 or 1%", _share, lambda value: value >= 0)
POSITIVE = Domain("a finite number above 0", float, lambda value: 0 < value < math.inf)
POSITIVE_COUNT = _count(1)
# To other solvers -1 leaves the choice open, as 0 does here.
_COUNT_OR_ANY = replace(_count(0), convert=lambda value: 0 if _whole(value) == -1 else _whole(value))
_TRUTHS = {
    "true": True,
    "1": True,
    "yes": True,
    "on": True,
    "false": False,
    "0": False,
    "no": False,
    "off": False,
}
FLAG = Domain("true or false", lambda value: _TRUTHS[str(value).lower()], lambda _: True)

# The names that other solvers use.
ALIASES = {
    **dict.fromkeys(("sec", "seconds", "tmlim", "TimeLimit", "timelimit"), "time_limit"),
    **dict.fromkeys(("mipgap", "MIPGap", "mip_rel_gap", "ratio", "ratioGap"), "rel_gap"),
    "random_seed": "seed",
    "Threads": "threads",
}


def _option(default: Any, domain: Domain, description: str) -> Any:
    return field(default=default, metadata={"domain": domain, "description": description})


@dataclass(frozen=True)
class Options:
    """The checked options of a solve. Each field holds its domain and its description."""

    algorithm: str = _option(
        "core",
        _one_of("core", "exact", "classic", "vnd"),
        "Which search runs: core, exact (until a proof), or the published classic or vnd.",
    )
    time_limit: float | None = _option(
        None, NON_NEGATIVE, "The seconds for the whole call, apart from compilation."
    )
    max_iterations: int | None = _option(
        None, _count(0), "Stop after this many iterations, over all threads."
    )
    target: float | None = _option(None, NUMBER, "Stop at a solution that is at least this good.")
    rel_gap: float | None = _option(None, SHARE, "Stop at this gap to the bound: 0.01 or 1%.")
    abs_gap: float | None = _option(
        None, NON_NEGATIVE, "Stop at this distance from the bound, in the objective's units."
    )
    seed: int = _option(0, _COUNT_OR_ANY, "The seed of the random numbers.")
    threads: int | None = _option(
        None, _COUNT_OR_ANY, "The number of threads that search. By default all usable cores do."
    )
    feasibility_tol: float | None = _option(
        None,
        Domain("a number from 0 to below 1", float, lambda value: 0 <= value < 1),
        "The relative error that each number in a row may have, such as 1e-6.",
    )
    highs_assist: bool = _option(True, FLAG, "Let HiGHS work beside the search, on models where it helps.")
    solutions: int = _option(
        1, POSITIVE_COUNT, "Look for this many distinct solutions, and return them as `alternatives`."
    )
    min_distance: int = _option(
        1, POSITIVE_COUNT, "Any two of those solutions differ in at least this many items."
    )
    k_max: int = _option(5, POSITIVE_COUNT, "Classic and VND: the failures in a row that end a pass.")
    construction: str = _option(
        "grasp", _one_of("grasp", "random"), "Classic and VND: grasp or random start."
    )
    beta: float = _option(
        0.1,
        Domain("a number from 0 to 1", float, lambda value: 0 <= value <= 1),
        "Classic and VND: the randomness of GRASP, from 0 (greedy) to 1.",
    )
    initial_temperature: float = _option(500.0, POSITIVE, "Classic: the temperature at which SA starts.")
    final_temperature: float = _option(1e-5, POSITIVE, "Classic: the temperature below which SA ends.")
    cooling: float = _option(
        0.85,
        Domain("a number from 0 to below 1", float, lambda value: 0 <= value < 1),
        "Classic: the factor on the temperature after each chain; 0 runs one chain.",
    )
    chain_factor: int = _option(10, POSITIVE_COUNT, "Classic: the SA steps of a chain, for each item.")

    @classmethod
    def parse(cls, given: Mapping[str, Any]) -> "Options":
        """Check and convert options. None stands for the default."""
        domains = {option.name: option.metadata["domain"] for option in fields(cls)}
        given = {
            ALIASES.get(name, name): value
            for name, value in given.items()
            if value is not None or name not in (*ALIASES, *domains)
        }
        require_known(given, domains)
        return cls(**{name: domains[name].check(name, value) for name, value in given.items()})

    @property
    def has_limit(self) -> bool:
        """Whether the user has limited the time or the iterations."""
        return self.time_limit is not None or self.max_iterations is not None

    @property
    def presolve_effort(self) -> float:
        """The matrix entries that one step of presolve may read. They are counted, so that a run repeats."""
        return math.inf if self.time_limit is None else ENTRIES_PER_SECOND * max(self.time_limit, 0.25)

    @property
    def on_budget(self) -> bool:
        """Whether the default budget of work is all that ends a run with no proof."""
        return self.algorithm == "core" and not self.has_limit

    @property
    def deterministic(self) -> bool:
        """Whether the run is in deterministic mode, in which timing cannot change the result."""
        return self.max_iterations is not None or self.time_limit is None

    @property
    def as_published(self) -> bool:
        """Whether the algorithm is one from the literature, which gets no presolve and no help."""
        return self.algorithm in ("classic", "vnd")

    @property
    def single_pass(self) -> bool:
        """Whether a classic algorithm makes just one pass, as published."""
        return self.as_published and not self.has_limit


OPTION_NAMES = tuple(option.name for option in fields(Options))


def require_known(given: Iterable[str], known: Iterable[str]) -> None:
    """Refuse a name that is not known, and suggest the nearest that is."""
    known = list(known)
    for name in given:
        if name not in known:
            nearest = difflib.get_close_matches(str(name).lower(), known, n=1, cutoff=0.5)
            hint = f"did you mean {nearest[0]!r}?" if nearest else "the options are " + ", ".join(known)
            raise ValueError(f"unknown option {name!r}; {hint}")


def seed_list(seeds: int | Iterable[int], first: int) -> list[int]:
    """Seeds that are given one by one, or as their number."""
    if not isinstance(seeds, Iterable):
        seeds = range(first, first + POSITIVE_COUNT.check("seeds", seeds))
    checked = [_count(0).check("seed", seed) for seed in seeds]
    if not checked:
        raise ValueError("seeds is empty")
    return checked


def usable_cores() -> int:
    """The number of cores on which this process may run."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
