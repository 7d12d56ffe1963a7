import numpy as np
import pytest
from helpers import feasible_points

from pyomo_vns.lp.relaxation import surrogate
from pyomo_vns.options import Options
from pyomo_vns.presolve.formulation import formulate
from pyomo_vns.presolve.presolved import Relaxation
from pyomo_vns.presolve.restrictions import Restriction, relative_to_lp_choices
from validation.generators import structured


def solutions(presolved):
    return feasible_points(presolved.weights.toarray(), presolved.capacities)


@pytest.mark.parametrize("seed", range(8))
def test_choices_against_a_base_are_the_same_solutions_at_the_same_values(seed):
    model = formulate(structured.multiple_choice(12, 2, 3, exactly_one=seed % 2, seed=seed), Options())
    presolved, structure = model.presolved, model.structure
    point = np.random.default_rng(seed).random(len(presolved.profits))
    whole = Restriction(presolved, Relaxation.at(presolved, 0 * presolved.capacities, point))
    form = relative_to_lp_choices(whole, structure.group, structure.required, surrogate)
    lifted = [(*form.lift(y), form.presolved.value(y) - form.value_of(0)) for y in solutions(form.presolved)]
    assert sorted(lifted) == sorted((*x, presolved.value(x)) for x in solutions(presolved))
