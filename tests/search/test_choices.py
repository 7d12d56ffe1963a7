import family_models
import logic_problems
import numpy as np
import pytest
import structured

from pyomo_vns import solve
from pyomo_vns.kernel.halt import new_halt
from pyomo_vns.kernel.rng import new_rng
from pyomo_vns.options import Options
from pyomo_vns.reduce.model import model_of
from pyomo_vns.reference import solve_with_highs
from pyomo_vns.search.choices.anneal import anneal
from pyomo_vns.search.choices.build import Layout
from pyomo_vns.search.choices.chain import Chain
from pyomo_vns.search.choices.style import Styles


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_every_structure_agrees_with_brute_force(first):
    for seed in range(first, first + 50):
        status, faults = logic_problems.check_logic(seed)
        assert (faults, status in ("optimal", "infeasible")) == ([], True), seed


@pytest.mark.parametrize("seed", range(5))
def test_the_moves_keep_the_structure_and_every_running_sum(seed):
    model = model_of(family_models.portfolio(80, 3, seed), Options())
    program, priced = model.program, model.structure.priced
    layout = Layout(program, model.structure)
    chain = Chain(layout, program, np.full(priced.sum(), 0.3), True, new_rng(seed), new_halt())
    styles, state, seen = Styles(3, True, np.random.default_rng(seed)), chain.state, set()
    for _ in range(10):
        chain.run(100.0, styles.draw(), 1e7, 200_000)
        x = layout.solution_of(state.taken)
        slack = program.capacities - program.weights @ x
        assert chain.info["value"] + layout.offset == program.value(x)
        assert state.slack[: priced.sum()] == pytest.approx(slack[priced])
        assert (slack[~priced] < 0).sum() == -state.slack[priced.sum() :].sum()  # groups still empty
        kept = state.worth.copy()
        state.taken[:] = layout.taken_in(x)
        anneal(layout.choices, state, 0, new_rng(0), new_halt())  # computes them afresh
        assert kept == pytest.approx(state.worth)
        seen.add(x.tobytes())
    assert len(seen) > 5


def test_a_mixture_reaches_the_optimum_of_highs_and_says_what_it_holds(capsys):
    problem = family_models.portfolio(100, 3, seed=1)
    optimum = solve_with_highs(problem, 60).objective
    assert solve(problem, highs_assist=False, target=optimum, time_limit=60).objective == optimum
    solve(family_models.portfolio(300, 3, seed=1), highs_assist=False, max_iterations=1, tee=True)
    (line,) = (line for line in capsys.readouterr().out.splitlines() if line.startswith("Recognised"))
    assert all(kind in line for kind in ("exactly one", "conflicts", "requirements", "pair terms", "implied"))


def test_a_short_run_on_thousands_of_rows_gets_well_past_the_greedy_solution():
    problem = structured.sparse_knapsack(20_000, 4000, 200_000, seed=0)
    greedy = solve(problem, max_iterations=0).objective
    assert solve(problem, threads=1, highs_assist=False).objective > 1.04 * greedy
