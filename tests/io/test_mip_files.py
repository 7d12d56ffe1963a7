import pytest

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
        (mps(bound="SC bnd b 5"), "'b' is semi-continuous"),
        (mps(weight=2**53 + 1), r"line 10: .* 2\^53"),
        (lp("a + b <= 3", "Bounds\n 5 <= a <= 5\nBinary\n b\nSemi-continuous\n a"), "'a' is semi-continuous"),
        (lp("9007199254740993 a <= 9007199254740992"), r"2\^53"),
    ],
)
def test_what_cannot_be_read_rightly_is_refused_by_name(write, text, message):
    with pytest.raises(FileFormatError, match=message):
        read(write(text))
