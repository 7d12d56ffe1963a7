"""The core search: VNS with SA on small, dense subproblems, scored by a vectorised scan."""

import functools

import numpy as np

from ...reduce.restrictions import Restriction, against_bases, window_around
from ..worker import FAVOUR, Member, Recipe, Search, Setting, Within, on_program
from .state import Tuning
from .worker import CoreWorker, focus_on

MOST_ROWS = 5000  # each iteration passes over every row
# Integers in binary make a rugged landscape, and there a long, hot shake pays.
LONGER, HOTTER = 80, 2.7


def _recipes(tuning: Tuning, setting: Setting) -> list[Recipe]:
    """A restriction can cut off the optimum, so the program as it is gets searched too."""
    if (setting.reduction.bits.size[setting.reduction.free] > 1).any():
        tuning = tuning._replace(anneal_steps=LONGER * tuning.anneal_steps, heat=HOTTER * tuning.heat)

    def recipe(form: Restriction, favour: float) -> Recipe:
        focus = focus_on(form.program, form.relaxation, tuning)

        def member(rng: np.ndarray) -> Member:
            return Member(Within(CoreWorker(focus, rng, setting.halt), form), favour)

        return member

    whole = Restriction(setting.reduction.program, setting.relaxation)
    if not setting.model.is_dense_knapsack and len((structure := setting.model.structure).required):
        whole = against_bases(whole, structure.group, structure.required, setting.relax) or whole
    window = window_around(setting.reduction, setting.relaxation, setting.relax)
    # With only short rows the core search is often ahead at first, and seldom in the end.
    plain = recipe(whole, FAVOUR if whole.program.has_dense_row else 1)
    return [plain] if window is None else [recipe(window, FAVOUR), plain]


def tuned_core(tuning: Tuning) -> Search:
    return Search(
        "core",
        on_program(lambda program: len(program.capacities) <= MOST_ROWS),
        recipes=functools.partial(_recipes, tuning),
    )


CORE = tuned_core(Tuning())
