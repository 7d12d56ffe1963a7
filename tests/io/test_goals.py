"""Tables whose columns are the goals of a front, or ranked goals."""

import itertools
import json

import numpy as np
import pytest

import pyomo_vns
from pyomo_vns.cli import main

ITEMS = np.array([[90, 50, 4, 8], [60, 30, 3, 2], [50, 30, 1, 1], [25, 10, 2, 1]])


def table(profit="Benefit", label="Budget"):
    lines = [f"{name},{','.join(map(str, row))}" for name, row in zip("ABCD", ITEMS, strict=True)]
    return "\n".join([f"Project,{profit},Cost,Staff,CO2", *lines, f"{label},,70,7,"])


def front_by_brute_force(columns, signs):
    totals = np.array(list(itertools.product([0, 1], repeat=4))) @ ITEMS
    points = np.unique(totals[(totals[:, 1] <= 70) & (totals[:, 2] <= 7)][:, columns] * signs, axis=0)
    return {tuple(one * signs) for one in points if (points >= one).all(axis=1).sum() == 1}


@pytest.mark.parametrize(
    ("profit", "label", "goals"),
    [
        ("Benefit", "Budget", "--min Cost --max Benefit"),
        ("Benefit", "Budget", "--max Staff --min CO2"),
        ("Score", "Budget", "--min Cost --max Score"),
        ("Score", "Budget", "--max Staff --min CO2"),
        ("Score", "Capacity", "--min Cost --max Score"),
        ("Score", "Capacity", "--max Staff --min Cost"),
    ],
)
def test_a_goal_keeps_its_limit_in_any_order(profit, label, goals, write, capsys):
    path = write(table(profit, label), "table.csv")
    words = goals.split()
    assert main(["pareto", str(path), *words, "--resources", "Cost,Staff", "--json", "--quiet"]) == 0
    found = {tuple(point["values"]) for point in json.loads(capsys.readouterr().out)["points"]}
    columns = [[profit, "Cost", "Staff", "CO2"].index(name) for name in words[1::2]]
    assert found == front_by_brute_force(columns, [1 if flag == "--max" else -1 for flag in words[::2]])


@pytest.mark.parametrize("solve", [pyomo_vns.pareto, pyomo_vns.solve])
def test_the_account_does_not_call_the_profit_a_goal(read, solve, tmp_path):
    answer = solve(
        read(table(), resources=["Cost", "Staff"]), objectives=["Staff", "CO2"], senses=["max", "min"]
    )
    answer.write(tmp_path / "page.html")
    for text in (answer.summary(), (tmp_path / "page.html").read_text("utf-8")):
        assert "Each plan has Cost" in text
        assert "is maximised" not in text
        assert "It does not use the column" not in text


def test_a_part_of_a_front_claims_nothing_of_the_rest(read):
    problem = read(table(), resources=["Cost", "Staff"])
    goals = {"objectives": ["Benefit", "Cost"], "senses": ["max", "min"]}
    assert "among these plans" in pyomo_vns.pareto(problem, max_points=2, **goals).summary()
    assert "among these plans" not in pyomo_vns.pareto(problem, **goals).summary()


@pytest.mark.parametrize("profit", ["Benefit", "Score"])
def test_a_missing_value_of_the_main_goal_is_refused(profit, write, capsys):
    path = write(table(profit).replace("B,60", "B,"), "table.csv")
    assert main(["pareto", str(path), "--min", "CO2", "--max", profit]) == 2
    assert f"expected a number under {profit!r}" in capsys.readouterr().err
