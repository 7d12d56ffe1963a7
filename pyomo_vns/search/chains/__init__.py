"""Simulated annealing with ejection chains, for models with many sparse rows."""

from ...options import Options
from ...reduce.presolve import Reduction
from ..worker import Member, Recipe, Search, Setting
from .worker import ChainWorker, model_of

MOST_DENSE_ROWS = 5000


def _applies(reduction: Reduction, options: Options) -> bool:
    program = reduction.program
    return not options.as_published and not (program.is_dense and len(program.capacities) <= MOST_DENSE_ROWS)


def _recipes(setting: Setting) -> list[Recipe]:
    program, relaxation = setting.reduction.program, setting.relaxation
    model = model_of(program, relaxation)
    return [lambda rng: Member(ChainWorker(program, relaxation, model, rng, setting.halt))]


CHAINS = Search("chains", _applies, recipes=_recipes)
