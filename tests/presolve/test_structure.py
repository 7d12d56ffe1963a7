import numpy as np
import pytest

from pyomo_vns import Problem
from pyomo_vns.options import Options
from pyomo_vns.presolve.formulation import formulate
from validation.generators.small_logic import RULES


@pytest.mark.parametrize("scale", [1, 0.3, -7])
@pytest.mark.parametrize(
    ("rule", "profit", "found"),
    [
        ("exactly one", 0, "1 groups of exactly one"),
        ("at most one", 0, "1 groups of at most one"),
        ("conflict", 0, "1 conflicts"),
        ("requires", 0, "1 requirements"),
        ("set-up", -5, "1 implied variables"),
        ("big-M set-up", -5, "1 implied variables"),
        ("coverage", 5, "1 implied variables"),
        ("product", 5, "1 pair terms"),
        ("product", -5, "1 pair terms"),
        ("summed product", 5, "1 pair terms"),
        ("summed product", -5, "1 pair terms"),
    ],
)
def test_each_rule_is_recognised_at_any_scale_and_leaves_only_the_budget(rule, profit, found, scale):
    weights, *bounds = (scale * np.array(part) for part in zip(*RULES[rule], strict=True))
    demands, capacities = np.sort(bounds, axis=0)
    problem = Problem(
        [3, 4, 5, profit, 6, 7],
        np.vstack([np.pad(weights, ((0, 0), (0, 2))), [2, 3, 4, 0, 5, 6]]),
        [*capacities, 12],
        demands=[*demands, -np.inf],
    )
    assert formulate(problem, Options()).structure.summary == f"{found}, 1 other rows"
