"""Planning again from a previous plan."""

import itertools
import pickle

import numpy as np
import pandas as pd
import pytest
from typed_tables import MIX, PLAN

import pyomo_vns
from pyomo_vns.cli import main

YEARS = "Project,Phase,Year,NPV,Cost\nAtlas,a,2027,90,5\nAtlas,b,2028,80,5\nBravo,a,2027,60,3\n"


def test_a_repeated_name_is_told_apart_by_the_column_of_its_limits(read, caplog):
    assert read(YEARS, limits=["cost per year <= 5"]).item_names == ("Atlas (2027)", "Atlas (2028)", "Bravo")
    assert read(YEARS + "\ncost where year > 2027 <= 5\n").item_names[1] == "Atlas (2028)"
    assert not caplog.records


@pytest.mark.parametrize("form", ["plan.csv", "plan.xlsx", "plan.json", "result", "names", "dict", "frame"])
def test_the_previous_plan_in_each_form(read, tmp_path, form):
    last = pyomo_vns.solve(read(PLAN + "Echo,99,100\n", limits=["cost <= 700"]))
    assert last.selected == ["Atlas", "Delta", "Echo"]
    forms = {"result": last, "names": ["atlas", "Delta", "Echo"], "frame": last.to_frame()}
    forms["dict"] = {"Atlas": 1, "Bravo": 0, "Delta": 1, "Echo": 1}
    if form not in forms:
        last.write(tmp_path / form)
    header, *lines = PLAN.splitlines()
    today = "\n".join([header, *reversed(lines)])
    problem = read(today, limits=["cost <= 700"], previous=forms.get(form, tmp_path / form))
    assert (problem._earlier.x.tolist(), problem._earlier.gone) == ([1, 0, 0, 1], ("Echo",))


def test_a_name_that_was_told_apart_in_another_way_is_found(read):
    def earlier(text, names):
        return read(text, limits=["cost per year <= 5"], previous=names)._earlier

    assert earlier(YEARS, ["Atlas (b)"]).x.tolist() == earlier(YEARS, ["Atlas (2)"]).x.tolist() == [0, 1, 0]
    alone = earlier(YEARS.replace("Atlas,a,2027,90,5\n", ""), ["Atlas (2027)", "Atlas (2028)"])
    assert (alone.x.tolist(), alone.gone) == ([1, 0], ("Atlas (2027)",))
    with pytest.raises(ValueError, match=r"several items are now called 'Atlas'.*Atlas \(2028\)"):
        earlier(YEARS, ["Atlas", "Bravo"])
    with pytest.raises(ValueError, match="none of its items"):
        earlier(YEARS, ["Zulu"])


def test_a_limit_on_the_changes_agrees_with_brute_force():
    rng = np.random.default_rng(2)
    points = np.array(list(itertools.product([0, 1], repeat=8)))
    for _ in range(20):
        profits, costs = rng.integers(1, 30, (2, 8))
        kinds = rng.permutation(8) % 2
        last = rng.integers(0, 2, 8)
        most = int(rng.integers(0, 5))
        frame = pd.DataFrame({"profit": profits, "cost": costs, "kind": kinds}, index=list("abcdefgh"))
        limits = ["cost <= 60", f"changes <= {most}", "changes where kind is 1 <= 2"]
        problem = pyomo_vns.from_table(
            frame, limits=limits, previous=dict(zip("abcdefgh", last, strict=True))
        )
        result = pyomo_vns.solve(pickle.loads(pickle.dumps(problem)))
        changed = points != last
        holds = (points @ costs <= 60) & (changed.sum(axis=1) <= most) & (changed @ kinds <= 2)
        assert result.objective == max(points[holds] @ profits, default=None)
        if holds.any():
            assert result.resources[1][:4] == ("changes", (result.x != last).sum(), -np.inf, most)


def test_the_changes_are_swept_and_eased_in_their_own_terms(read):
    problem = read(PLAN, limits=["cost <= 700", "changes <= 0"], previous=["Atlas", "Delta"])
    assert [one.objective for one in pyomo_vns.sweep(problem, "changes", [0, 2, 3])] == [115, 115, 135]
    cut = read(PLAN, limits=["cost <= 50", "changes <= 1"], previous=["Atlas", "Delta"])
    reasons = pyomo_vns.explain(pyomo_vns.solve(cut))
    assert sorted(reasons.conflict) == ["Cost", "changes"]
    assert reasons.easing in ({"changes": 1}, {"Cost": 50})


def test_changes_are_refused_where_they_have_no_one_meaning(read):
    with pytest.raises(ValueError, match="an amount other than 0 and 1"):
        read(MIX, amounts="whole", limits=["changes <= 1"], previous={"Desk": 3})
    table = "name,profit,changes\na,1,5\nb,2,6\n"
    assert read(table, limits=["changes <= 6"]).weights.toarray().tolist() == [[5, 6]]
    with pytest.raises(ValueError, match="may be on the column 'changes'"):
        read(table, limits=["changes <= 6"], previous=["a"])


def test_the_command_plans_again_and_keeps_the_last_plan(tmp_path, capsys):
    (table := tmp_path / "table.csv").write_text(PLAN)
    last = str(tmp_path / "last.csv")
    assert main(["solve", str(table), "--limit", "cost <= 500", "--output", last]) == 0
    again = ["solve", str(table), "--limit", "cost <= 700", "--limit", "changes <= 1", "--previous", last]
    capsys.readouterr()
    assert main([*again, "--json"]) == 0
    assert '"selected": ["Atlas", "Delta"]' in capsys.readouterr().out
    assert main([*again, "--output", last]) == 2


def test_a_previous_plan_that_is_no_solution_is_named_so(read, tmp_path):
    (tmp_path / "last.csv").write_text(PLAN, "utf-8")
    with pytest.raises(ValueError, match="expected a solution, with the columns 'name' and 'value'"):
        read(PLAN, limits=["cost <= 700"], previous=tmp_path / "last.csv")


def test_a_previous_plan_that_is_matched_by_order_gets_a_warning(read, caplog):
    table = "Project,NPV,Cost\nAtlas,90,500\nAtlas,80,450\nBravo,60,300\n"
    read(table, limits=["cost <= 700"], previous=["Bravo"])
    assert "order of the rows" not in caplog.text
    read(table, limits=["cost <= 700"], previous=["Atlas (2)"])
    assert "'Atlas (2)' is matched by the order of the rows" in caplog.text
