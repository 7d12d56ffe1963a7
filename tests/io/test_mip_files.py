import pyomo.environ as pyo
import pytest

import pyomo_vns
from pyomo_vns import FileFormatError, read, solve

MPS = """NAME two goals
{head}
ROWS
 N cost
 N gain
 L room
COLUMNS
 M1 'MARKER' 'INTORG'
 a cost 1 gain 5
 a room {weight}
 b cost 2 gain 3
 b room 1
 M2 'MARKER' 'INTEND'
RHS
 rhs room 1
BOUNDS
 BV bnd a
 {bound}
ENDATA
"""


def mps(head="", weight=1, bound="BV bnd b"):
    return MPS.format(head=head, weight=weight, bound=bound)


def lp(row, rest="Binary\n a b"):
    return f"Maximize\n obj: a + b\nSubject To\n c: {row}\n{rest}\nEnd\n"


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (mps(), 0),
        (mps("OBJSENSE MAXIMIZE"), 2),
        (mps("OBJSENSE\n    maximize"), 2),
        (mps("OBJSENSE MIN"), 0),
        (mps("OBJSENSE\n MAX\nOBJNAME\n gain"), 5),
        (mps("OBJNAME gain\nOBJSENSE MAX"), 5),
        (lp("1200.13 a + 1200.11 b - 1200.12 a - 1200.12 b <= 0"), 2),
        (lp("9007199254740992 a <= 9007199254740992.0"), 2),
        ("*SENSE:Maximize\n" + mps(), 2),
        ("*SENSE:Maximize\n" + mps("OBJSENSE MIN"), 0),
        (lp("a + b <= 9", "Bounds\n 0 <= b <= 3\nBinary\n a b"), 2),
        (lp("a + b <= 9", "Bounds\n b <= 3\n a <= 4\nBinaries a \\ and not b\nGeneral\n b"), 4),
        (lp("a + 2 b <= -1", "Bounds\n b free\n -5 <= a <= 5\nbin\n b"), -1),
        (lp("a + b <= 9", "Bounds\n b = 0\nBinary\n a b"), 1),
        (mps("OBJSENSE MAX", bound="MI bnd b\n UP bnd b -1"), -1),
    ],
)
def test_a_file_means_what_it_says(write, text, optimum):
    result = solve(read(write(text)))
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (mps("OBJSENSE UPWARDS"), "line 2: expected MAX or MIN"),
        (mps("OBJNAME room"), "OBJNAME"),
        (mps(bound="UP bnd b -1"), "'b' has a negative upper bound.* MI or LO"),
        (lp("a + b <= 3", "Bounds\n b <= -1"), "'b' has a negative upper bound.*-inf <= b"),
        (lp("a + b + st <= 3", "Bounds\n st <= 1"), "'st' reads as the head of a section"),
        (lp("a + b + bin <= 3", "Binary\n bin\n a b"), "'bin' reads as the head of a section"),
        (mps(weight=2**53 + 1), r"line 10: .* 2\^53"),
        (lp("9007199254740993 a <= 9007199254740992"), r"2\^53"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_by_name(write, text, message):
    with pytest.raises(FileFormatError, match=message):
        read(write(text))


@pytest.mark.parametrize(
    "word", ["name", "NAME", "objsense", "objname", "qsection", "csection", "rhs", "max"]
)
@pytest.mark.parametrize("indent", [" ", ""])
def test_a_keyword_may_be_a_name_in_an_mps_file(write, word, indent):
    for column, row, limits in ((word, "c", "r"), ("y", word, "r"), ("y", "c", word)):
        text = (
            f"NAME t\nROWS\n N obj\n L {row}\nCOLUMNS\n x obj -3 {row} 2\n {column} obj -2 {row} 1\n"
            f"RHS\n {limits} {row} 4\nBOUNDS\n UP b x 3\n UP b {column} 9\nENDATA\n"
        )
        problem = read(write(text.replace("\n ", "\n" + indent), "model.mps"))
        assert (problem.item_names, problem.row_names) == (("x", column), (row,))
        assert solve(problem).objective == -8


@pytest.mark.parametrize(
    ("row", "general", "slip"),
    [
        ("2 (x + y) <= 8", "x y", r"\(x"),
        ("x/2 + y <= 2", "x y", "x/2"),
        ("x + y <= 4", "x, y", "x,"),
        ("x <= 4", "X", "X"),
    ],
)
def test_a_slip_that_makes_a_new_variable_is_refused(write, row, general, slip):
    with pytest.raises(FileFormatError, match=f"'{slip}' reads as a variable apart from 'x'"):
        read(write(f"Maximize\n 3 x + 2 y\nSubject To\n c: {row}\nGeneral\n {general}\nEnd\n", "model.lp"))


def test_pyomos_own_file_with_unbounded_integers_is_read(tmp_path):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), domain=pyo.Integers)
    model.goal = pyo.Objective(expr=model.x[0] - model.x[1], sense=pyo.maximize)
    model.most = pyo.Constraint(expr=2 * model.x[0] <= 11)
    model.least = pyo.Constraint(expr=2 * model.x[1] >= -7)
    model.write(str(tmp_path / "model.mps"))
    assert solve(read(tmp_path / "model.mps")).objective == 8


SEMI_LP = "Maximize\n 5 a + b\nSubject To\n c: a + b <= {room}\n"
SEMI_LP += "Bounds\n 2.5 <= a <= 4\n b <= 9\n{whole}Semi-continuous\n a\nEnd\n"
SEMI_MPS = """NAME semi
OBJSENSE MAX
ROWS
 N gain
 L c
COLUMNS
 a gain 5 c 1
 b gain 1 c 1
RHS
 rhs c {room}
BOUNDS
 LO bnd a 2.5
 {kind} bnd a 4
ENDATA
"""


@pytest.mark.parametrize(
    ("room", "is_whole", "best"), [(2, False, 2), (2.75, False, 13.75), (2.75, True, 2.75), (5, True, 21)]
)
def test_a_semi_variable_is_0_or_within_its_bounds(tmp_path, room, is_whole, best):
    (tmp_path / "a.lp").write_text(SEMI_LP.format(room=room, whole="General\n a\n" * is_whole))
    (tmp_path / "a.mps").write_text(SEMI_MPS.format(room=room, kind="SI" if is_whole else "SC"))
    for name in ("a.lp", "a.mps"):
        result = pyomo_vns.solve(read(tmp_path / name))
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))
        assert result.problem.item_names == ("a", "b", "a is on")
