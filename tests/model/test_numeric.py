from fractions import Fraction

import numpy as np
import pytest

from pyomo_vns.model.numeric import distinct, is_among, summed_as_typed


@pytest.mark.parametrize("digits", [2, 8, 13, 15])
def test_terms_add_up_as_the_decimals_that_were_typed(digits):
    rng = np.random.default_rng(digits)
    places, divisors = rng.integers(0, 200, 600), 10 ** rng.integers(0, 5, 600)
    wholes = rng.integers(-(10**digits) + 1, 10**digits, 600)
    exact = [Fraction(0)] * 200
    for place, whole, divisor in zip(places, wholes.tolist(), divisors.tolist(), strict=True):
        exact[place] += Fraction(whole, divisor)
    assert summed_as_typed(places, wholes / divisors, 200)[0].tolist() == list(map(float, exact))


@pytest.mark.parametrize("size", [0, 1, 500])
def test_the_quick_set_operations_agree_with_numpy(size):
    values, others = np.random.default_rng(size).integers(0, 300, (2, size))
    assert distinct(values).tolist() == np.unique(values).tolist()
    assert is_among(values, others).tolist() == np.isin(values, others).tolist()
