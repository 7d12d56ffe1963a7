"""Programs written against a release still run, and the files that it wrote still open.

Each `v*` folder holds what one release offered and wrote. Add folders; never change or remove one.
"""

import inspect
import json
import pickle
import re
import shutil
from pathlib import Path

import pandas as pd
import pyomo.environ as pyo
import pytest

import pyomo_vns
import pyomo_vns.plot
from pyomo_vns.cli import main

V1, V2, V3 = (Path(__file__).parent / name for name in ("v1", "v2", "v3"))
CARGO = [1, 1, 1, 1, 0, 1, 0, 0, 1, 0, 0, 0]
OFFERS = pd.DataFrame({"customer": [1, 1, 2, 2], "value": [5, 4, 3, 6], "cost": [3, 1, 1, 3]})


def signature_of(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind is argument.POSITIONAL_OR_KEYWORD:
            yield f"{name} takes {argument.name} at {place}"
        if argument.kind is not argument.VAR_KEYWORD:
            yield f"{name} takes {argument.name}"
        if argument.default is not argument.empty:
            yield f"{name} can do without {argument.name}"


def newer_things():
    problem = pyomo_vns.read(V1 / "cargo.csv", limits=["count <= 6"])
    return {
        "Front": pyomo_vns.pareto(problem, ["profit", "mass"], senses=["max", "min"]),
        "Sweep": pyomo_vns.sweep(problem, "count", [4, 5]),
        "Plan": pyomo_vns.allocate(OFFERS, profit="value", limits=["count per customer <= 1", "cost <= 4"]),
    }


def interface(capsys):
    """A line for each thing that a program may rely on."""
    for module in (pyomo_vns, pyomo_vns.plot):
        for name in module.__all__:
            yield f"{module.__name__} has {name}"
            if inspect.isfunction(getattr(module, name)) or name == "Problem":
                yield from signature_of(name, getattr(module, name))
    result = pyomo_vns.solve(pyomo_vns.read(V1 / "cargo.csv"))
    for name, thing in {
        **newer_things(),
        "Explanation": pyomo_vns.explain(result),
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
    for command in ("solve", "validate", "bench", "generate", "compile", "pareto", "allocate"):
        with pytest.raises(SystemExit):
            main([command, "--help"])
        flags = re.findall(r"(?<![\w-])--?[a-z][\w-]*", capsys.readouterr().out)
        yield from (f"pyomo-vns {command} takes {flag}" for flag in flags)


def test_nothing_is_lost_from_the_interface(capsys):
    promised = {
        line for folder in (V1, V2, V3) for line in (folder / "interface.txt").read_text().splitlines()
    }
    assert promised - set(interface(capsys)) == set()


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


@pytest.mark.parametrize(
    "path", [V2 / "solution.xlsx", V2 / "alternatives.json", *sorted(V3.glob("solution.*"))]
)
def test_later_solution_files_open(path):
    assert pyomo_vns.read_solution(path, pyomo_vns.read(V1 / "cargo.csv")).tolist() == CARGO


@pytest.mark.parametrize("folder", [V2, V3])
def test_a_checkpoint_resumes(folder, tmp_path):
    result = pyomo_vns.solve(
        pyomo_vns.read(V2 / "hard.dat"), checkpoint=shutil.copy(folder / "checkpoint.json", tmp_path)
    )
    assert (result.status, result.objective) == ("optimal", 42223)


def test_fronts_sweeps_and_plans_keep_their_fields(tmp_path):
    for name, thing in newer_things().items():
        thing.write(tmp_path / "now.json")
        stored, now = (
            json.loads(path.read_text()) for path in (V3 / f"{name.lower()}.json", tmp_path / "now.json")
        )
        assert stored.keys() <= now.keys()


def test_later_pickles_load_whole():
    result = pickle.loads((V2 / "result.pickle").read_bytes())
    assert [one.objective for one in result.alternatives] == [30550, 30000, 29800]
    kept = pickle.loads((V3 / "results.pickle").read_bytes())
    assert (len(kept["front"]), len(kept["sweep"]), all(map(str, kept.values()))) == (28, 2, True)
    assert kept["explanation"].result.to_dict()["explanation"]["items"]["vaccines"]["proven"]
    assert kept["result"].to_frame()["mass"].tolist() == pd.read_csv(V1 / "cargo.csv")["mass"][:12].tolist()
    plan, infeasible = pickle.loads((V3 / "plan_and_conflict.pickle").read_bytes())
    assert (plan.objective, plan.decide(OFFERS).index.tolist()) == (10, [1, 3])
    assert "conflict   mass, count" in str(infeasible)
