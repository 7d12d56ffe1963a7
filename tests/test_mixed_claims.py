"""With continuous variables, no claim may exclude a point that the final check accepts."""

import json

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

from pyomo_vns import Problem, build_model, generate, solve, warm_start
from pyomo_vns.lp.repair import repaired
from pyomo_vns.lp.scaling import ScaledMip
from pyomo_vns.lp.threads import on_own_thread
from pyomo_vns.presolve.formulation import Formulation
from pyomo_vns.problem import rows_of, with_domains
from validation.generators import planted

INF = np.inf


def carried_cash(cost, chosen, profits, rate):
    """Each year's budget is just what the chosen projects cost."""
    years, budget = len(cost), np.array(cost) @ chosen
    rows = np.hstack([cost, np.eye(years) - rate * np.eye(years, k=-1)])
    upper, integer = [1] * len(profits) + [INF] * years, [1] * len(profits) + [0] * years
    return Problem(profits + [0] * years, rows, budget, demands=budget, upper=upper, integer=integer)


MILLIONS = 10**6 * np.array([[113, 120, 653], [659, 853, 436], [201, 201, 218], [107, 716, 762]])
ODD_SUMS = [
    [132149124, 257992815, 674853800, 528942835],
    [543929300, 356691339, 571703671, 53102015],
    [783509482, 998736228, 183552382, 637293983],
]
DECIMAL_BOUND = {"lower": [0, 0.07], "upper": [INF, 1], "integer": [1, 0]}


@pytest.mark.parametrize("highs_assist", [True, False])
@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (Problem([1, 0], [[1, 100]], [10], **DECIMAL_BOUND), 3),
        (Problem([1, 0], [[1, 100], [1, 0]], [10, INF], demands=[-INF, 3], **DECIMAL_BOUND), 3),
        (Problem([1, 0], [[1, -100]], [-25608], upper=[1, 256.09], integer=[1, 0]), 1),
        (carried_cash(MILLIONS, [1, 1, 1], [14, 6, 14], 1.1), 34),
        (carried_cash(ODD_SUMS, [1, 1, 0, 1], [11, 4, 11, 28], 1.0375), 43),
    ],
)
def test_an_optimum_that_just_fits_is_found_and_proven(problem, optimum, highs_assist):
    result = solve(problem, highs_assist=highs_assist)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


LARGE_UNITS = Problem(
    [195, 417, 698],
    [[711, 271, 350], [0, 22.7, 57200], [0, 7.93, 9.12], [-3.5, 57.2, 74.8]],
    [11390015307, 364175819234.8, 120942186.76, 895223744.9],
    demands=[-INF, -INF, 120942186.76, 895223744.9],
    upper=[INF, 7932724, 1e7],
    integer=False,
)
CLASHING_LP = Problem([1, 1], [[1, 1], [1, 1]], [100, INF], demands=[-INF, 100.5], upper=INF, integer=False)
TEN_TENTHS = 0.9999999999999999


@pytest.mark.parametrize(
    ("problem", "x", "tolerance"),
    [
        (Problem([5, -1], [[1, -1]], [0], upper=[1, TEN_TENTHS], integer=[1, 0]), [1, TEN_TENTHS], None),
        (Problem([1, 1], [[0.3, 1]], [0.3], demands=[0.1 + 0.2], integer=[1, 0]), [1, 0], None),
        (CLASHING_LP, [50, 50.2], 0.01),
        (Problem([5, -1], [[100.5, -1]], [100], upper=[1, INF], integer=[1, 0]), [1, 0], 0.01),
        (LARGE_UNITS, [9863573, 7932724, 6363562], None),
    ],
)
def test_the_bound_covers_a_point_that_the_check_accepts(problem, x, tolerance):
    assert problem.is_feasible(x, tolerance)
    result = solve(problem, feasibility_tol=tolerance)
    assert result.x is not None
    assert result.bound >= problem.objective(x) * (1 - 1e-7)


@pytest.mark.parametrize("seeds", [range(300), range(300, 600), [22082, 27136, 167377, 199665]], ids=str)
def test_no_claim_excludes_a_planted_point(seeds):
    assert [(seed, faults) for seed in seeds if (faults := planted.check_planted(seed)[1])] == []


@pytest.mark.parametrize("seeds", [range(100), [13, 1861, 3452, 36427, 39345, 73462, 74404, 75472]], ids=str)
def test_no_claim_excludes_the_one_point_that_tight_rows_leave(seeds):
    assert [(seed, faults) for seed in seeds if (faults := planted.check_pinched(seed)[1])] == []


@pytest.mark.parametrize("options", [{}, {"max_iterations": 10}], ids=["small", "ordinary"])
def test_an_optimum_that_the_presolve_of_highs_loses_is_found(options):
    """The second flow at its most meets every row exactly. The last item is a costly way round them."""
    rows = [[-7900, 1, 0, 0, 0], [0, 0, -5800, 1, 0], [0, 0.07, 0, 2.5, 14500], [0, 1.1, 0, 0.07, 406]]
    rows += [[0, 0.07, 0, 2.5, 0], [0, 1, 0, 0.97, 0], [0, 0.07, 0, 0.3, 0], [0, 1.1, 0, 1, 0]]
    problem = Problem(
        [-5, 0, -20, 1, -1000], rows, [0, 0, INF, 406, 14500, 5626, 1740, 5800],
        demands=[-INF, -INF, 14500, 406] + [-INF] * 4, upper=[1, INF, 1, INF, 1], integer=[1, 0, 1, 0, 1],
    )  # fmt: skip
    result = solve(problem, **options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(5780))


@pytest.mark.parametrize("upper", [1e12, INF])
def test_a_profit_below_the_tolerance_of_highs_is_covered_by_the_bound(upper):
    rows = [[1, 0, 0], [0, 1, -1]]
    problem = Problem([1000, 1e-10, 1e-10], rows, [1, 1], upper=[1, upper, upper], integer=[1, 0, 0])
    assert solve(problem, max_iterations=10).bound >= problem.objective([1, 1e12, 1e12]) - 1e-3


def test_a_point_that_misses_by_the_error_of_a_solve_is_repaired():
    problem = Problem([1, 0], [[1, 1]], [1.5], demands=[1.5], integer=[1, 0])
    rows = rows_of(problem, None)
    moved = on_own_thread(lambda: repaired(problem, rows, np.array([1, 0.50001])))
    assert moved.tolist() == [1, pytest.approx(0.5, abs=1e-12)]
    assert repaired(problem, rows, np.array([0, 1.0])) is None


@pytest.fixture
def optimum_rejected(monkeypatch):
    """A problem whose optimum, 34, the provers find and the check rejects."""
    accepts = Formulation.accepts
    monkeypatch.setattr(Formulation, "accepts", lambda model, x: accepts(model, x) and not x[:3].all())
    return carried_cash(MILLIONS, [1, 1, 1], [14, 6, 14], 1.1)


@pytest.mark.parametrize("algorithm", ["core", "exact"])
def test_a_rejected_point_keeps_the_proof_open(optimum_rejected, algorithm):
    result = solve(optimum_rejected, algorithm=algorithm, highs_assist=False, threads=1)
    assert result.status == "iteration_limit"
    assert result.bound >= 34


def test_a_checkpoint_remembers_a_rejected_point(optimum_rejected, tmp_path):
    path = tmp_path / "proof.json"
    solve(optimum_rejected, checkpoint=path, highs_assist=False, max_iterations=20)
    assert json.loads(path.read_text())["unverified"] == pytest.approx(34)
    assert solve(optimum_rejected, checkpoint=path, highs_assist=False, max_iterations=20).bound >= 34


def test_an_lp_is_infeasible_only_with_a_ray_that_passes_the_check(monkeypatch):
    assert solve(CLASHING_LP).status == "infeasible"
    is_refuted_by = ScaledMip.is_refuted_by
    problem = Problem([1, 1], [[1, -1], [1, -1]], [0, INF], demands=[-INF, 1], upper=INF, integer=False)
    assert solve(problem).status == "infeasible"
    monkeypatch.setattr(ScaledMip, "is_refuted_by", lambda scaled, ray: is_refuted_by(scaled, ray * [1, 0]))
    assert solve(problem).status == "iteration_limit"


def test_an_lp_that_runs_out_of_time_gives_a_warm_start_no_bound():
    rng = np.random.default_rng(0)
    weights = sparse.csr_array(rng.integers(1, 20, (200, 300)) * (rng.random((200, 300)) < 0.05))
    problem = Problem(rng.integers(1, 50, 300), weights, np.full(200, 100), upper=INF, integer=False)
    solver = pyo.SolverFactory("appsi_highs")
    solver.options["time_limit"] = 1e-6
    results = warm_start(build_model(problem), solver, heuristic_time=0)
    assert results.problem.upper_bound >= solve(problem).objective - 1e-3


@pytest.mark.parametrize(
    ("weights", "most"), [([10**10 + 5, -1], 10**10), ([10**14 + 5, -1], 10**14), ([5, -1e8], 0)]
)
def test_no_whole_unit_is_forgiven_beside_a_continuous_variable(weights, most):
    problem = Problem([1, -1e-3], [weights], [0], upper=[1, most], integer=[True, False])
    assert not problem.is_feasible([1, most])
    assert solve(with_domains(problem, np.array([1.0, 0]), problem.upper, problem.integer)).x is None


def test_a_large_continuous_profit_hides_no_decision():
    knapsack = generate(70, 4, seed=1)
    weights = sparse.block_diag([knapsack.weights, [[1, 1, 1], [1, -1, 0.5], [1, 2, -1]]])
    domains = {"upper": [1] * 70 + [INF] * 3, "integer": [1] * 70 + [0] * 3}
    problem = Problem([*knapsack.profits, 1, 1, 1], weights, [*knapsack.capacities, *[1e10] * 3], **domains)
    assert solve(problem, max_iterations=5).bound >= 1e10 + solve(knapsack).objective
