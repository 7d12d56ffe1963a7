"""Tables as analysts keep them. Within a cost of 700 and a staff of 6, the best of ITEMS is worth 135."""

import csv
import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pyomo_vns import FileFormatError, Problem, from_table, read, solve

ITEMS = [["Atlas", 90, 500, 4], ["Bravo", 60, 300, 3], ["Coral", 50, 300, 1], ["Delta", 25, 100, 2]]
HEAD, LIMITS = ["name", "profit", "cost", "staff"], ["capacity", "", 700, 6]
SCORED = [["Project", "Score", "Cost", "Staff"], *ITEMS]
GIVEN = {"profit": "Score", "capacities": {"Staff": 6, "Cost": 700}}


def with_column(title, cells, limit="", staff=6):
    rows = [[*row, cell] for row, cell in zip(ITEMS, cells, strict=True)]
    return [[*HEAD, title], *rows, ["capacity", "", 700, staff, limit]]


def changed(change, limits):
    return [HEAD, *(change(*item) for item in ITEMS), ["capacity", "", *limits]]


RIGHT = {
    "usual words": (
        [["Project", "NPV ($k)", "Cost", "Staff"], *ITEMS, ["Total budget:", "", 700, 6]],
        {},
        135,
    ),
    "a title": (
        [
            ["Value plan 2027"],
            [],
            ["Project", "Value", "Cost", "Staff"],
            *ITEMS,
            [],
            ["Available", "", 700, 6],
        ],
        {},
        135,
    ),
    "subtotals": (
        [
            HEAD,
            *ITEMS[:2],
            ["Subtotal", 150, 800, 7],
            *ITEMS[2:],
            ["IT total", 75, 400, ""],
            ["Grand Total", 225, 1200, 10],
            ["limit", "", 3000, 30],
        ],
        {},
        225,
    ),
    "statistics": (
        [HEAD, ["Total", 225, 1200, 10], *ITEMS, ["Average", 56.25, 300, 2.5], ["Max", 90, 500, 4], LIMITS],
        {},
        135,
    ),
    "items with such names": (
        [HEAD, ["Total quality", 9, 0, 0], ["Budget", 1, 0, 0], *ITEMS, LIMITS],
        {},
        145,
    ),
    "a minimum": ([HEAD, *ITEMS, ["Minimum", 0, 0, 9], ["capacity", "", 1100, 9]], {}, 175),
    "an identifier": (with_column("ID", [101, 102, 103, 104], limit=0), {}, 135),
    "text": (with_column("Status", ["available", "IT", "IT", datetime.date(2027, 1, 1)]), {}, 135),
    "quantities": (with_column("Max quantity", [1, "", 2, 3], staff=8), {}, 140),
    "no end of one": (with_column("Max qty", [1, 1, 1, "unlimited"], staff=14), {}, 175),
    "groups": (with_column("Group", ["", "site", "Site", ""]), {}, 115),
    "requires": (with_column("Requires", ["", "atlas; Delta", "", ""]), {}, 115),
    "excludes": (with_column("Excludes", ["", "", "Delta, Atlas", "-"]), {}, 115),
    "required": (with_column("Required", ["yes", "no", "", False]), {}, 115),
    "currency": (
        changed(lambda n, v, c, s: [n, f"€ {v}", f"${c * 10:,}.00", s], ["7,000.00 USD", 6]),
        {},
        135,
    ),
    "accounting": (
        [HEAD, *ITEMS, ["Sell shed", "(2)", "($400)", "-"], ["Gift", 1, "", "$ -"], LIMITS],
        {},
        139,
    ),
    "percentages": (changed(lambda n, v, c, s: [n, v, c, f"{10 * s}%"], [700, 0.6]), {}, 135),
    "thousands": (changed(lambda n, v, c, s: [n, v, f"{c * 5:,}", s], ["3,500", 6]), {"decimal": "."}, 135),
    "keywords": (SCORED, GIVEN, 135),
    "one capacity changed": ([HEAD, *ITEMS, LIMITS], {"capacities": {"COST": 900}}, 140),
    "chosen resources": (with_column("Quantity", [9] * 4, limit=9), {"resources": ["cost", "staff"]}, 135),
}
REFUSED = {
    "--profit": ([["Project", "Value", "NPV", "Staff"], *ITEMS, LIMITS], {}),
    "--resources": (with_column("Risk", [1, 2, 3, 4]), {}),
    "max quantity": (with_column("Quantity", [1, 2, 3, 4]), {}),
    "--capacity": (SCORED, {"profit": "Score"}),
    "the columns are": (SCORED, {"profit": "Score", "capacities": {"Price": 1}}),
    "sums of the items": ([HEAD, *ITEMS[:2], ["Subtotal", 150, 900, 7], *ITEMS[2:], LIMITS], {}),
    "'profit', but found an empty cell": ([HEAD, *ITEMS, ["Echo", "", 1, 1], LIMITS], {}),
    "found 'Zulu'": (with_column("Requires", ["", "Zulu", "", ""]), {}),
    "yes or no": (with_column("Required", ["maybe", "", "", ""]), {}),
    "'cost <= 1' in .* differs from 'cost <= 700'": ([HEAD, *ITEMS, LIMITS, ["Budget", "", 1, 1]], {}),
}


@pytest.fixture(params=["csv", "xlsx", "frame"])
def load(request, tmp_path):
    def load(rows, keywords):
        if request.param == "frame":
            head, *body = (row for row in rows if len(row) > 1)
            return from_table(pd.DataFrame(body, columns=head).replace("", None), **keywords)
        path = tmp_path / f"plan.{request.param}"
        if request.param == "xlsx":
            workbook({"2027": rows}).save(path)
        else:
            with path.open("w", newline="", encoding="utf-8") as file:
                csv.writer(file).writerows(rows)
        return read(path, **keywords)

    return load


def workbook(sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize("case", RIGHT)
def test_a_table_gives_its_right_answer(load, case):
    rows, keywords, optimum = RIGHT[case]
    assert solve(load(rows, keywords)).objective == optimum


@pytest.mark.parametrize("message", REFUSED)
def test_a_doubt_is_refused_with_what_settles_it(load, message):
    with pytest.raises(ValueError, match=message):
        load(*REFUSED[message])


def test_the_summary_names_the_columns_and_gives_quantities(load):
    rows = [[*row, owner] for row, owner in zip(RIGHT["quantities"][0], ["Owner", *"abcd", ""], strict=True)]
    summary = solve(load(rows, {})).summary()
    assert summary.startswith("table      The table")
    assert "The column 'Max quantity' gives the most of each item." in summary
    assert "It does not use the column 'Owner'." in summary
    assert "Delta (x2)" in summary


def test_sheets_are_chosen_and_formulas_without_a_value_are_refused(tmp_path):
    path, unsaved = tmp_path / "plan.xlsx", [HEAD, ["Echo", 5, "=2*3", 1], LIMITS]
    workbook({"2026": unsaved, "2027": [HEAD, *ITEMS, LIMITS]}).save(path)
    assert read(path, sheet="2027").n == read(path, sheet=2027).n == 4
    with pytest.raises(FileFormatError, match=r"'2026', '2027' with sheet="):
        read(path)
    with pytest.raises(FileFormatError, match=r"row 2: .* not computed|row 2: .*=2\*3"):
        read(path, sheet="2026")


def test_pandas_objects_are_aligned_by_label_or_refused():
    frame = pd.DataFrame(SCORED[1:], columns=SCORED[0]).set_index("Project")
    assert solve(from_table(frame, **GIVEN)).selected == ["Bravo", "Coral", "Delta"]
    weights, limits = frame[["Cost", "Staff"]], pd.Series(GIVEN["capacities"])
    for table in (weights.T, weights[::-1].T, weights):
        problem = Problem(frame.Score, table, limits, upper=pd.Series([1, 1, 1, 0], frame.index[::-1]))
        assert (problem.capacities.tolist(), problem.upper.tolist()) == ([700, 6], [0, 1, 1, 1])
        assert np.array_equal(problem.weights.toarray(), weights.T)
    assert Problem(frame.Score, weights.T, pd.Series([700, 6])).capacities.tolist() == [700, 6]
    with pytest.raises(ValueError, match="labels of capacities"):
        Problem(frame.Score, weights.T, limits.rename({"Cost": "Price"}))
