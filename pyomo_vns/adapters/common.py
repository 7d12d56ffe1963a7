"""What the adapters share: bounds as other libraries allow them, and the one way to solve."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..engine.clock import verdict_of
from ..model.numeric import BOUND_SLIP, INFINITE_BOUND
from ..options import OPTION_NAMES, Options
from ..plugin.foreign_options import translated
from ..problem import Problem
from ..result import Result, Status
from ..solve import solve_with_options


def limits_of(values: Any, missing: float) -> np.ndarray:
    """Lower or upper limits, in which None stands for `missing`, and a huge number for an infinity."""
    limits = np.array([missing if value is None else value for value in values], float)
    return np.where(np.abs(limits) >= INFINITE_BOUND, np.copysign(np.inf, limits), limits)


def domains_of(lower: Any, upper: Any, integer: np.ndarray) -> dict[str, Any]:
    """These arguments of a `Problem`. Elsewhere an integer may have a fractional bound."""
    least = limits_of(lower, -np.inf)
    most = limits_of(upper, np.inf)
    return {
        "lower": np.where(integer, np.ceil(least - BOUND_SLIP), least),
        "upper": np.where(integer, np.floor(most + BOUND_SLIP), most),
        "integer": integer,
    }


def solved(problem: Problem, options: Mapping[str, Any], **keywords: Any) -> tuple[Result, Status]:
    """The result and its verdict. The options may have the names of other solvers."""
    parsed = Options.parse(translated(options, OPTION_NAMES, set()))
    result = solve_with_options(problem, parsed, **keywords)
    return result, verdict_of(result, parsed)
