"""Large neighbourhood search (LNS): we choose which integers to fix, and HiGHS solves for the rest."""

import functools
from collections.abc import Callable

import numpy as np

from ...lp.first_order import Unfinished
from ...lp.scaling import LARGE_LP
from ...options import Options
from ...presolve.formulation import Formulation
from ...workers.protocol import PortfolioMember, Worker, WorkerFactory
from ...workers.search import Search, SearchContext
from .dives import Dives
from .params import LnsParams
from .sub_mips import SubMips


def _applies(formulation: Formulation, options: Options) -> bool:
    """Whether LNS runs: always on a model with no presolved problem, and on others as a help to HiGHS."""
    if formulation.presolved is None:
        return bool(formulation.problem.integer.any())
    helps = (
        not (formulation.presolved.is_dense or formulation.presolved.is_huge)
        and formulation.problem.m <= LARGE_LP
    )
    return options.highs_assist and not options.as_published and helps


def _factories(params: LnsParams, context: SearchContext) -> list[WorkerFactory]:
    def factory(worker: Callable[[SearchContext, np.random.Generator, LnsParams], Worker]) -> WorkerFactory:
        def member(rng: np.ndarray) -> PortfolioMember:
            own = worker(context, np.random.default_rng(rng), params)
            is_alone = context.formulation.presolved is None
            return PortfolioMember(own, params.share_alone if is_alone else params.share_as_helper)

        return member

    if isinstance(context.lp, Unfinished) or context.first_lp_work > params.max_lp_work:
        context.log("The LP is too slow for LNS")
        return []
    return [factory(Dives), factory(SubMips)]


LNS = Search("LNS", _applies, factories=functools.partial(_factories, LnsParams()), sample=None)
