"""No command writes over what it reads, and a fault of the disk costs no answer."""

import errno
import json
import os
import shutil
import stat

import pandas as pd
import pytest
from helpers import ROOT, python, toy

from pyomo_vns import solve
from pyomo_vns.cli import main
from pyomo_vns.io.files import replacing

posix = pytest.mark.skipif(os.name != "posix", reason="it needs the limits and the modes of POSIX")
ALLOCATE = "allocate offers --profit value --limit cost<=2 --output"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@posix
@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{ALLOCATE} offers/part.parquet", "is an input"),
        (f"{ALLOCATE} elsewhere.parquet", "is an input"),
        (f"{ALLOCATE} offers/../offers/chosen.parquet", "part of the input"),
        ("solve cargo.csv --checkpoint one.json --output one.json", "two outputs"),
        ("solve cargo.csv --checkpoint one.json --output ONE.json", "two outputs"),
        ("solve cargo.csv --checkpoint one.png --plot one", "two outputs"),
        ("solve cargo.csv --start last.csv --output last.csv", "is an input"),
        ("solve cargo.csv --output twin.csv", "is an input"),
        ("pareto cargo.csv --max profit --min mass --output twin.csv", "is an input"),
        ("bench cargo.csv --results runs.svg --plot runs.svg", "two outputs"),
    ],
)
def test_no_command_writes_over_what_it_reads_or_keeps(tmp_path, monkeypatch, capsys, command, message):
    monkeypatch.chdir(tmp_path)
    os.link(shutil.copy(ROOT / "models" / "cargo.csv", "."), "twin.csv")
    os.mkdir("offers")
    for path in ("offers/part.parquet", "elsewhere.parquet"):
        pd.DataFrame({"value": range(10), "cost": 1}).to_parquet(path)
    os.symlink("../elsewhere.parquet", "offers/linked.parquet")
    assert main(["solve", "cargo.csv", "--output", "last.csv"]) == 0
    before = contents(tmp_path)
    assert main(command.split()) == 2
    assert message in capsys.readouterr().err
    assert contents(tmp_path) == before


def test_the_log_does_not_replace_the_checkpoint(tmp_path):
    with pytest.raises(ValueError, match="two outputs"):
        solve(toy(), checkpoint=tmp_path / "proof", logfile=tmp_path / "proof")


@posix
@pytest.mark.parametrize("name", ["plan.xlsx", "plan.html"])
def test_a_full_disk_names_the_file_and_prints_the_solution(write, name):
    path = write("older", name)
    done = python(
        "import resource, sys; from pyomo_vns.cli import main\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (3000, -1))\n"
        f"sys.exit(main(['solve', 'models/cargo.csv', '--output', {str(path)!r}]))"
    )
    assert (done.returncode, done.stderr) == (2, f"pyomo-vns: error: {path}: File too large\n")
    assert json.loads(done.stdout.splitlines()[-1])["objective"] == 30550
    assert contents(path.parent) == {path: b"older"}


@posix
def test_a_drive_without_locks_can_be_written_to_and_keeps_the_drafts_of_others(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", no_locks)
    (tmp_path / ".pyomo-vns-0123abcd").mkdir()
    solve(toy(), checkpoint=tmp_path / "proof.json").write(tmp_path / "plan.csv")
    assert sorted(os.listdir(tmp_path)) == [".pyomo-vns-0123abcd", "plan.csv", "proof.json"]


@posix
def test_a_draft_has_the_permissions_of_its_folder_or_of_the_file_that_it_replaces(tmp_path):
    def mode(path):
        return stat.S_IMODE(path.stat().st_mode)

    (tmp_path / "usual").mkdir()
    with replacing(path := tmp_path / "plan.csv") as draft:
        assert mode(draft.parent) == mode(tmp_path / "usual")
    path.chmod(0o600)
    with replacing(path) as draft:
        assert mode(draft) == 0o600
    assert mode(path) == 0o600


KERNEL = """
import numpy as np
from pyomo_vns.allocation.groups import subtract_row
{}
amounts = np.ones(2)
subtract_row(amounts, np.arange(2), np.ones(2), 3.0)
print(amounts, len(subtract_row.stats.cache_hits))
"""


def zeroed(data):
    return data[:1000] + bytes(500) + data[1500:]


@pytest.mark.parametrize(("suffix", "damage"), [("nbi", lambda _: b""), ("nbc", zeroed)])
def test_a_damaged_cache_costs_one_compilation(tmp_path, suffix, damage):
    def run():
        return python(KERNEL.format(""), NUMBA_CACHE_DIR=str(tmp_path)).stdout

    assert run() == "[-2. -2.] 0\n"
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == ["[-2. -2.] 0\n", "[-2. -2.] 1\n"]


@posix
def test_a_full_cache_costs_a_compilation(tmp_path):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, -1))"
    assert python(KERNEL.format(full), NUMBA_CACHE_DIR=str(tmp_path)).stdout == "[-2. -2.] 0\n"


def test_an_input_is_known_through_a_folder_that_is_not_there(tmp_path):
    (table := tmp_path / "in.csv").write_text(text := "name,profit,cost\na,5,3\ncapacity,,4\n")
    assert main(["solve", str(table), "--output", str(tmp_path / "none" / ".." / "in.csv")]) == 2
    assert table.read_text() == text
