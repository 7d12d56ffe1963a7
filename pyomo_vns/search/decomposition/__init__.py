"""For models that do not come down to bounded integers: we choose the integers, and HiGHS the rest."""

from collections.abc import Callable

import numpy as np

from ...options import Options
from ...reduce.mip import LARGE_LP
from ...reduce.model import Model
from ..worker import MILLISECOND, Member, Recipe, Search, Setting, Worker
from .dives import Dives
from .steps import Steps
from .sub_mips import SubMips

SLOWEST_LP = 350 * MILLISECOND  # these searches solve LPs by the hundred


def _applies(model: Model, options: Options) -> bool:
    """It is the only search that a model with no program has. Others get it as part of HiGHS's help."""
    if model.program is None:
        return bool(model.problem.integer.any())
    helps = not model.program.is_dense and model.problem.m <= LARGE_LP
    return options.highs_assist and not options.as_published and helps


def _recipes(setting: Setting) -> list[Recipe]:
    def recipe(worker: Callable[[Setting, np.random.Generator], Worker]) -> Recipe:
        return lambda rng: Member(worker(setting, np.random.default_rng(rng)), favour=3)

    if setting.first_lp_work > SLOWEST_LP:
        setting.log("The LP is too slow for decomposition")
        return []
    mixed = not (setting.model.program or setting.model.problem.integer.all())
    return [recipe(Dives), recipe(SubMips)] + [recipe(Steps)] * mixed


DECOMPOSITION = Search("decomposition", _applies, recipes=_recipes, sample=None)
