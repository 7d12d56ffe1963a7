"""Simulated annealing on the real decisions of a model, with moves that keep its groups and exclusions."""

from ...options import Options
from ...problem import Problem
from ...reduce.model import Model
from ..worker import Member, Recipe, Search, Setting
from .build import Layout
from .worker import ChoiceWorker

MOST_DENSE_ROWS = 5000


def _applies(model: Model, options: Options) -> bool:
    if options.as_published or (program := model.program) is None:
        return False
    if model.is_dense_knapsack and len(program.capacities) <= MOST_DENSE_ROWS:
        return False
    return (
        not (program.is_dense and model.structure.priced.all()) or len(program.capacities) > MOST_DENSE_ROWS
    )


def _recipes(setting: Setting) -> list[Recipe]:
    setting.log(f"Recognised: {setting.model.structure.summary}")
    layout = Layout(setting.reduction.program, setting.model.structure)
    return [lambda rng: Member(ChoiceWorker(setting, layout, rng))]


def _sample() -> Problem:
    return Problem([2, 3, 4], [[1, 1, 0], [0, 1, 1], [1, 0, 1]], 1)


CHOICES = Search("choices", _applies, recipes=_recipes, sample=_sample, compiled_aside=True)
