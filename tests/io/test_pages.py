"""A page tells its decision in the user's words and formats, at any width, and keeps names as text."""

import datetime
import html
import itertools
import json
import os
import pickle
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pyomo_vns import Problem, allocate, explain, from_table, generate, pack, pareto, read, solve, sweep
from pyomo_vns.cli import main
from pyomo_vns.model.sources import EarlierPlan

HOSTILE = "</title></style><img src=x onerror=alert(1)>"
TABLE = """Project,ID,Start,Region,NPV,Cost ($k),Risk,Requires
Atlas,10001,2027,North,"$9,000",5000,30%,
Bravo,10002,2028,South,"$6,000",3000,10%,
Coral,10003,2027,South,"$5,500",3000,25%,
Delta,10004,2029,North,"$1,000",9000,20%,
Echo,10005,2029,North,"$2,000",2500,20%,Atlas
Budget,,,,,7000,,
"""
LIMITS = ["count per region <= 2", "average risk <= 30%"]
BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@pytest.fixture
def table(write):
    return write(TABLE, "plan.csv")


@pytest.fixture
def problem(table):
    return read(table, limits=LIMITS)


@pytest.fixture
def lines_of(tmp_path):
    """The text of a page, with a line for each heading, sentence and row, and a bar between cells."""

    def lines(answer, **keywords):
        answer.write(tmp_path / "plan.html", **keywords)
        page = (tmp_path / "plan.html").read_text(encoding="utf-8")
        body = page[page.index("<body>") : page.index("<script>")]
        body = re.sub(r"</t[dh]>", "|", re.sub(r"</(tr|p|h\d|time|text)>", "\n", body.replace("</li>", ";")))
        return [html.unescape(line).strip("|") for line in re.sub("<.*?>", "", body).splitlines() if line]

    return lines


def test_a_page_opens_with_the_decision_the_items_and_their_totals(problem, lines_of):
    title, date, *rest = lines_of(solve(problem), title="Plan for the board")
    assert (title, date[-4:]) == ("Plan for the board", str(datetime.date.today().year))
    assert rest[:16] == [
        "Choose 2 of the 5 projects, for a total NPV of $11,500.",
        "No other plan is better.",
        "Chosen projects",
        "Project|NPV|Cost ($k)|Risk|Region|ID|Start|Requires",
        "Bravo|$6,000|3,000|10%|South|10002|2028",
        "Coral|$5,500|3,000|25%|South|10003|2027",
        "Total|$11,500|6,000|avg. 17.5%",
        "Totals by Region",
        "Region|Projects|NPV|Cost ($k)|average Risk",
        "South|2|$11,500|6,000|17.5%",
        "North|0|$0|0",
        "Total|2|$11,500|6,000|17.5%",
        "Use of the limits",
        "The limits in bold hold the plan back.",
        "Limit|Used|Allowed|To spare",
        "Cost ($k)|$6,000k|at most $7,000k|$1,000k|86%",
    ]


@pytest.mark.parametrize(
    ("cell", "number_format", "used"),
    [
        (1234.5678, "#,##0.0", "1,234.6"),
        (1234, "0.00", "1,234.00"),
        (1234.56, '"£"#,##0', "£1,235"),
        (0.125, "0.0%", "12.5%"),
        (1234.5, '#,##0.0,"k"', "1,234.5"),
        ("1234.50 €", "General", "1,234.50 €"),
        ("CHF 1234", "General", "CHF 1,234"),
        (-2028, "General", "\u22122,028"),
        (2028, "General", "2,028"),
    ],
)
def test_a_column_keeps_its_format(cell, number_format, used, tmp_path, lines_of):
    book = openpyxl.Workbook()
    for row in [("Name", "Value", "Load"), ("A", 1, cell)]:
        book.active.append(row)
    book.active["C2"].number_format = number_format
    book.save(tmp_path / "items.xlsx")
    result = solve(read(tmp_path / "items.xlsx", limits=["load >= -9999"]))
    assert f"A|1|{used}" in lines_of(pickle.loads(pickle.dumps(result)))
    assert b"Rounded" not in pickle.dumps(result)


def test_a_large_limit_that_is_almost_full_has_something_to_spare(lines_of):
    problem = Problem([1], [[1_999_999_998]], [2e9], row_names=["Mass (kg)"])
    assert "Mass (kg)|1,999,999,998 kg|at most 2,000,000,000 kg|2 kg|99%" in lines_of(solve(problem))


def test_amounts_are_shown_with_figures_that_add_up(lines_of):
    problem = Problem([3, 5], [[2, 3]], np.inf, demands=9.5, sense="min", upper=4, integer=[True, False])
    lines = lines_of(solve(problem))
    assert lines[2] == "Choose 2 of the 2 items in the amounts below, for an objective of 14.5."
    assert {"0|4|12|8", "1|0.5|2.5|1.5", "Total||14.5|9.5"} < set(lines)


def test_an_unproven_plan_promises_no_more_than_its_bound(lines_of):
    result = solve(generate(250, 30), max_iterations=1, threads=1, highs_assist=False)
    stated = float(re.fullmatch(r"No plan is better by more than (.*)%\.", lines_of(result)[3])[1])
    assert 0 <= stated - 100 * result.gap < 0.01


def test_impossible_names_its_rules(problem, lines_of):
    told = explain(problem)
    assert told.forbidden_by == {"Delta": ["Cost ($k)"], "Echo": ["Cost ($k)", "Echo requires Atlas"]}
    assert "forbidden by: Cost ($k), Echo requires Atlas" in str(told)
    lines = lines_of(told)
    assert "Echo|Impossible, because of “Cost ($k)” and “Echo requires Atlas” together." in lines
    assert lines[lines.index("If another project were added") + 2 :][:2] == [
        "Project|NPV lost|Also adds|Also drops",
        "Atlas|$2,500||Bravo;Coral;",
    ]


def test_an_item_that_its_bounds_hold_is_forbidden_by_them():
    problem = Problem([1, 1], [[1, 1]], [2], lower=[1, 0], upper=[1, 0], item_names="AB")
    assert explain(problem).forbidden_by == {"A": ["the bounds of A"], "B": ["the bounds of B"]}


def test_a_page_with_no_plan_says_what_clashes(table, lines_of):
    lines = lines_of(explain(read(table, limits=["count >= 3"])))
    assert lines[2] == "No plan meets all the limits."
    assert {"Cost ($k)|at most $7,000k", "count|at least 3", "count|at least 3|1"} < set(lines)


def test_a_result_is_compared_with_the_earlier_plan(problem, lines_of, tmp_path):
    problem._earlier = EarlierPlan("the previous plan", np.array([1, 1, 0, 0, 0]), ("Zulu",))
    result = solve(problem)
    assert json.loads(json.dumps(result.to_dict()))["comparison"] == {
        "called": "the previous plan",
        "adds": ["Coral"],
        "drops": ["Atlas", "Zulu"],
        "gone": ["Zulu"],
        "amounts": {"Atlas": [1, 0], "Coral": [0, 1]},
        "objective": 15000,
        "gain": -3500,
        "broken": ["Cost ($k)"],
    }
    assert result.summary().splitlines()[-5:-1] == [
        "compared   3500 worse than the previous plan (15000 at today's numbers)",
        "           broken today by the previous plan: Cost ($k)",
        "adds       Coral",
        "drops      Atlas, Zulu (no longer in the table)",
    ]
    page = "\n".join(lines_of(result))
    assert "This plan is $3,500 worse than the previous plan" in page
    assert "Adds\nCoral;Drops\nAtlas;Zulu (no longer in the table);" in page
    result.write(tmp_path / "out.xlsx")
    assert ("drops", "Atlas") in openpyxl.load_workbook(tmp_path / "out.xlsx")["Summary"].values
    assert solve(read(tmp_path / "out.xlsx", limits=LIMITS)).objective == result.objective


@pytest.mark.parametrize(
    ("earlier", "gain", "broken", "words"),
    [
        ([4, 0.50000001], 0, [], "the same as last year's"),
        ([4, 2.0], 7.5, [], "drops      1 (2 to 0.5)"),
        ([5, 0.0], 0.5, ["at most 4 of 0"], "adds       1 (0 to 0.5)"),
        ([0, 0.0], -14.5, ["row 0"], "14.5 worse"),
    ],
)
def test_a_comparison_of_amounts_counts_a_saving_as_a_gain(earlier, gain, broken, words):
    problem = Problem([3, 5], [[2, 3]], np.inf, demands=9.5, sense="min", upper=4, integer=[True, False])
    assert (solve(problem).comparison, "comparison" in solve(problem).to_dict()) == (None, False)
    problem._earlier = EarlierPlan("last year's", np.array(earlier))
    result = solve(problem)
    assert (result.comparison.gain, result.comparison.broken) == (pytest.approx(gain), broken)
    assert words in result.summary()


def test_an_empty_earlier_plan_breaks_no_average(table):
    problem = read(table, limits=["average risk >= 20%"])
    problem._earlier = EarlierPlan("the previous plan", np.zeros(5))
    assert solve(problem).comparison.broken == []


def test_a_sweep_marks_todays_limit(problem, lines_of):
    lines = lines_of(sweep(problem, "Cost ($k)", [8000, -1, 7000]))
    assert "Today's limit: $7,000k" in lines
    assert lines[lines.index("All limits") + 2 :][:4] == [
        "Limit on Cost|NPV|Against today|Adds|Drops",
        "\u2212$1k|No plan meets the limits.",
        "$7,000k (today)|$11,500|$0",
        "$8,000k|$15,000|+$3,500|Atlas;|Coral;",
    ]
    assert "Today's limit: $7,000k" in lines_of(sweep(problem, "Cost ($k)", [3000]))
    assert "No plan was found with any" in lines_of(sweep(problem, "Cost ($k)", [-1, -2]))[2]


def test_an_allocation_has_a_page(lines_of):
    offers = pd.DataFrame(
        {"customer": [1001, 1001, 1002, 1002], "channel": ["mail", "call"] * 2, "value": [5000, 4, 3, 6000]}
    )
    limits = ["count per customer <= 1", "count where channel is call <= 1"]
    lines = lines_of(allocate(offers, profit="value", limits=limits), title="Spring")
    assert (lines[0], lines[2]) == ("Spring", "Choose 2 of the 4 rows, for a total value of 11,000.")
    assert {"1001|5,000|mail", "Totals by channel", "call|1|6,000"} < set(lines)


def test_each_command_takes_a_title(table, write, tmp_path, capsys):
    order = write("name,length\na,4\nb,5\n", "order.csv")
    pd.DataFrame({"value": [1, 2], "cost": [1, 1]}).to_parquet(offers := tmp_path / "offers.parquet")
    for place, command in enumerate(
        [
            ["solve", table, *(f"--limit={limit}" for limit in LIMITS)],
            ["solve", table, "--limit=count<=3", "--sweep", "count=1:2:2"],
            ["pareto", table, "--limit=count<=3", "--max", "NPV", "--min", "Risk"],
            ["pack", order, "--capacity", "10"],
            ["allocate", offers, "--profit", "value", "--limit", "cost <= 1"],
        ]
    ):
        words = [*map(str, command), "--quiet", "--title", f"R&D {place}"]
        assert main([*words, "--output", str(tmp_path / "out.html")]) == 0
        assert f"<h1>R&amp;D {place}</h1>" in (tmp_path / "out.html").read_text(encoding="utf-8")
        assert main(words) == 2
    assert "--title is for a page" in capsys.readouterr().err


def test_names_stay_text_and_nothing_is_fetched(tmp_path):
    frame = pd.DataFrame(
        {"Name": [HOSTILE, "Co\x1b[2Jral"], "Value": [2, 1], HOSTILE: [1, 3], "Kind": [HOSTILE, "b"]}
    )
    problem = from_table(frame, capacities={HOSTILE: 3}, limits=["count per kind <= 1"])
    problem._earlier = EarlierPlan(HOSTILE, np.ones(2), (HOSTILE,))
    for answer in (
        explain(solve(problem, solutions=2)),
        sweep(problem, HOSTILE, [1, 4]),
        pareto(problem, ["Value", HOSTILE], senses=["max", "min"]),
        pack({HOSTILE: 3}, 4),
        allocate(frame, profit="Value", limits=["count per kind <= 1"]),
    ):
        answer.write(tmp_path / "plan.html", title=HOSTILE)
        page = (tmp_path / "plan.html").read_text(encoding="utf-8")
        assert not re.search(r"<img|<link|https?:|\x1b|>fact<|0\.0000%", page)
        assert page.count("</style>") == 1


def test_a_front_of_many_plans_and_items_stays_small(tmp_path):
    problem = generate(400, 2)
    goals = [problem.profits, problem.weights.toarray()[0]]
    front = pareto(problem, goals, senses=["max", "min"], max_iterations=20, max_points=300, threads=1)
    front.write(tmp_path / "front.html")
    assert (tmp_path / "front.html").stat().st_size < 100_000 + 3000 * len(front)


def in_a_browser(folder, script):
    """What a script returns for `plan.html`, whose policy makes it run in an outer page."""
    (folder / "driver.html").write_text(
        f"""<body><script>function look(frame, page) {{ {script} }}</script><iframe src="plan.html"
        onload="document.body.textContent = JSON.stringify(look(this, this.contentDocument))"></iframe>"""
    )
    flags = "headless disable-gpu no-first-run disable-background-networking"
    flags += " disable-component-update allow-file-access-from-files dump-dom"
    flags += " no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [BROWSER, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={folder / 'profile'}"]
    shown = subprocess.run(
        [*command, (folder / "driver.html").as_uri()], capture_output=True, text=True, timeout=60
    )
    return json.loads(html.unescape(re.search("<body>(.*)</body>", shown.stdout, re.DOTALL)[1]))


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_a_browser_shows_the_plan_that_is_chosen_even_after_a_sort(tmp_path):
    problem = Problem([900, 1100, -5], [[2, 3, 1]], [7], upper=2, item_names="ABC")
    front = pareto(problem, {"NPV": problem.profits, "Load": [2, 3, -1]}, senses=["max", "min"])
    front.write(tmp_path / "plan.html")
    seen = in_a_browser(
        tmp_path,
        """page.querySelectorAll('.items th button')[2].click();
        return [...page.querySelectorAll('td a')].map(link => {
          link.click();
          const rows = [...page.querySelectorAll('.items tbody tr:not([hidden])')];
          const lead = page.querySelector('.plan:not([hidden]) .lead').textContent;
          return [lead.split(':')[0], rows.map(row => row.cells[0].textContent + row.cells[1].textContent)];
        });""",
    )
    assert len(seen) > 3
    assert seen == [
        [f"Plan {place}", [f"{'ABC'[item]}{point.x[item]}" for item in (2, 0, 1) if point.x[item]]]
        for place, point in enumerate(front)
    ]


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_nothing_is_cut_off_at_any_width(tmp_path):
    frame = pd.DataFrame({"Name": ["A name of many words " * 5, "Unbroken" * 9, "C"], "Value": [3e9, 2e9, 1]})
    for kind, year in itertools.product(["Cost", "Unused_figure_with_a_long_heading"], range(2027, 2033)):
        frame[f"{kind} {year}"] = [1e7, 2e7, 3e7]
    limits = [f"cost {year} <= 30000000" for year in range(2027, 2033)]
    explain(from_table(frame, limits=limits)).write(tmp_path / "plan.html")
    too_wide = in_a_browser(
        tmp_path,
        """return [390, 500, 640, 800, 1000, 1200].filter(width => {
          frame.style.width = width + 'px';
          frame.offsetWidth;
          return page.documentElement.scrollWidth > width;
        });""",
    )
    assert too_wide == []
