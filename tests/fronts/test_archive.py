"""The archive, the boxes and the local search, against slow and obvious versions."""

import dataclasses
import itertools

import numpy as np
import pytest

from pyomo_vns import pareto
from pyomo_vns.fronts import by_tree, local_search
from pyomo_vns.fronts.archive import Archive, without_dominated
from pyomo_vns.fronts.params import PARAMS
from validation.generators.fronts import knapsack, nondominated


@pytest.mark.parametrize("goals", [2, 3, 5])
def test_an_archive_keeps_the_first_of_each_nondominated_vector(goals):
    rng, archive = np.random.default_rng(goals), Archive(goals, 1, np.int64)
    values = rng.integers(0, 12, (900, goals)).astype(float)
    values[:, 0] = rng.integers(0, 3, 900) - values[:, 1:].sum(axis=1)
    for batch in np.array_split(np.arange(900), [1, 5, 21, 400]):
        archive.add(values[batch], batch[:, None])
    assert sorted(map(tuple, archive.values)) == nondominated(values)
    assert [np.argmax((values == point).all(axis=1)) for point in archive.values] == archive.x[:, 0].tolist()


@pytest.mark.parametrize(("goals", "seed"), list(itertools.product([2, 3, 4], range(4))))
def test_the_boxes_hold_just_what_no_point_dominates_and_none_lies_in_another(goals, seed):
    points = np.random.default_rng(seed).integers(0, 6, (25, goals)).astype(float)
    corners = without_dominated(np.zeros((1, goals + 1)), points)[:, :-1]
    for cell in itertools.product(range(7), repeat=goals):
        assert (corners <= cell).all(axis=1).any() != (points >= cell).all(axis=1).any()
    assert len(nondominated(-corners)) == len(corners)


def test_the_local_search_finds_most_points_and_more_with_larger_cores(monkeypatch):
    problem, objectives = knapsack(80, 2, 2, seed=0)
    whole = {point.values for point in pareto(problem, objectives, algorithm="exact")}
    monkeypatch.setattr(by_tree.TreeFront, "_wants_visits", lambda _: True)

    def share(rounds):
        front = pareto(problem, objectives, max_iterations=rounds, threads=1)
        return len(whole & {point.values for point in front}) / len(whole)

    seeds_alone, searched = share(0), share(25)
    monkeypatch.setattr(local_search, "PARAMS", dataclasses.replace(PARAMS, core_sizes=(2,)))
    assert seeds_alone < 0.4
    assert searched > max(0.8, share(25) + 0.2)
