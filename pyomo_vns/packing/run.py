"""What the workers of one packing know of their run."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..options import Options


class Run(NamedTuple):
    """The options of a run, and the ways in which it ends."""

    options: Options
    halt: np.ndarray
    seconds_left: Callable[[], float]
    at_end: Callable[[Callable[[], None]], object]  # takes a function to call when the run ends
