"""Sums of columns, and their units."""

import pytest
from typed_tables import PLAN, members

import pyomo_vns


@pytest.mark.parametrize(
    ("text", "amounts"),
    [
        ("capex + opex", [500, 300]),
        ("capex+0.5*opex", [450, 200]),
        ("-opex + 2 * (capex - opex)", [500, -400]),
        ("capex - 17% * opex", [383, 66]),
        ("capex * 2", [800, 200]),
        ("capex 2", [7, 9]),
        ("capex 2 * opex / 4", [175, 450]),
        ("capex - 0,1 * opex", [390, 80]),
    ],
)
def test_a_sum_of_columns(read, text, amounts):
    table = "Project,NPV,Capex,Opex,Capex 2\nAtlas,90,400,100,7\nBravo,60,100,200,9\n"
    assert read(table, limits=[f"{text} <= 700"]).weights.toarray().tolist() == [amounts]
    assert read(table, profit=text, limits=["count <= 1"]).profits.tolist() == amounts


def test_a_sum_is_what_decimals_give(read):
    problem = read(PLAN.replace("NPV", "Revenue") + "Budget,,700\n", profit="revenue - 0.17 * cost")
    assert problem.profits.tolist() == [5, 9, -1, 8]
    assert pyomo_vns.solve(problem).selected == ["Bravo", "Delta"]
    sixths = "name,profit,minutes\n" + "".join(f"job {job},1,10\n" for job in range(7))
    assert pyomo_vns.solve(read(sixths, limits=["minutes / 60 <= 1"])).objective == 6


def test_a_profit_may_begin_with_a_limited_column(read):
    problem = read(PLAN.replace("NPV", "Revenue") + "Budget,,700\n", profit="-0.17 * cost + revenue")
    assert problem.profits.tolist() == [5, 9, -1, 8]
    assert problem.capacities.tolist() == [700]


def test_a_sum_keeps_the_unit_of_its_columns(read):
    table = "Project,NPV,Capex ($k),Opex ($k),Fees ($m)\nAtlas,90,400,100,1\nBravo,60,100,200,2\n"
    assert read(table, limits=["capex + opex <= $0.7m"]).capacities.tolist() == [700]
    assert members(read(table, limits=["count where capex + opex > $0.4m <= 1"])) == ["Atlas"]
    for keywords in (
        {"limits": ["capex + fees <= 700"]},
        {"profit": "capex - fees", "limits": ["count <= 1"]},
    ):
        with pytest.raises(ValueError, match=r"adds '\$k' to '\$m'"):
            read(table, **keywords)
    assert read(table, limits=["capex + 1000 * fees <= 1500"]).weights.toarray().tolist() == [[1400, 2100]]
    with pytest.raises(ValueError, match="give a plain number"):
        read(table, limits=["capex + 1000 * fees <= 700k"])


def test_a_goal_of_a_front_may_be_a_sum(read):
    front = pyomo_vns.pareto(
        read(PLAN, limits=["count = 1"]), ["npv - 0.17 * cost", "cost"], senses=["max", "min"]
    )
    assert sorted(plan.selected for plan in front) == [["Bravo"], ["Delta"]]


def test_a_hyphen_in_a_heading_does_not_swallow_a_minus(read):
    table = "Name,NPV,Add-on,Add,On,Rebate\nAtlas,9,50,7,2,10\n"
    for limit, weight in (("add-on - rebate <= 99", 40), ("add - on <= 99", 5), ("add-on <= 99", 50)):
        assert read(table, limits=[limit]).weights[0, 0] == weight


UNITS = "Name,NPV,Time (min),Cost ($k),Risk (%)\nAtlas,90,300,500,10\nBravo,60,240,300,50\n"


@pytest.mark.parametrize("limit", ["time / 60 <= 8 hours", "1000 * cost <= 700k"])
def test_a_sum_that_converts_its_unit_needs_a_plain_limit(read, limit):
    with pytest.raises(ValueError, match="a factor may convert them; give a plain number"):
        read(UNITS, limits=[limit])


@pytest.mark.parametrize(
    ("limit", "level"),
    [("time / 60 <= 8", 8), ("0.5 * cost <= $0.3m", 300), ("cost * risk / 100 <= 160k", 160)],
)
def test_the_limit_of_a_sum_with_a_factor(read, limit, level):
    assert read(UNITS, limits=[limit]).capacities.tolist() == [level]


def test_hundredths_are_not_multiplied_as_they_stand(read):
    with pytest.raises(ValueError, match=r"write 'Risk \(%\) / 100'"):
        read(UNITS, profit="npv * (1 - risk)", limits=["count <= 1"])
    assert read(UNITS, profit="npv * (1 - risk / 100)", limits=["count <= 1"]).profits.tolist() == [81, 30]


def test_a_page_gives_a_sum_only_the_unit_that_it_has(read, tmp_path):
    problem = read(UNITS, profit="risk / 100 * npv", limits=["time / 60 <= 8"])
    assert problem.row_names[0] == "Time (min) / 60"
    pyomo_vns.solve(problem).write(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "at most 8<" in page
    assert "30%" not in page.partition("</style>")[2]
    problem = read(UNITS, profit="risk / 100 * cost", limits=["count <= 1"])
    pyomo_vns.solve(problem).write(tmp_path / "plan.html")
    assert "$150k" in (tmp_path / "plan.html").read_text("utf-8")


def test_a_page_adds_up_no_column_that_is_only_a_factor(read, tmp_path):
    table = "Project,Value,Chance,Cost\nAtlas,100,0.5,5\nBravo,60,0.75,3\n"
    pyomo_vns.solve(read(table, profit="chance * value", limits=["cost <= 8"])).write(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "avg. 0.625" in page
    assert ">1.25<" not in page
