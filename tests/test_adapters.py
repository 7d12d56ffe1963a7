"""Each adapter against its library's own solver, on random models."""

import cvxpy
import numpy as np
import pulp
import pytest
import scipy.optimize
from helpers import python
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from pyomo_vns import generate
from pyomo_vns.adapters import CvxpySolver, PulpSolver, milp

HARD = generate(250, 30)
HARD_ROWS = HARD.weights.toarray()


def drawn(seed, kinds):
    """Costs, rows with their two limits, bounds, and the kind of each variable."""
    random = np.random.default_rng(seed)
    n, m = random.integers(2, 9), random.integers(1, 5)
    weights = random.integers(-4, 9, (m, n)) / random.choice([1, 10])
    lower = random.choice([0, 0, -2, 1, 1.5], n)
    upper = lower + random.choice([1, 2.5, 6], n)
    most = (weights @ random.uniform(lower, upper)).round(1)
    least = most - random.choice([np.inf, np.inf, 0, 2], m)
    return random.integers(-9, 10, n), weights, least, most, lower, upper, random.choice(kinds, n)


@pytest.mark.parametrize("seed", range(60))
def test_milp_agrees_with_scipy(seed):
    costs, weights, least, most, lower, upper, kinds = drawn(seed, [[0], [1], [0, 1], [0, 1, 2, 3]][seed % 4])
    kinds = np.where(lower < 0, kinds % 2, kinds)  # HiGHS takes no negative semi-continuous variable
    rows = [
        (weights, least, most),
        LinearConstraint(sparse.csr_array(weights), least, most),
        list(zip(weights, least, most, strict=True)),
    ][seed % 3]
    rows = [LinearConstraint(*row) for row in rows] if seed % 3 == 2 else rows
    bounds = np.where(kinds % 2, np.ceil(lower), lower), np.where(kinds % 2, np.floor(upper), upper)
    theirs = scipy.optimize.milp(
        costs,
        integrality=kinds,
        bounds=bounds,
        constraints=rows,
        options={"mip_rel_gap": 0, "presolve": False},
    )
    ours = milp(costs, integrality=kinds, bounds=Bounds(lower, upper), constraints=rows)
    assert set(ours) == set(theirs)
    assert (ours.status, ours.success, ours.fun) == (
        theirs.status,
        theirs.success,
        pytest.approx(theirs.fun, abs=1e-5),
    )
    assert ours.x is None or costs @ ours.x == pytest.approx(ours.fun)


def test_milp_at_a_limit_at_a_gap_and_without_an_end(capsys):
    model = {
        "integrality": 1,
        "bounds": (0, 1),
        "constraints": LinearConstraint(HARD_ROWS, ub=HARD.capacities),
    }
    stopped = milp(-HARD.profits, **model, options={"node_limit": 5, "presolve": True, "disp": True})
    assert (stopped.status, stopped.success) == (1, False)
    assert stopped.mip_dual_bound < stopped.fun == -HARD.objective(stopped.x)
    assert "Status iteration_limit" in capsys.readouterr().out
    assert milp(-HARD.profits, **model, options={"mip_rel_gap": 0.02}).status == 0
    assert milp([-1, 1], integrality=[1, 0]).status == 3
    with pytest.raises(ValueError, match="needs both bounds"):
        milp([1], integrality=2, bounds=(1, np.inf))


def in_pulp(costs, weights, least, most, lower, upper, kinds, sense=pulp.LpMinimize):
    model = pulp.LpProblem("drawn", sense)
    x = [
        pulp.LpVariable(f"x{item}", float(low), float(high), "Integer" if kind else "Continuous")
        for item, (low, high, kind) in enumerate(zip(lower, upper, kinds, strict=True))
    ]
    model += pulp.lpDot(costs.tolist(), x) + 3
    for row, low, high in zip(weights.tolist(), least.tolist(), most.tolist(), strict=True):
        model += pulp.lpDot(row, x) == high if low == high else pulp.lpDot(row, x) <= high
        if -np.inf < low < high:
            model += pulp.lpDot(row, x) >= low
    return model, x


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("seed", range(30))
def test_pulp_agrees_with_its_highs(seed):
    *data, lower, upper, kinds = drawn(seed, [[0], [1], [0, 1]][seed % 3])
    model, _ = in_pulp(
        *data, np.ceil(lower), np.floor(upper), kinds, (pulp.LpMinimize, pulp.LpMaximize)[seed % 2]
    )
    theirs = model.solve(pulp.HiGHS(msg=False, gapRel=0)), model.sol_status
    value = pulp.value(model.objective)
    assert (model.solve(PulpSolver(msg=False)), model.sol_status) == theirs
    if model.status == pulp.LpStatusOptimal:
        assert model.valid(1e-8)
        assert pulp.value(model.objective) == pytest.approx(value, abs=1e-5)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulp_gets_duals_slacks_and_ordered_sets():
    model = pulp.LpProblem("mix", pulp.LpMaximize)
    x, y = pulp.LpVariable("x", 0, 3), pulp.LpVariable("y", 0, 9)
    model += 5 * x + 2 * y
    tight, loose = x + y <= 4, y <= 7
    model += tight
    model += loose
    model.solve(PulpSolver(msg=False))
    assert (tight.pi, loose.slack, x.dj) == pytest.approx((2, 6, 3))
    model.sos1["either"] = {x: 1, y: 2}
    model.solve(PulpSolver(msg=False, warmStart=True))
    assert (model.status, x.varValue, y.varValue) == (pulp.LpStatusOptimal, 3, 0)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pulp_without_a_proof_is_not_optimal(tmp_path):
    data = HARD.profits, HARD_ROWS, HARD.demands, HARD.capacities, HARD.lower, HARD.upper, HARD.integer
    model, _ = in_pulp(*data, pulp.LpMaximize)
    model.solve(PulpSolver(msg=False, options=["max_iterations=300"], logPath=tmp_path / "log").copy())
    assert (pulp.LpStatus[model.status], pulp.LpSolution[model.sol_status]) == (
        "Not Solved",
        "Solution Found",
    )
    assert "iteration_limit" in (tmp_path / "log").read_text()
    found = pulp.value(model.objective)
    model.solve(solver := PulpSolver(msg=False, warmStart=True, timeLimit=0))
    assert (solver.result.found_by, pulp.value(model.objective)) == ("start", found)
    assert model.solve(PulpSolver(msg=False, gapRel=0.02)) == pulp.LpStatusOptimal


@pytest.mark.parametrize("seed", range(30))
def test_cvxpy_agrees_with_its_scipy(seed):
    costs, weights, least, most, lower, upper, _ = drawn(seed, [0])
    x = cvxpy.Variable(len(costs), integer=seed % 3 == 1)
    switch = cvxpy.Variable(boolean=seed % 3 > 0, bounds=[0, 1])
    rows = [weights @ x <= most + switch, x >= lower, x <= upper, x[0] + switch == np.ceil(lower[0])]
    rows += [weights[row] @ x >= least[row] for row in np.flatnonzero(least > -np.inf)]
    model = cvxpy.Problem(cvxpy.Maximize(costs @ x - 0.37 * switch - cvxpy.abs(x[1] - 0.3) + 7), rows)
    exact = {"mip_rel_gap": 0, "presolve": False}  # the presolve of SciPy 1.15 loses solutions
    theirs = model.solve(solver=cvxpy.SCIPY, scipy_options=exact), model.status
    assert (model.solve(solver=CvxpySolver()), model.status) == (
        pytest.approx(theirs[0], abs=1e-5),
        theirs[1],
    )


def test_cvxpy_gets_duals():
    x = cvxpy.Variable(2, nonneg=True)
    rows = [x[0] <= 3, cvxpy.sum(x) == 4]
    model = cvxpy.Problem(cvxpy.Maximize(5 * x[0] + 2 * x[1]), rows)
    duals = []
    for solver in (cvxpy.SCIPY, CvxpySolver()):
        model.solve(solver=solver)
        duals.append([float(row.dual_value) for row in rows])
    assert duals[1] == pytest.approx(duals[0]) == [3, 2]


def test_cvxpy_without_a_proof_is_at_a_limit():
    x = cvxpy.Variable(HARD.n, boolean=True)
    model = cvxpy.Problem(cvxpy.Maximize(HARD.profits @ x), [HARD_ROWS @ x <= HARD.capacities])
    with pytest.warns(UserWarning, match="inaccurate"):
        found = model.solve(solver=CvxpySolver(), max_iterations=300)
    assert model.status == "user_limit"
    assert HARD.is_feasible(x.value)
    model.solve(solver=CvxpySolver(), mip_rel_gap=0.02)
    assert (model.status, model.solver_stats.extra_stats.found_by) == ("optimal", "start")
    assert model.value == found


def test_the_libraries_stay_optional():
    done = python(
        "import sys; sys.modules['pulp'] = None; from pyomo_vns.adapters import milp;"
        " assert 'cvxpy' not in sys.modules; from pyomo_vns.adapters import PulpSolver"
    )
    assert 'the "pulp" extra' in done.stderr.splitlines()[-1]


def test_a_row_of_zeros_that_cannot_hold():
    assert milp([3], bounds=(0, 5), constraints=([[0]], 1.5, 4.5)).status == 2
