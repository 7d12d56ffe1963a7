"""Programs written against a release still run, and the files that it wrote still open.

Each `v*` folder holds what one release offered and wrote. Add folders; never change or remove one.
"""

import inspect
import json
import pickle
import re
import shutil
from pathlib import Path

import pyomo.environ as pyo
import pytest

import pyomo_vns
import pyomo_vns.plot
from pyomo_vns.cli import main

V1 = Path(__file__).parent / "v1"
CARGO = [1, 1, 1, 1, 0, 1, 0, 0, 1, 0, 0, 0]


def signature_of(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {argument.name} at {place}"
        if argument.kind is not argument.VAR_KEYWORD:
            yield f"{name} takes {argument.name}"
        if argument.default is not argument.empty:
            yield f"{name} can do without {argument.name}"


def interface(capsys):
    """A line for each thing that a program may rely on."""
    for module in (pyomo_vns, pyomo_vns.plot):
        for name in module.__all__:
            yield f"{module.__name__} has {name}"
            if inspect.isfunction(getattr(module, name)) or name == "Problem":
                yield from signature_of(name, getattr(module, name))
    result = pyomo_vns.solve(pyomo_vns.read(V1 / "cargo.csv"))
    for name, thing in {
        "Problem": result.problem,
        "Result": result,
        "a resource": result.resources[0],
        "a history entry": result.history[0],
        "ValidationReport": pyomo_vns.validate(result.problem, seeds=1),
    }.items():
        yield from (f"{name} has {member}" for member in dir(thing))
        if isinstance(thing, tuple):
            yield f"{name} unpacks into {len(thing)}"
    yield from (f"Status.{status.name} is {status.value}" for status in pyomo_vns.Status)
    yield from (f"the solver's config has {key}" for key in pyo.SolverFactory("vns_mkp").config)
    for command in ("solve", "validate", "bench", "generate"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
        flags = re.findall(r"(?<![\w-])--?[a-z][\w-]*", capsys.readouterr().out)
        yield from (f"pyomo-vns {command} takes {flag}" for flag in flags)


def test_nothing_is_lost_from_the_interface(capsys):
    assert set((V1 / "interface.txt").read_text().splitlines()) - set(interface(capsys)) == set()


@pytest.mark.parametrize("script", sorted(V1.glob("examples/*.txt")), ids=lambda script: script.stem)
def test_the_released_examples_run_and_print_what_they_said(script, tmp_path, monkeypatch, capsys):
    for folder, name in (("models", "cargo.csv"), ("instances", "chu-beasley-10x47.dat")):
        (tmp_path / folder).mkdir()
        shutil.copy(V1 / name, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    code = script.read_text(encoding="utf-8")
    exec(code, {"__name__": "__main__", "__file__": str(tmp_path / "models" / "example.py")})
    said = re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)
    assert set(said) <= set(capsys.readouterr().out.splitlines())


def test_solution_files_keep_their_fields(tmp_path):
    result = pyomo_vns.solve(pyomo_vns.read(V1 / "cargo.csv"))
    stored, now = json.loads((V1 / "solution.json").read_text()), result.to_dict()
    assert stored.keys() <= now.keys()
    assert now["x"] == stored["x"] == CARGO
    result.write(tmp_path / "now.csv")
    first_columns = [
        b",".join(line.split(b",")[:4]) for line in (tmp_path / "now.csv").read_bytes().split(b"\n")
    ]
    assert first_columns == (V1 / "solution.csv").read_bytes().split(b"\n")


def test_validation_lines_keep_their_fields(capsys):
    assert main(["validate", str(V1 / "chu-beasley-10x47.dat"), "--seeds", "2", "--json"]) == 0
    stored, now = json.loads((V1 / "validate.jsonl").read_text()), json.loads(capsys.readouterr().out)
    assert stored.keys() <= now.keys()
    assert now["optimum"] == stored["optimum"]


def test_a_campaign_resumes(tmp_path):
    results = Path(shutil.copy(V1 / "bench.jsonl", tmp_path))
    flags = ["--runs", "3", "--max-iterations", "50", "--jobs", "1", "--results", str(results)]
    assert main(["bench", str(V1 / "chu-beasley-10x47.dat"), *flags]) == 0
    assert results.read_bytes().startswith((V1 / "bench.jsonl").read_bytes())
    assert [json.loads(line)["seed"] for line in results.read_text().splitlines()[1:]] == [0, 1, 2]


def test_a_pickled_result_loads_and_its_problem_solves():
    result = pickle.loads((V1 / "result.pickle").read_bytes())
    assert (result.objective, result.to_dict()["x"]) == (30550, CARGO)
    assert "vaccines" in result.summary()
    assert pyomo_vns.solve(result.problem, start=result.x).objective == 30550
