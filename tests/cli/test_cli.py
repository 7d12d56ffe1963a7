import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from pyomo_vns import __version__
from pyomo_vns.cli import main
from pyomo_vns.errors import LIBRARIES


@pytest.fixture
def instance(tmp_path):
    assert main(["generate", "-n", "25", "-m", "3", "--output", str(tmp_path / "small.dat")]) == 0
    return str(tmp_path / "small.dat")


def test_results_go_to_stdout_and_the_log_to_stderr(instance, capsys, tmp_path):
    assert (
        main(
            [
                "solve",
                instance,
                "--json",
                "--output",
                str(tmp_path / "x.csv"),
                "--plot",
                str(tmp_path / "x.png"),
                "--verbose",
            ]
        )
        == 0
    )
    captured = capsys.readouterr()
    assert json.loads(captured.out)["status"] == "optimal"
    assert "Incumbent" in captured.err
    assert len((tmp_path / "x.csv").read_bytes().splitlines()) == 26
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")


def test_the_classic_algorithm_and_its_options(instance, capsys):
    assert (
        main(["solve", instance, "--json", "--algorithm", "classic", "--cooling", "0", "--k-max", "40"]) == 0
    )
    assert json.loads(capsys.readouterr().out)["iterations"] >= 40


def test_no_solution_exits_with_1(write, capsys):
    assert main(["solve", str(write("2 1 1 0\n1 1\n1 1\n1\n1 1\n2\n"))]) == 1
    assert "infeasible" in capsys.readouterr().out


def test_max_gap_sets_the_exit_status(instance, capsys):
    assert main(["validate", instance, "--seeds", "2", "--max-gap", "0"]) == 0
    assert "2/2" in capsys.readouterr().out
    weak = ["validate", instance, "--algorithm", "vnd", "--construction", "random", "--max-gap"]
    assert (main([*weak, "0.9%"]), main([*weak, "0.9"])) == (1, 0)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--time-limit", "soon"], "option time_limit must be"),
        (["--format", "pisinger"], "small.dat, line"),
        (["--output", "x.ods"], ".csv or .json"),
        (["--index", "2"], "from 1 to 1"),
    ],
)
def test_bad_input_is_one_line_and_exits_with_2(instance, capsys, flags, message):
    assert main(["solve", instance, *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_missing_file_and_an_output_that_is_the_input(write, capsys):
    path = write("name,profit,mass\na,1,1\ncapacity,,1\n", "items.csv")
    assert main(["solve", str(path.with_name("none.dat"))]) == 2
    assert main(["solve", str(path), "--output", str(path)]) == 2
    assert "will not be overwritten" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("module", "flags", "extra"),
    [
        ("matplotlib.figure", ["--plot", "x.png"], "plot"),
        ("distributed", ["--scheduler", "127.0.0.1:1"], "dask"),
    ],
)
def test_a_missing_extra_gives_its_command(instance, capsys, monkeypatch, module, flags, extra):
    monkeypatch.setitem(sys.modules, module, None)
    assert main(["bench", instance, *flags]) == 2
    assert f'"{extra}" extra: pip install "{LIBRARIES[extra]}"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "text"),
    [(["--version"], __version__), (["--help"], "exit codes"), (["bench", "-h"], "examples")],
)
def test_version_and_help(capsys, arguments, text):
    with pytest.raises(SystemExit, match="0"):
        main(arguments)
    assert text in capsys.readouterr().out


def test_after_compile_a_new_process_compiles_nothing(capsys):
    assert main(["compile"]) == 0
    assert "annealing: ready" in capsys.readouterr().out
    code = (
        "import numpy as np, pyomo_vns as v\n"
        "path = v.Problem(np.ones(99), np.eye(99) + np.eye(99, k=1), 1)\n"
        "for problem in (v.generate(99, 5), v.generate(99, 1), path):\n"
        "    v.solve(problem, max_iterations=50)\n"
        "v.solve(v.generate(20, 2), algorithm='classic')"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stderr == b""


@pytest.mark.parametrize(
    "words",
    [
        ["solve", "models/cargo.csv", "--verbose"],
        ["solve", "models/cargo.csv", "--sweep", "mass=80%:120%:2"],
        ["pack", "models/order.csv", "models/stock.csv"],
    ],
)
def test_the_output_is_written_although_the_reader_of_the_pipe_has_left(words, tmp_path):
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "pyomo_vns", *words, "--output", tmp_path / "plan.json"]
    ended = subprocess.run(command, stdout=writing, stderr=writing, cwd=Path(__file__).parents[2])
    os.close(writing)
    assert ended.returncode == 0
    assert json.loads((tmp_path / "plan.json").read_text())
