"""Conditions, shares and amounts in the limits of a table."""

import random
from fractions import Fraction

import pandas as pd
import pytest
from typed_tables import MIX, PLAN, TEAM, members

import pyomo_vns


@pytest.mark.parametrize(
    ("limit", "objective"),
    [
        ("count where role is PG or SG <= 1", 17),
        ("count where club is not Red >= 3", 13),
        ("count where role is SG and club is Red = 0", 17),
        ("count where form < 0.3 = 0", 14),
        ("price where club is Red <= 45% of the plan", 17),
        ("price per club <= 55% of the plan", 17),
        ("count where role is C >= 60% of the plan", 13),
    ],
)
def test_a_team_under_a_rule(read, limit, objective):
    assert pyomo_vns.solve(read(TEAM, profit="Points", limits=["price <= 11", limit])).objective == objective


@pytest.mark.parametrize(
    ("condition", "names"),
    [
        ("role is PG, SG", "Ada Ben Ed"),
        ("ROLE IS pg, c, OR sg", "Ada Ben Cy Di Ed"),
        ("role is not PG or SG", "Cy Di"),
        ("role is PG or role is C and form > 0.3", "Ada Cy"),
        ("(role is SG or role is C) and form > 0.3", "Cy Ed"),
        ("role is SG or C and form > 0.3", "Cy Ed"),
        ("not (club is Red or form >= 0.5)", "Cy Di"),
        ("not club is Red and not form<0.2", "Cy Ed"),
        ("club = Red", "Ada Ben"),
        ("club != Red", "Cy Di Ed"),
        ("club <> 'Red' or \"Blue\"", "Ed"),
        ("form = 0.40", "Ada"),
        ("form ≥ 40%", "Ada Ed"),
        ("price = 1 or 2", "Cy Ed"),
        ("(points - price) * 2 > 5", "Ada Ben"),
        ("form > 1", ""),
    ],
)
def test_the_items_of_a_condition(read, condition, names):
    assert members(read(TEAM, profit="Points", limits=[f"count where {condition} <= 1"])) == names.split()


def test_random_conditions_agree_with_python():
    rng = random.Random(1)
    frame = pd.DataFrame(
        {"Profit": 1, "Kind": rng.choices("abc", k=40), "Unit cost": rng.choices(range(9), k=40)},
        index=[f"item {item}" for item in range(40)],
    )

    def condition(depth):
        if depth and rng.random() < 0.7:
            (left, a), (right, b) = condition(depth - 1), condition(depth - 1)
            return rng.choice(
                [(f"({left} and {right})", a & b), (f"({left} or {right})", a | b), (f"not {left}", ~a)]
            )
        kinds, level = rng.sample("abc", rng.randint(1, 2)), rng.randrange(9)
        return rng.choice(
            [
                (f"kind is {' or '.join(kinds)}", frame["Kind"].isin(kinds)),
                (f"kind is not {' or '.join(kinds)}", ~frame["Kind"].isin(kinds)),
                (f"unit cost <= {level}", frame["Unit cost"] <= level),
                (f"unit cost>{level}", frame["Unit cost"] > level),
            ]
        )

    for _ in range(60):
        text, mask = condition(2)
        problem = pyomo_vns.from_table(frame, limits=[f"count where {text} <= 1"])
        assert members(problem) == frame.index[mask].tolist(), text


@pytest.mark.parametrize(
    ("value", "names"),
    [
        ("Research and Development", "a"),
        ("Buy or lease", "b"),
        ("Buy or lease or Research and Development", "a b"),
        ("Buy", "c"),
        ("Not started", "d"),
        ("not Not started", "a b c e f g"),
        ("Atlas (2028)", "e"),
        ("10 per cent", "f"),
        ("empty", "g"),
        ("not empty", "a b c d e f"),
    ],
)
def test_a_value_may_hold_the_words_of_the_grammar(read, value, names):
    cells = [
        "Research and Development",
        "Buy or lease",
        "Buy",
        "Not started",
        "Atlas (2028)",
        "10 per cent",
        "",
    ]
    text = "name,profit,Terms and kind\n" + "".join(
        f"{a},1,{b}\n" for a, b in zip("abcdefg", cells, strict=True)
    )
    assert members(read(text, limits=[f"count where terms and kind is {value} <= 1"])) == names.split()


def test_per_may_follow_where(read):
    first, second = (
        read(TEAM, profit="Points", limits=[limit])
        for limit in (
            "count per club where role is C or SG <= 1",
            "count where role is C or SG per club <= 1",
        )
    )
    assert first.row_names == second.row_names
    assert [members(second, row) for row in range(3)] == [["Ben"], ["Cy", "Di"], ["Ed"]]


@pytest.mark.parametrize(
    ("limit", "cause"),
    [
        ("count where role is PG or SF <= 1", "no value 'SF'"),
        ("count where role is PG and frm < 3 <= 1", "no column 'frm'"),
        ("count where frm < 3 <= 1", "no column 'frm'; did you mean 'Form'"),
        ("count where form < low <= 1", "must be a number"),
        ("count where club < 3 <= 1", "expected a number under 'Club'"),
        ("count where role is <= 1", "expected a value"),
        ("count where role <= 1", "expected 'is'"),
        ("count where (role is PG <= 1", r"expected '\)'"),
        ("price + prize <= 3", "no column 'prize'"),
        ("price + 5 <= 30", "a number cannot be added"),
        ("points / price >= 2", "only be divided by a number"),
        ("1,000 * price <= 30", "no column '1,000'"),
        ("price <= 45% of the plan", "with 'per' or 'where'"),
        ("price per club <= 45 of the plan", "from 0% to 100%"),
        ("changes <= 1", "previous="),
        ("(" * 200 + "price <= 3", "at most 12 brackets"),
    ],
)
def test_a_wrong_limit_is_refused_with_its_cause(read, limit, cause):
    with pytest.raises(ValueError, match=cause):
        read(TEAM, profit="Points", limits=[limit])


def test_an_empty_cell_cannot_be_compared(read):
    with pytest.raises(ValueError, match="a number to compare under 'Form'"):
        read(TEAM.replace("0.35", ""), profit="Points", limits=["count where form < 0.3 = 0"])


def test_a_share_is_told_and_swept_as_a_share(read):
    problem = read(
        TEAM, profit="Points", limits=["price <= 11", "price where club is Red <= 45% of the plan"]
    )
    result = pyomo_vns.solve(problem)
    assert result.selected == ["Ben", "Di", "Ed"]
    name, load, _, capacity, _ = result.resources[1]
    assert (name, load, capacity) == ("share of Price where Club is Red", pytest.approx(4 / 11), 0.45)
    assert [one.objective for one in pyomo_vns.sweep(problem, name, [0, 0.45, 1])] == [13, 17, 19]
    assert pyomo_vns.explain(result).items["Ben"].loss == 4


def test_a_share_that_is_met_exactly_holds():
    for cents in range(1, 100, 7):
        frame = pd.DataFrame(
            {"profit": 1, "cost": [cents * 0.7, (100 - cents) * 0.7], "kind": ["a", "b"]}
        ).round(6)
        limits = [f"cost where kind is a = {cents}% of the plan"]
        assert pyomo_vns.solve(pyomo_vns.from_table(frame, limits=limits)).objective == 2, Fraction(
            cents, 100
        )


def test_a_product_mix(read):
    assert pyomo_vns.solve(read(MIX, amounts="whole")).objective == 2010
    assert pyomo_vns.solve(read(MIX, amounts="fractional")).objective == pytest.approx(2020)
    assert "one of each leaves most of every limit unused" in str(pyomo_vns.solve(read(MIX)))
    assert "amounts=" not in str(pyomo_vns.solve(read(PLAN, limits=["cost <= 1300"])))
    with pytest.raises(ValueError, match="'whole' or 'fractional'"):
        read(MIX, amounts="any")


def test_quantities_bound_the_amounts(read):
    table = "Product,Profit,Wood,Max quantity\nDesk,90,5,\nChair,40,2,2.5\nAvailable,,100\n"
    assert pyomo_vns.solve(read(table, amounts="fractional")).x.tolist() == pytest.approx([19, 2.5])
    with pytest.raises(ValueError, match="a whole number"):
        read(table, amounts="whole")
    with pytest.raises(ValueError, match="no rule for fractional amounts"):
        read(
            "Product,Profit,Wood,Requires\nDesk,90,5,Chair\nChair,40,2,\nAvailable,,100\n",
            amounts="fractional",
        )


def test_a_diet(read):
    table = "Food,Price,Calories\nBread,1,200\nBeans,2,300\n"
    table += ",Minimum daily intake,500\n,Maximum daily intake,900\n"
    result = pyomo_vns.solve(read(table, profit="Price", sense="min", amounts="fractional"))
    assert (result.objective, result.resources[0][2:4]) == (2.5, (500, 900))
    once = read(table.replace("500", "800"), profit="Price", sense="min")
    assert "does not reach a minimum" in str(pyomo_vns.solve(once))
    mixed = read(table, profit="Price", sense="min", amounts="fractional", limits=["average calories >= 250"])
    assert pyomo_vns.solve(mixed).x.tolist() == pytest.approx([1, 1])
    assert pyomo_vns.explain(pyomo_vns.solve(mixed)).resources["Calories"].gains[0.1] == pytest.approx(0.3)


def test_two_columns_are_compared_by_their_difference(read):
    table = "Name,NPV,Start,2027,2028\nAtlas,9,2028,5,6\nBravo,8,2027,5,4\n"
    with pytest.raises(ValueError, match="write '2028 - 2027 > 0'"):
        read(table, limits=["count where 2028 > 2027 <= 0"])
    assert members(read(table, limits=["count where 2028 - 2027 > 0 <= 0"])) == ["Atlas"]
    assert members(read(table, limits=["count where start > 2027 <= 0"])) == ["Atlas"]


def test_a_column_that_may_bound_the_amounts_needs_its_rule(read):
    table = "Product,Profit,Wood,Max demand\nDesk,90,5,10\nChair,40,2,30\n"
    keywords = {"amounts": "whole", "limits": ["wood <= 100"]}
    with pytest.raises(ValueError, match="'Max demand=max quantity'"):
        read(table, **keywords)
    assert pyomo_vns.solve(read(table, rules={"Max demand": "max quantity"}, **keywords)).objective == 1920
    assert pyomo_vns.solve(read(table, rules={"Max demand": "ignore"}, **keywords)).objective == 2000


def test_a_sheet_whose_limits_count_is_not_called_unused(read, tmp_path):
    pyomo_vns.solve(read(PLAN, limits=["cost <= 700"])).write(tmp_path / "plan.xlsx")
    summary = pyomo_vns.solve(pyomo_vns.read(tmp_path / "plan.xlsx")).summary()
    assert "It does not use the sheet 'Summary'." in summary


def test_fractional_amounts_have_no_alternatives_and_the_warning_says_why(read, caplog):
    pyomo_vns.solve(read(MIX, amounts="fractional"), solutions=2)
    assert "no other choice of the integer variables" in caplog.text


@pytest.mark.parametrize("most", [("", ""), (",Max quantity", ","), (",Max quantity", ",1")])
def test_a_least_quantity_above_the_most_is_refused(read, most):
    table = f"Project,Value,Cost,Min quantity{most[0]}\nAtlas,7,4,2{most[1]}\n"
    with pytest.raises(ValueError, match="'Min quantity' of 2 is above the item's most, which is 1"):
        read(table, limits=["cost <= 9"])


def test_a_sweep_names_a_column_as_a_limit_does(read):
    problem = read(PLAN.replace("Cost", "Cost ($k)"), limits=["cost <= 700"])
    assert [one.objective for one in pyomo_vns.sweep(problem, "cost", [100, 400])] == [25, 85]


@pytest.mark.parametrize("resource", [1, "1"])
def test_a_sweep_takes_an_index_before_a_name_without_its_unit(resource):
    problem = pyomo_vns.Problem([5, 3], [[1, 1], [2, 1]], [2, 3], row_names=["1 (kg)", "Hours"])
    assert [one.objective for one in pyomo_vns.sweep(problem, resource, [1])] == [3]
