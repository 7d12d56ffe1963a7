import dataclasses
import json

import numpy as np
import pyomo.environ as pyo
import pytest
from helpers import toy, toy_model, values

from pyomo_vns import Problem, solve, validate
from pyomo_vns.lp.reference import Reference, holds_exactly
from pyomo_vns.validate import compare


@pytest.mark.parametrize(("sense", "optimum"), [(pyo.maximize, 23), (pyo.minimize, -23)])
def test_a_model_is_validated_and_keeps_its_values(sense, optimum):
    model = toy_model(sense)
    model.x[3].value = 1
    report = validate(model, seeds=3)
    assert (report.optimum, report.hits, report.mean_gap, report.faults) == (optimum, 3, 0, ())
    assert values(model) == [None, None, None, 1]
    assert "3/3" in str(report)
    assert json.loads(json.dumps(report.to_dict()))["version"] == 1


def test_a_limit_of_highs_gives_an_interval(hard):
    report = validate(hard, seeds=2, highs_time_limit=0.3, max_iterations=50)
    assert report.optimum is None
    assert report.mean_gap < report.mean_gap_at_most
    assert "reached its limit" in str(report)


def test_an_infeasible_problem_is_reported_as_that():
    report = validate(Problem([1, 1], [[2, 2]], [3], demands=[3]), seeds=1)
    assert report.infeasible
    assert not report.faults


def test_gaps_are_measured_and_false_claims_are_faults():
    honest, reference = solve(toy()), Reference(23, 23, False, True, 0.1)
    weak = dataclasses.replace(honest, x=np.array([0, 1, 0, 1]), objective=21)
    report = compare(toy(), [honest, weak], reference)
    assert (report.least_gap, report.hits, report.faults) == (0, 1, ())
    assert (report.mean_gap, report.deviation) == pytest.approx((1 / 23, 1 / 23))
    assert "refutes" in compare(toy(), [dataclasses.replace(weak, bound=21)], reference).faults[0]
    assert "not feasible" in compare(toy(), [dataclasses.replace(honest, x=np.ones(4))], reference).faults[0]


def test_the_exact_check():
    assert holds_exactly(Problem([1, 1], [[0.1, 0.2]], [0.3]), np.ones(2))
    assert not holds_exactly(Problem([1], [[2**52 + 1]], [2**52]), np.ones(1))
    assert not holds_exactly(Problem([1], [[1]], [5], demands=[1]), np.zeros(1))
