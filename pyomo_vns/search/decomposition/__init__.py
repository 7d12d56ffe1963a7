"""For models that do not come down to bounded integers: we choose the integers, and HiGHS the rest."""

import numpy as np

from ...options import Options
from ...reduce.mip import LARGE_LP
from ...reduce.model import Model
from ..worker import Member, Recipe, Search, Setting
from .steps import Steps
from .sub_mips import SubMips


def _applies(model: Model, options: Options) -> bool:
    """It is the only search that a model with no program has. Others get it as part of HiGHS's help."""
    if model.program is None:
        return bool(model.problem.integer.any())
    helps = not model.program.is_dense and model.problem.m <= LARGE_LP
    return options.highs_assist and not options.as_published and helps


def _recipes(setting: Setting) -> list[Recipe]:
    def sub_mips(rng: np.ndarray) -> Member:
        return Member(SubMips(setting, np.random.default_rng(rng)))

    def steps(rng: np.ndarray) -> Member:
        return Member(Steps(setting, np.random.default_rng(rng)), favour=2)

    return [sub_mips] if setting.model.program or setting.model.problem.integer.all() else [sub_mips, steps]


DECOMPOSITION = Search("decomposition", _applies, recipes=_recipes, sample=None)
