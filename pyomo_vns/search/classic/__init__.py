"""The VNS+SA of Januário (2023), for plain knapsacks. Every solution that it handles is feasible."""

import itertools

import numpy as np

from ...kernel.rng import new_rng
from ..worker import SLICE_WORK, Member, Recipe, Search, Setting
from .worker import ClassicWorker, knapsack_of


def _recipes(setting: Setting) -> list[Recipe]:
    knapsack, options = knapsack_of(setting.reduction.program), setting.options
    threads = itertools.count()

    def member(_: np.ndarray) -> Member:
        # A stream for each thread, on which the published tables of this search rest.
        worker = ClassicWorker(knapsack, options, new_rng(options.seed, next(threads)), setting.halt)
        return Member(worker, brief=worker.iteration_work < SLICE_WORK)

    return [member]


CLASSIC = Search("classic", lambda _, options: options.as_published, recipes=_recipes)
