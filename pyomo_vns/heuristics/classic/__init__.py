"""The VNS+SA of Januário (2023), for plain knapsacks. Every solution that it handles is feasible."""

import itertools

import numpy as np

from ...jit.rng import new_rng
from ...workers.protocol import SLICE_WORK, PortfolioMember, WorkerFactory
from ...workers.search import Search, SearchContext
from .worker import ClassicWorker, knapsack_of


def _factories(context: SearchContext) -> list[WorkerFactory]:
    knapsack = knapsack_of(context.reduction.presolved)
    options = context.options
    threads = itertools.count()

    def member(_: np.ndarray) -> PortfolioMember:
        # A stream for each thread, on which the published tables of this search rest.
        worker = ClassicWorker(knapsack, options, new_rng(options.seed, next(threads)), context.halt)
        return PortfolioMember(worker, brief=worker.iteration_work < SLICE_WORK)

    return [member]


CLASSIC = Search("classic", lambda _, options: options.as_published, factories=_factories)
