"""Meeting in the middle (Horowitz and Sahni 1974; Schroeppel and Shamir 1981), for knapsacks of few rows.

Their best solutions fill every row almost exactly, and have no good neighbours that would lead a local search
to them. Here the items in doubt are split in two, and a hash finds the sums of one half that nearly
complete a sum of the other.
"""

import numpy as np

from ...options import Options
from ...problem import Problem
from ...reduce.model import Model
from ..worker import Member, Recipe, Search, Setting
from .worker import Flips, Halves

FEWEST_ROWS, MOST_ROWS, FEWEST_ITEMS = 4, 14, 80
WEIGHT, WEIGHT_ON_PAR = 3, 16  # it suits some data only, and shows that by finding the incumbent too


def _applies(model: Model, options: Options) -> bool:
    if options.as_published or model.program is None or not model.is_dense_knapsack:
        return False
    rows, items = model.program.weights.shape
    return FEWEST_ROWS <= rows <= MOST_ROWS and items >= FEWEST_ITEMS


def _recipes(setting: Setting) -> list[Recipe]:
    flips = Flips(setting.reduction.program, setting.relaxation)

    def member(rng: np.ndarray) -> Member:
        worker = Halves(flips, np.random.default_rng(rng), setting.halt)
        return Member(
            worker, favour=2, weight=lambda value: WEIGHT_ON_PAR if worker.best >= value else WEIGHT
        )

    return [member] * (flips.rows > 2)


def _sample() -> Problem:
    return Problem(np.arange(10, 42), 1 + np.arange(4 * 32).reshape(4, 32) ** 2 % 17, 100)


HALVES = Search("halves", _applies, recipes=_recipes, sample=_sample, compiled_aside=True)
