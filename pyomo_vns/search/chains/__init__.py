"""Simulated annealing with ejection chains, for models with many sparse rows."""

from ...reduce.program import Program
from ..worker import Member, Recipe, Search, Setting, on_program
from .worker import ChainWorker, model_of

MOST_DENSE_ROWS = 5000


def _applies(program: Program) -> bool:
    return program.fees is None and not (program.is_dense and len(program.capacities) <= MOST_DENSE_ROWS)


def _recipes(setting: Setting) -> list[Recipe]:
    program, relaxation = setting.reduction.program, setting.relaxation
    model = model_of(program, relaxation)
    return [lambda rng: Member(ChainWorker(program, relaxation, model, rng, setting.halt))]


CHAINS = Search("chains", on_program(_applies), recipes=_recipes)
