"""`allocate` reads a table as `from_table` does, keeps its types, and opens no port to the network."""

import csv
import dataclasses
from decimal import Decimal

import dask.dataframe as dd
import pandas as pd
import psutil
import pyarrow as pa
import pytest
from pyarrow import parquet

from pyomo_vns import allocate
from pyomo_vns.allocation import partitions, search
from pyomo_vns.allocation.params import PARAMS
from validation.generators.small_tables import check_limits


def allocated(limits, rules=None, **columns):
    return allocate(
        pd.DataFrame({"value": [1, 2, 3, 4], **columns}), profit="value", limits=limits, rules=rules
    )


def test_limits_in_words_hold_as_in_fractions_for_any_type_of_column():
    outcomes = [check_limits(seed) for seed in range(150)]
    assert [(seed, faults) for seed, (_, faults) in enumerate(outcomes) if faults] == []
    assert {status for status, _ in outcomes} == {"optimal", "infeasible"}


def test_a_column_called_count_has_a_row_and_a_name_of_its_own():
    plan = allocated(["count <= 4", '"count" <= 10'], count=[1, 1, 1, 50])
    assert (plan.objective, list(plan.prices)) == (6, ["count", '"count"'])


@pytest.mark.parametrize("head", ["Required", "Depends on", "Group", "Must include", "Blocked"])
def test_a_column_of_rules_is_refused_unless_it_is_ignored(head):
    columns = {"cost": 1, head: ["yes", "no", "no", "no"]}
    with pytest.raises(ValueError, match=f"'{head}=ignore'"):
        allocated(["cost <= 1"], **columns)
    assert allocated(["cost <= 1"], {head: "ignore"}, **columns).objective == 4


def test_identifiers_that_differ_only_in_case_are_refused():
    frame = pd.DataFrame({"value": 1, "customer": ["Ab", "aB", *(f"c{number}" for number in range(500))]})
    with pytest.raises(ValueError, match="'Ab' and 'aB' may be one value or two"):
        allocate(frame, profit="value", limits=["count per customer <= 1"])


def test_the_empty_plan_is_there_when_the_search_finds_none(monkeypatch):
    monkeypatch.setattr(search.Allocation, "search", lambda _: None)
    plan = allocated(["cost <= 2"], cost=1)
    assert (plan.objective, len(plan.chosen), plan.resources[0].load) == (0, 0, 0)
    with pytest.raises(ValueError, match="no plan"):
        allocated(["cost >= 2"], cost=1)


def test_no_text_of_a_plan_starts_a_line_or_a_formula(tmp_path):
    allocated(["cost <= 9"], cost=pd.array([0.1] * 4, "float32"), note="x\r=2+2").write(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(newline="", encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1] == ["1", "0.1", "x\n=2+2"]


@pytest.mark.parametrize("has_client", [False, True])
def test_dask_keeps_decimals_and_lists_and_joins_the_categories_of_files(has_client, tmp_path, monkeypatch):
    monkeypatch.setattr(partitions, "PARAMS", dataclasses.replace(PARAMS, part_rows=40))
    (folder := tmp_path / "offers").mkdir()
    for file, kinds in enumerate((["mail"], ["call", "visit"], [f"kind {number}" for number in range(9)])):
        columns = {
            "customer": [f"c{number}" for number in range(90)],
            "value": [file + 1] * 90,
            "cost": pa.array([Decimal("0.10")] * 90, pa.decimal128(12, 2)),
            "kind": pa.array(kinds * (90 // len(kinds))).dictionary_encode(),
            "visits": pa.array([[file, 2]] * 90, pa.list_(pa.int32())),
        }
        parquet.write_table(pa.table(columns), folder / f"{file}.parquet")
    limits = ["count per customer <= 1", "cost <= 3", "count per kind <= 2"]
    with partitions.local_client(n_workers=1, set_as_default=has_client):
        plan = allocate(folder, profit="value", limits=limits)
        plan.write(tmp_path / "plan.parquet")
    chosen = parquet.read_table(tmp_path / "plan.parquet")
    assert (plan.objective, sum(chosen["cost"].to_pylist())) == (18 * 3 + 4 * 2 + 2, Decimal("2.40"))
    assert (chosen["cost"].type, chosen["visits"].type) == (pa.decimal128(12, 2), pa.list_(pa.int32()))
    assert len(set(chosen["kind"].to_pylist())) == 12


def test_a_cluster_of_our_own_listens_on_loopback_only(monkeypatch):
    def listening():
        return {link.laddr for link in psutil.Process().net_connections() if link.status == "LISTEN"}

    before, opened, real = listening(), set(), partitions.OnDask.each_part

    def watching(self, job):
        opened.update(listening() - before)
        return real(self, job)

    monkeypatch.setattr(partitions.OnDask, "each_part", watching)
    frame = dd.from_pandas(pd.DataFrame({"value": range(9), "cost": 1}), npartitions=2)
    assert allocate(frame, profit="value", limits=["cost <= 2"]).objective == 15
    assert {address.ip for address in opened} == {"127.0.0.1"}


@pytest.mark.parametrize("part_rows", [1, 1000])
def test_a_folder_keeps_padded_values_long_integers_its_index_and_the_columns_of_any_file(
    part_rows, tmp_path, monkeypatch
):
    monkeypatch.setattr(partitions, "PARAMS", dataclasses.replace(PARAMS, part_rows=part_rows))
    for store, first, more in (("01", 101, {}), ("1", 104, {"note": "x", "value": [9.5, 1, 1]})):
        (folder := tmp_path / "offers" / f"store={store}").mkdir(parents=True)
        columns = {"value": [1, 8, 1], "account": pd.array([2**60 + 1, 2**60 + 3, None], "Int64"), **more}
        pd.DataFrame(columns, pd.RangeIndex(first, first + 3, name="offer")).to_parquet(
            folder / "part.parquet"
        )
    allocate(tmp_path / "offers", profit="value", limits=["count per store <= 1"]).write(
        tmp_path / "plan.parquet"
    )
    assert parquet.read_table(tmp_path / "plan.parquet").to_pydict() == {
        "offer": [102, 104],
        "value": [8, 9.5],
        "account": [2**60 + 3, 2**60 + 1],
        "note": [None, "x"],
        "store": ["01", "1"],
    }


def test_lists_are_tags_even_where_dask_has_made_text_of_them():
    frame = pd.DataFrame({"value": [10, 9, 1], "tags": [["a"], ["a", "b"], ["c"]]})
    for table in (frame.assign(tags=frame.tags.map(set)), dd.from_pandas(frame, 1)):
        assert allocate(table, profit="value", limits=["count per tags <= 1"]).objective == 11


def test_a_plan_is_written_with_its_index_of_text_and_with_columns_that_parquet_lacks(tmp_path):
    columns = {
        "value": [1, 2],
        "band": pd.cut([1, 2], 2),
        "mixed": [1, "a"],
        "rare": pd.arrays.SparseArray([0, 1]),
    }
    allocate(pd.DataFrame(columns, ["Ann", "Bo"]), profit="value", limits=["count <= 2"]).write(
        tmp_path / "plan.parquet"
    )
    stored = parquet.read_table(tmp_path / "plan.parquet").to_pydict()
    assert (stored["index"], stored["mixed"], stored["rare"]) == (["Ann", "Bo"], ["1", "a"], [0, 1])
