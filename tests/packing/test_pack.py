"""`pack` and its command, as users call them."""

import csv
import json
import pickle
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pyomo_vns import FileFormatError, Status, pack
from pyomo_vns.cli import main


def test_a_kerf_counts_between_pieces_and_not_after_the_last():
    assert pack([33, 33, 32], 100, kerf=1).objective == 1
    assert pack([33, 33, 33], 100, kerf=1).objective == 2
    assert pack([0.1, 0.2], 0.3).objective == pack([0.1, 0.1], 0.3, kerf=0.1).objective == 1
    assert pack([30, 30], 100, kerf=2).patterns[0].waste == 36


def test_sizes_with_no_unit_fill_a_bin_exactly_and_never_overfill_it():
    sizes = np.random.default_rng(0).random(3) * np.pi
    assert pack(sizes, sizes.sum()).objective == 1
    assert pack(sizes, sizes.sum() * (1 - 1e-10)).objective == 2
    assert pack([10**15, 10**15 + 1], 2 * 10**15).objective == 2


def test_like_bins_are_one_pattern_unless_their_items_have_other_names():
    assert [(one.count, one.load) for one in pack([4, 4, 4, 4], 8).patterns] == [(2, 8)]
    assert len(pack({"a": 4, "b": 4}, 8, quantities={"b": 4, "a": 2}).patterns) == 2


def test_an_empty_order_needs_no_bin():
    for packed in (pack([], 5), pack([3], 5, quantities=0), pack([9], 5, profits=[4])):
        assert (packed.status, packed.objective, packed.bins) == (Status.OPTIMAL, 0, [])
        assert "optimal" in str(packed)


@pytest.mark.parametrize(
    ("sizes", "keywords", "message"),
    [
        (
            {"beam": 12, "peg": 1},
            {},
            "item 'beam' of size 12 fits no bin: the largest that may take it has 10",
        ),
        (
            [6, 6, 6],
            {"available": 1},
            "too little stock: the items need 18 of room, and the available bins have 10",
        ),
        ([6, 6, 6], {"available": 2}, "too little stock: .* no bin for item 2 of size 6"),
        ([1, -2], {}, r"sizes\[1\] must be a number, 0 or more"),
        ([1, np.nan], {}, r"sizes\[1\]"),
        ([1, 2], {"quantities": [1, 0.5]}, "whole number"),
        ([1, 2], {"costs": [1, 2]}, "one for each of the 1 kinds"),
        ([1, 2], {"apart": [0, 1]}, "list of sets"),
        ([1, 2], {"apart": [[0, -1]]}, "names no item"),
        ([1, 2], {"goal": "balance"}, "available="),
        ([1, 2], {"quantities": 10**8}, "limits are"),
        ([[1, 2]], {"kerf": 1}, "one resource"),
        ([1, 2], {"solutions": 2}, "only the options"),
    ],
)
def test_bad_input_gets_an_error_that_names_it(sizes, keywords, message):
    with pytest.raises(ValueError, match=message):
        pack(sizes, 10, **keywords)


def written(folder, name, text):
    (folder / name).write_text(text.replace("/", "\n") + "\n", encoding="utf-8")
    return folder / name


LAYOUTS = {
    "packing": ("4/10/6/6/4/4", 2),
    "cutting": ("2/10/6 3/4 1", 3),
    "vector": ("2/10 10/2/5 6 2/5 4 2", 2),
    "vector of one resource": ("1/10/2/6 3/4 1", 3),
    "conflicts": ("3 10/1 2 2 3/2 2 3/3 2", 3),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_published_layout(layout, tmp_path):
    text, bins = LAYOUTS[layout]
    assert pack(written(tmp_path, "instance.txt", text)).objective == bins
    with pytest.raises(FileFormatError):
        pack(written(tmp_path, "cut.txt", text.rpartition("/")[0]))
    with pytest.raises(FileFormatError):
        pack(tmp_path / "instance.txt", 10)


ORDERS = {  # each needs three bars of 6000
    "plain": "name,length,qty/a,4000,3/b,2000,2",
    "a list": "4000/4000/4000/2000/2000",
    "one column": "Length/4000/4000/4000/2000,0",
    "a title and a total": "Job 17 - kitchen//Part;Length (mm);Pcs/a;4000,0;3/b;2000,0;2//Total;;5",
    "units": "Part,Length,Qty/,mm,pcs/a,4000,3/b,2000,2",
    "a dash for no unit": "Part,Length,Qty/-,mm,-/a,4000,3/b,2000,2",
    "units in the cells": "Part,Length,Qty/a,4000 mm,3 pcs/b,2000mm,x2",
    "a numbered list": "No,Length,Qty/1,4000,3/2,2000,2",
    "a total of one column": "Part,Length,Qty/a,4000,3/b,2000,2/Total length,16000,",
    "numbers as names": "Pos,Cut length,Quantity,Note/1,4000,3,oak/2,2000,2,",
}


@pytest.mark.parametrize("case", ORDERS)
def test_an_order_as_people_type_it(case, tmp_path):
    assert pack(written(tmp_path, "order.csv", ORDERS[case]), 6000).objective == 3


@pytest.mark.parametrize(
    ("text", "message", "remedy"),
    [
        ("name,length,amount/a,4000,3", "'amount'", {"rules": {"amount": "quantity"}}),
        ("Kerf,3/name,length,qty/a,4000,3", "cell B1", {"ignore_rest": True}),
        (
            "name,length,qty,material/a,4000,2,oak/b,4000,1,ash",
            "'material'",
            {"rules": {"material": "ignore"}},
        ),
        ("name,length,qty,urgent/a,4000,2,yes/b,4000,1,no", "'urgent'", {"ignore_rest": True}),
        ("name,length,qty/a,4000,3/b,,", "line 3: this row has no numbers", {"ignore_rest": True}),
        ("name,length,Number/a,4000,1/b,4000,2", "'Number'", {"rules": {"Number": "quantity"}}),
        ("#,length/2,4000/1,4000", "'#'", {"rules": {"#": "quantity"}}),
        ("name,length,Off/a,4000,x3", "'Off'", {"rules": {"Off": "quantity"}}),
        ("name,length,qty,value/a,4000,3,9", "'value'", {"rules": {"value": "ignore"}}),
        ("name,length,unit/a,4000,mm/b,4000,cm/c,4000,mm", "'unit'", {"rules": {"unit": "ignore"}}),
        ("name,length,qty,size/a,4000,2,2x4/b,4000,1,2x6", "'size'", {"ignore_rest": True}),
        ("name,length,qty,Wood/a,4000,2,oak/b,4000,1,ash", "'Wood'", {"ignore_rest": True}),
        (
            "name,length,qty,total length/a,4000,3,12000",
            "all the units",
            {"rules": {"total length": "ignore"}},
        ),
        ("4000,3/4000,1/4000,5", "line 1: a comma may part", {"decimal": ","}),
    ],
)
def test_what_could_change_the_answer_is_refused_with_advice_that_works(text, message, remedy, tmp_path):
    path = written(tmp_path, "order.csv", text)
    with pytest.raises(ValueError, match=message):
        pack(path, 6000)
    assert pack(path, 6000, **remedy).objective == 3


def test_a_workbook_with_order_and_stock_in_other_units_and_of_two_materials(tmp_path):
    order = pd.DataFrame(
        {"Part": ["a", "b"], "Material": ["Oak", "ash "], "Length (mm)": [2000, 2000], "Qty": [2, 1]}
    )
    stock = pd.DataFrame(
        {
            "Material": ["oak", "Ash", "oak"],
            "Length (m)": [6, 6, 4],
            "Price": [30, 20, 25],
            "In stock": [5, 5, 1],
        }
    )
    with pd.ExcelWriter(tmp_path / "job.xlsx") as book:
        stock.to_excel(book, sheet_name="Stock", index=False)
        order.to_excel(book, sheet_name="Cut list", index=False)
        pd.DataFrame({"About": ["For the kitchen"]}).to_excel(book, sheet_name="Read me", index=False)
    assert pack(tmp_path / "job.xlsx").objective == pack(order, stock).objective == 45
    with pytest.raises(ValueError, match="none of its sort"):
        pack(order, stock[stock.Material == "oak"])
    with pytest.raises(ValueError, match="sheets or boxes"):
        pack(order.assign(Width=100), stock.assign(Width=300))


def test_replicas_and_capacities_by_heading(tmp_path, capsys):
    path = written(tmp_path, "services.csv", "service,memory,cores,replicas/web,4,2,3/db,100,8,2")
    assert (
        main(["pack", str(path), "--capacity", "cores=32", "--capacity", "Memory=128", "--json", "--quiet"])
        == 0
    )
    assert json.loads(capsys.readouterr().out)["objective"] == 3
    assert main(["pack", str(path), "--capacity", "32"]) == 2
    assert (
        main(["pack", str(path), "--capacity", "cores=32", "--capacity", "memory=128", "--output", str(path)])
        == 2
    )
    assert path.read_text().startswith("service")


def test_names_stay_text_in_every_file(tmp_path):
    names = ["=1+1", "<script>x</script>"]
    packed = pack(dict(zip(names, [2000, 3500], strict=True)), 6000, quantities=[4, 2], kerf=3)
    for suffix in ("csv", "xlsx", "html", "json"):
        packed.write(tmp_path / f"cuts.{suffix}")
    with (tmp_path / "cuts.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert sum(int(row["bins"]) * int(row["in each bin"]) for row in rows if row["item"] == "'=1+1") == 4
    assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / "cuts.xlsx")["Cut list"]["D"]} == {
        "s"
    }
    page = (tmp_path / "cuts.html").read_text()
    assert page.count("<script>") == 1
    assert len(re.findall("<rect x=", page)) == sum(len(one.items) for one in packed.patterns)
    assert json.loads((tmp_path / "cuts.json").read_text())["version"] == 1
    assert packed.to_frame().groupby("name").size().to_dict() == dict(zip(names, [4, 2], strict=True))
    assert pickle.loads(pickle.dumps(packed)).bins == packed.bins


@pytest.mark.parametrize(
    ("text", "stock", "message"),
    [
        ("name,length/a,2100 mm/b,2 m", "length/6000", "same unit in each cell, 'mm', under 'length'.*B3"),
        ("name,cpu/a,500m/b,2", "cpu/32", "same unit in each cell"),
        ("name,length (m)/a,2100 mm", "length/6000", "same unit in each cell, 'm'"),
        ("name,cores,memory/a,1,512 MB", "cores,memory/8,32 GB", "cannot be converted"),
        ("name,cores,length/a,1,5ft 3in/b,1,6ft 1in", "cores/8", "'length' could change"),
        ("length,qty,note/1000,1,a/2000,1,b/3000,2,", "length/6000", "may be an item or a total"),
        ("name,length/a,2", "length,Price (€ per m)/6,3", "for each m"),
        ("name,weight/a,2", "volume/6", "'weight' could change"),
    ],
)
def test_what_is_ambiguous_is_refused(text, stock, message, tmp_path):
    with pytest.raises(ValueError, match=message):
        pack(written(tmp_path, "order.csv", text), written(tmp_path, "stock.csv", stock))


@pytest.mark.parametrize(
    ("size", "room", "bins"),
    [("23 1/2", "47", 1), ('23-5/8"', "1200 mm", 2), ("2000 mm", "4 m", 1), ("11.1 lbs", "10 kg", 2)],
)
def test_units_and_fractions_in_the_cells(size, room, bins):
    order = pd.DataFrame({"Name": ["10 kg", "5 kg"], "Size": size})
    packed = pack(order, pd.DataFrame({"Bin": ["x"], "Size": [room]}))
    assert (packed.objective, packed.item_names) == (bins, ["10 kg", "5 kg"])


def test_capacities_by_heading_are_converted_and_may_repeat(tmp_path, capsys):
    path = written(tmp_path, "order.csv", "Length (mm),Qty/2000,3")
    assert pack(path, {"Length (m)": 4}).objective == pack(path, pd.Series({"length": 4000})).objective == 2
    flags = "--capacity Length=6000 --capacity Length=2000 --cost 5 --cost 2 --json --quiet"
    assert main(["pack", str(path), *flags.split()]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 5


def test_labels_that_are_numbers_pair_the_arguments():
    sizes = pd.Series([1, 9])
    quantities = pd.Series([1, 5])
    assert pack(sizes[::-1], 10, quantities=quantities).objective == 5
    assert pack(sizes[::-1].to_numpy(), 10, quantities=quantities[::-1]).objective == 5
    assert pack(pd.DataFrame({"size": sizes})[::-1], 10, quantities=quantities).objective == 5
    assert pack([1, 9], 10, quantities={1: 5, 0: 1}).objective == 5
    assert pack({1: 5, 2: 5, 3: 10}, 10, apart=[[1, 2]]).objective == 3
    with pytest.raises(ValueError, match="a name or an index"):
        pack(pd.DataFrame({"id": [1, 2, 3], "size": [5, 5, 10]}), 10, apart=[[1, 2]])
    with pytest.raises(ValueError, match="columns or items"):
        pack({"length": [4, 5], "qty": [1, 2]}, 10)


def test_a_row_is_kept_apart_from_the_row_that_it_names_and_not_from_itself():
    order = pd.DataFrame({"name": ["acid", "lye"], "size": 1, "qty": 3, "apart": ["Lye", ""]})
    assert pack(order, 10).objective == 2


def test_a_packing_is_not_written_over_its_order(tmp_path):
    path = written(tmp_path, "order.csv", "length/4")
    with pytest.raises(ValueError, match="is an input"):
        pack(path, 10).write(path)
    assert path.read_text().startswith("length")


def test_the_one_negative_size_of_a_published_triplet_counts_as_room(tmp_path):
    assert pack(written(tmp_path, "a.vbp", "2/10 10/4/2 -2 1/4 6 1/4 6 1/9 12 0")).objective == 1
    assert pack(written(tmp_path, "b.vbp", "2/10 10/3/9 -2 1/4 6 1/4 6 1")).objective == 3
    with pytest.raises(FileFormatError, match="found -2"):
        pack(written(tmp_path, "c.vbp", "2/10 10/2/2 -2 2/4 6 1"))


@pytest.mark.parametrize(
    "stock", ["Stock,Length,Available\nLong,6,1\nShort,3,9\n", "Stock,Length\n1,6\n9,3\n"]
)
def test_a_column_headed_stock_has_the_names_or_the_counts(stock, write):
    packed = pack(write("Length,Qty\n3,4\n", "order.csv"), write(stock, "stock.csv"))
    assert packed.objective == 3
