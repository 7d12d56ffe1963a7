import numpy as np
import pytest

from pyomo_vns import solve
from pyomo_vns.heuristics.annealing.anneal import anneal
from pyomo_vns.heuristics.annealing.chain import Chain
from pyomo_vns.heuristics.annealing.layout import Layout
from pyomo_vns.heuristics.annealing.params import AnnealingParams
from pyomo_vns.heuristics.annealing.sampler import CoolingSampler
from pyomo_vns.jit.halt import new_halt
from pyomo_vns.jit.rng import new_rng
from pyomo_vns.lp.reference import solve_with_highs
from pyomo_vns.options import Options
from pyomo_vns.presolve.formulation import formulate
from validation.generators import relatives, small_logic, structured


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_every_structure_agrees_with_brute_force(first):
    for seed in range(first, first + 50):
        status, faults = small_logic.check_logic(seed)
        assert (faults, status in ("optimal", "infeasible")) == ([], True), seed


@pytest.mark.parametrize("seed", range(5))
def test_the_moves_keep_the_structure_and_every_running_sum(seed):
    model = formulate(relatives.portfolio(80, 3, seed), Options())
    presolved, penalised = model.presolved, model.structure.penalised
    layout = Layout(presolved, model.structure, AnnealingParams())
    chain = Chain(layout, np.full(penalised.sum(), 0.3), new_rng(seed), new_halt(), trusted=True)
    sampler, state, seen = (
        CoolingSampler(3, layout.choices, np.random.default_rng(seed), layout.params),
        chain.state,
        set(),
    )
    for _ in range(10):
        chain.run(100.0, sampler.draw(), 1e7, 200_000)
        x = layout.solution_of(state.taken)
        slack = presolved.capacities - presolved.weights @ x
        assert chain.info["value"] + layout.offset == presolved.value(x)
        assert state.slack[: penalised.sum()] == pytest.approx(slack[penalised])
        assert (slack[~penalised] < 0).sum() == -state.slack[penalised.sum() :].sum()  # groups still empty
        kept = state.worth.copy()
        state.taken[:] = layout.taken_in(x)
        anneal(layout.choices, state, 0, new_rng(0), new_halt())  # computes them afresh
        assert kept == pytest.approx(state.worth)
        seen.add(x.tobytes())
    assert len(seen) > 5


def test_a_mixture_reaches_the_optimum_of_highs_and_says_what_it_holds(capsys):
    problem = relatives.portfolio(100, 3, seed=1)
    optimum = solve_with_highs(problem, 60).objective
    assert solve(problem, highs_assist=False, target=optimum, time_limit=60).objective == optimum
    solve(relatives.portfolio(300, 3, seed=1), highs_assist=False, max_iterations=1, tee=True)
    (line,) = (line for line in capsys.readouterr().out.splitlines() if line.startswith("Recognised"))
    assert all(kind in line for kind in ("exactly one", "conflicts", "requirements", "pair terms", "implied"))


def test_a_short_run_on_thousands_of_rows_gets_well_past_the_greedy_solution():
    problem = structured.sparse_knapsack(20_000, 4000, 200_000, seed=0)
    greedy = solve(problem, max_iterations=0).objective
    assert solve(problem, threads=1, highs_assist=False).objective > 1.04 * greedy
