import gzip

import numpy as np
import pytest

from pyomo_vns import FileFormatError, generate, read, read_all, solve
from pyomo_vns.formats.generators import orlib_lines

ORLIB = "4 2 23\n10 13 7 8\n3 4 2 3\n2 1 3 2\n7 5\n"
MKNAP2 = "2 4\n10 13 7 8\n7 5\n3 4 2 3\n2 1 3 2\n23\n"
MPS = """NAME toy
OBJSENSE
 MAX
ROWS
 N gain
 L mass
COLUMNS
 MARKER 'MARKER' 'INTORG'
 a gain 5 mass 3
 b gain 4 mass 2
 MARKER 'MARKER' 'INTEND'
RHS
 rhs mass 7 gain -1
BOUNDS
 UP bound a 1
 UP bound b 3
ENDATA
"""
LP = (
    "Maximize\n gain: 5 a + 4 b + 1\nSubject To\n mass: 3 a + 2 b <= 7\n"
    "Bounds\n b <= 3\nBinary\n a\nGeneral\n b\nEnd\n"
)


def data_of(problem):
    return problem.profits.tolist(), problem.weights.toarray().tolist(), problem.capacities.tolist()


TOY = [10, 13, 7, 8], [[3, 4, 2, 3], [2, 1, 3, 2]], [7, 5]
SAME = {
    "orlib": ORLIB,
    "one line": " ".join(ORLIB.split()),
    "a number a line": "\n".join(ORLIB.split()),
    "a name line": "TOY01.dat\n\n" + ORLIB,
    "comments": "# made up\n" + ORLIB.replace("7 5", "7 5 // capacities"),
    "tabs and CRLF": ORLIB.replace(" ", "\t").replace("\n", "\r\n") + "\x1a",
    "decimal commas": ORLIB.replace("13", "13,0"),
    "BOM": ORLIB.encode("utf-8-sig"),
    "UTF-16": ORLIB.encode("utf-16"),
    "UTF-16 with no mark": ORLIB.encode("utf-16-be"),
    "gzip": gzip.compress(ORLIB.encode(), mtime=0),
    "collection of one": "1\n" + ORLIB,
    "row-major": ORLIB.replace(" 23", ""),
    "item-major": "4 2\n10 3 2\n13 4 1\n7 2 3\n8 3 2\n7 5\n",
    "mknap2": MKNAP2,
    "mknap2 blocks": f"Prose, with an example:\n1 1 // not one\n+++\n problem TOY.DAT\n+++\n{MKNAP2}+++\n",
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_problem(write, form):
    assert data_of(read(write(SAME[form]))) == TOY


def test_a_collection(write):
    path = write("2\n" + ORLIB + ORLIB.replace("13", "1.5"), "set.txt")
    assert [(problem.name, problem.profits[1]) for problem in read_all(path)] == [
        ("set#1", 13),
        ("set#2", 1.5),
    ]
    with pytest.raises(FileFormatError, match="read_all"):
        read(path)


@pytest.mark.parametrize("solution", ["", "1 0 1\n"])
def test_pisinger(write, solution):
    assert data_of(read(write("3 10\n5 4\n6.5 7\n2 1\n" + solution))) == ([5, 6.5, 2], [[4, 7, 1]], [10])


def test_multi_demand_and_set_packing(write):
    demand = read(write("3 1 1 0\n5 6 7\n1 2 3\n4\n3 2 1\n2\n"))
    assert (demand.capacities.tolist(), demand.demands.tolist()) == ([4, np.inf], [-np.inf, 2])
    assert data_of(read(write("2 3\n5 6 7\n2\n1 2\n2\n2 3\n"), "set-packing")) == (
        [5, 6, 7],
        [[1, 1, 0], [0, 1, 1]],
        [1, 1],
    )


def test_two_layouts_that_fit_are_both_named(write):
    path = write("4 2 10 13 7 8 3 4 2 3 2 1 3 2 7 5")
    with pytest.raises(FileFormatError, match="row-major and item-major"):
        read(path)
    assert data_of(read(path, format="row-major")) == TOY


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (ORLIB[:-3], "line 5: expected the capacities"),
        (ORLIB[:20], "line 3: expected the weights"),
        (ORLIB + "9\n", "line 6: expected the end"),
        (ORLIB.replace(" 23", "") + "9\n", "line 6: expected the end"),
        (ORLIB.replace("13", "thirteen"), "line 2: expected a number, but found 'thirteen'"),
        (ORLIB.replace("13", "nan"), "line 2: expected a number"),
        (ORLIB.replace("13", "1,300"), "line 2: '1,300' may have"),
        (ORLIB.replace("13", str(2**53 + 1)), r"line 2: .* past 2\^53"),
        ("1000000000 5 0\n1 2 3\n", "line 1: expected the number of items"),
        ("", "empty"),
        ("just words\n", "expected numbers"),
        (gzip.compress(ORLIB.encode(), mtime=0)[:-9], "gzip"),
        (bytes(range(256)), "expected text"),
        (MPS[:-8], "expected 'ENDATA'"),
        (MPS.replace("gain 5", "gain five"), "line 9: expected a number"),
        (MPS.replace("mass 2", "mas 2"), "HiGHS reports"),
    ],
)
def test_a_damaged_file_gets_one_line_with_the_place(write, content, message):
    with pytest.raises(FileFormatError, match=rf"^[^\n]*instance\.dat[^\n]*{message}[^\n]*$"):
        read(write(content))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (MPS, "m.mps"),
        (gzip.compress(MPS.encode(), mtime=0), "m.MPS.gz"),
        (LP, "m.lp"),
        (LP.encode("utf-16"), "model"),
    ],
)
def test_mps_and_lp(write, content, name):
    result = solve(read(write(content, name)))
    assert (result.objective, result.x.tolist(), result.selected) == (14, [1, 2], ["a", "b"])


@pytest.mark.parametrize("kind", ["chu-beasley", "gk"])
def test_a_generated_instance_depends_on_its_seed_and_reads_back(write, kind):
    problem = generate(30, 4, kind=kind, tightness=0.25, seed=5)
    assert data_of(read(write("".join(orlib_lines(problem))))) == data_of(
        generate(30, 4, kind=kind, tightness=0.25, seed=5)
    )
    assert data_of(problem) != data_of(generate(30, 4, kind=kind, tightness=0.25, seed=6))
    assert (problem.capacities == problem.weights.sum(axis=1) // 4).all()


PISINGER = "knap_1\nn 2\nc 5\nz 7\ntime 0.00\n1,7,4,1\n2,3,2,0\n-----\n\n"


@pytest.mark.parametrize("text", [PISINGER, "2\n0 7 4\n1 3 2\n5\n"])
def test_the_one_row_layouts(write, text):
    problem = read(write(text, "one.csv" if "," in text else "one.in"))
    assert (problem.profits.tolist(), problem.weights.data.tolist(), problem.capacities[0]) == (
        [7, 3],
        [4, 2],
        5,
    )


def test_pisingers_sets_keep_their_names_and_notice_damage(write):
    assert [one.name for one in read_all(write(PISINGER + PISINGER.replace("_1", "_2")))] == [
        "knap_1",
        "knap_2",
    ]
    for damaged in (
        PISINGER.replace("2,3,2,0\n", ""),
        PISINGER.replace("n 2", "n 1"),
        PISINGER.replace("7,4", "7,x"),
    ):
        with pytest.raises(FileFormatError, match="line"):
            read(write(damaged))


def test_a_multi_demand_collection_gives_six_problems_for_each_entry(write):
    profits = "".join(f"{k} {k} {-k}\n" for k in range(6))
    problems = read_all(write("1\n3 2\n1 2 3\n4 5 6\n7 8\n1 1 1\n2 2 2\n1 2\n" + profits))
    assert [(one.profits[0], one.m) for one in problems] == [(0, 3), (1, 3), (2, 4), (3, 3), (4, 3), (5, 4)]
    assert problems[2].demands[2:].tolist() == [1, 2]
