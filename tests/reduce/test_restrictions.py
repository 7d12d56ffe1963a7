import numpy as np
import pytest
import structured
from helpers import feasible_points

from pyomo_vns.options import Options
from pyomo_vns.reduce.model import model_of
from pyomo_vns.reduce.program import Relaxation
from pyomo_vns.reduce.relax import surrogate
from pyomo_vns.reduce.restrictions import Restriction, against_bases


def solutions(program):
    return feasible_points(program.weights.toarray(), program.capacities)


@pytest.mark.parametrize("seed", range(8))
def test_choices_against_a_base_are_the_same_solutions_at_the_same_values(seed):
    model = model_of(structured.multiple_choice(12, 2, 3, exactly_one=seed % 2, seed=seed), Options())
    program, structure = model.program, model.structure
    point = np.random.default_rng(seed).random(len(program.profits))
    whole = Restriction(program, Relaxation.at(program, 0 * program.capacities, point))
    form = against_bases(whole, structure.group, structure.required, surrogate)
    lifted = [(*form.lift(y), form.program.value(y) - form.value_of(0)) for y in solutions(form.program)]
    assert sorted(lifted) == sorted((*x, program.value(x)) for x in solutions(program))
