import pytest

from pyomo_vns import FileFormatError, read

CLEAN = "name,profit,mass,volume\ncafé,1200.5,3,2\n=1+1,13,4,1.25\ncapacity,,7000,5\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAME = {
    "clean": CLEAN,
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "Windows-1252 with CRLF": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "a title and blank rows": "Cargo and profit, March,,\n\n" + CLEAN.replace("\n", "\n,,,\n\n"),
    "letter case": CLEAN.replace("name,profit", "NAME, Profit ").replace("capacity", "Capacity"),
    "decimal commas": "sep=;\n" + SEMICOLONS,
    "thousands with points": SEMICOLONS.replace("1200", "1.200").replace("7000", "7.000"),
    "thousands with commas": CLEAN.replace("1200.5", '"1,200.5"').replace("7000", '"7,000"'),
    "thousands with spaces": SEMICOLONS.replace("7000", "7\u00a0000"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "other order": "mass,profit,name,volume\n7000,,capacity,5\n3,1200.5,café,2\n4,13,=1+1,1.25\n",
    "totals": CLEAN + "Total,1213.5,7,3.25\n",
}


@pytest.mark.parametrize("form", SAME)
def test_each_form_gives_the_same_problem(write, form):
    problem = read(write(SAME[form], "items.txt"))
    assert (problem.item_names, problem.row_names) == (("café", "=1+1"), ("mass", "volume"))
    assert (problem.profits.tolist(), problem.capacities.tolist()) == ([1200.5, 13], [7000, 5])
    assert problem.weights.toarray().tolist() == [[3, 4], [2, 1.25]]


def test_an_open_decimal_mark_is_asked_for(write):
    path = write("name;profit;mass\na;1.200;3\ncapacity;;7\n", "items.csv")
    with pytest.raises(FileFormatError, match=r"line 2: '1\.200' may have .* decimal="):
        read(path)
    assert (read(path, decimal=".").profits[0], read(path, decimal=",").profits[0]) == (1.2, 1200)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("profit", "gain"), "line 1: expected a header"),
        (CLEAN.replace("capacity,,7000,5\n", ""), "line 3: expected one row named 'capacity'"),
        (CLEAN[:-3], "line 4: expected 4 cells"),
        (CLEAN.replace("1.25", "1,25"), "line 3: expected a heading above '25'"),
        (CLEAN.replace("13", "lots"), "line 3: expected a number under 'profit', but found 'lots'"),
        (CLEAN.replace(",13,", ",,"), "line 3: expected a number under 'profit', but found an empty cell"),
        (CLEAN.replace("=1+1", ""), "line 3: expected the item's name"),
        (CLEAN.replace("volume", "Mass"), "line 1: expected each column"),
        (SEMICOLONS.replace("1,25", "1.25"), "line 3: expected one decimal mark"),
        (CLEAN + "Total,1213.5,7007,8.25\n", "line 5: expected the sums of the items"),
        (b"PK\x03\x04", "save it as CSV"),
    ],
)
def test_a_damaged_table_gets_the_line_and_the_cause(write, content, message):
    with pytest.raises(FileFormatError, match=message):
        read(write(content, "items.csv"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", ["€500", "5€", "Zoë™", "Été", "£5"])
def test_a_short_file_keeps_its_signs_and_accents(write, encoding, name):
    text = f"name,profit,cost\n{name},1,2\nBudget,,3\n"
    assert read(write(text.encode(encoding), "items.csv")).item_names == (name,)
