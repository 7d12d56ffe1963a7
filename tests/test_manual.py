"""The manual and the docstrings: every example runs, and the references are complete."""

import doctest
import importlib
import inspect
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import suppress
from dataclasses import fields
from pathlib import Path

import pytest
from helpers import ROOT

import pyomo_vns
import pyomo_vns.plot
from pyomo_vns import Status
from pyomo_vns.engine.searches import SEARCHES
from pyomo_vns.formats.read import FORMATS
from pyomo_vns.options import OPTION_NAMES, Options
from pyomo_vns.plugin.legacy import LegacyVnsMkp
from pyomo_vns.plugin.solver import VnsMkp
from validation import __main__ as benchmarks

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", ROOT / "validation" / "README.md"]
PAGES += sorted((ROOT / "docs").glob("*.md"))
PUBLIC = {name: getattr(module, name) for module in (pyomo_vns, pyomo_vns.plot) for name in module.__all__}
PUBLIC = {
    name: thing for name, thing in PUBLIC.items() if getattr(thing, "__module__", "").startswith("pyomo_vns")
}
# What an extra, or a library of its own, lets an example import.
MODULES = {
    "plot": ["matplotlib"],
    "excel": ["python_calamine", "xlsxwriter"],
    "dask": ["dask", "distributed"],
    "scip": ["pyscipopt"],
    "pandas": ["pandas"],
}
HIDING = """
import sys
class Hiding:
    def __init__(self, finder):
        self.finder = finder
    def __getattr__(self, name):
        return getattr(self.finder, name)
    def find_spec(self, name, *rest):
        return None if name in {hidden} else self.finder.find_spec(name, *rest)
sys.meta_path[:] = map(Hiding, sys.meta_path)
"""


def text_of(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def examples_in(page, language):
    """`.ci/run` runs the commands that make a virtual environment."""
    blocks = re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL)
    return [block for block in blocks if not block.startswith("python -m venv")]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for folder in ("instances", "models", "validation"):
        shutil.copytree(
            ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("runs", "__pycache__")
        )
    monkeypatch.chdir(tmp_path)
    return tmp_path


def as_installed(page, folder):
    """An environment without the optional libraries that the page does not tell its reader to install."""
    stated = re.findall(r"\w+", " ".join(re.findall(r"`pip install ([^`]*)`", text_of(page))))
    hidden = [module for extra, modules in MODULES.items() if extra not in stated for module in modules]
    (folder / "site").mkdir()
    (folder / "site" / "sitecustomize.py").write_text(HIDING.format(hidden=hidden))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return os.environ | {"PYTHONPATH": str(folder / "site"), "PATH": path}


def test_a_library_that_a_page_does_not_name_is_out_of_reach(clone):
    command, environment = (
        [sys.executable, "-c", "import xlsxwriter"],
        as_installed(ROOT / "README.md", clone),
    )
    assert (
        b"No module named 'xlsxwriter'"
        in subprocess.run(command, env=environment, capture_output=True).stderr
    )


@pytest.mark.parametrize("page", [page for page in PAGES if examples_in(page, "python")], ids=name_of)
def test_the_python_examples_run_and_print_what_they_say(page, clone):
    code = "".join(examples_in(page, "python"))
    done = subprocess.run(
        [sys.executable, "-c", code],
        env=as_installed(page, clone),
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    assert set(re.findall(r"^print\(.*\)  # (.*)$", code, re.MULTILINE)) <= set(done.stdout.splitlines())


@pytest.mark.skipif(os.name != "posix", reason="the examples are for a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if examples_in(page, "sh")], ids=name_of)
def test_the_shell_examples_run(page, clone):
    with socket.create_server(("127.0.0.1", 0)) as free:
        script = "".join(examples_in(page, "sh")).replace("8786", str(free.getsockname()[1]))
    with (clone / "printed").open("w") as printed:
        shell = subprocess.Popen(
            ["sh", "-ec", script],
            env=as_installed(page, clone),
            stdout=printed,
            stderr=printed,
            process_group=0,
        )
    try:
        assert shell.wait(120) == 0, (clone / "printed").read_text()
    finally:
        with suppress(ProcessLookupError):  # a scheduler and its workers stay in the background
            os.killpg(shell.pid, signal.SIGKILL)


@pytest.mark.parametrize("thing", [*PUBLIC.values(), VnsMkp, LegacyVnsMkp], ids=lambda thing: thing.__name__)
def test_the_examples_in_the_docstrings_print_what_they_say(thing, clone):
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(
        thing, globs=dict(vars(importlib.import_module(thing.__module__)))
    ):
        runner.run(test)
    assert runner.failures == 0
    assert runner.tries or inspect.isclass(thing)


@pytest.mark.parametrize("name", PUBLIC)
def test_each_public_name_is_in_the_reference_with_all_its_parameters(name):
    thing = PUBLIC[name]
    assert f"::: {thing.__module__}.{name}\n" in text_of("api.md")
    if name not in ("Status", "Sweep", "FileFormatError"):
        listed = re.findall(r"^\**(\w+)$", inspect.getdoc(thing), re.MULTILINE)
        assert [
            one for one in inspect.signature(thing).parameters if one not in listed and one[0] != "_"
        ] == []


def test_the_help_of_solve_names_every_option():
    assert [name for name in OPTION_NAMES if not re.search(rf"\b{name}\b", pyomo_vns.solve.__doc__)] == []


def test_every_benchmark_is_listed_and_every_command_for_one_is_right():
    commands = [
        found for page in PAGES for found in re.findall(r"`python -m validation ([^`]*)`", text_of(page))
    ]
    assert all(benchmarks.parser().parse_args(shlex.split(command)).known for command in commands)
    listed = re.findall(r"^\| `(\w+)` ", text_of(ROOT / "validation" / "README.md"), re.MULTILINE)
    assert set(listed) == {path.stem for path in (ROOT / "validation" / "benchmarks").glob("[a-z]*.py")}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_options_page_matches_the_declarations():
    table = text_of("options.md").split("## ")[1]
    documented = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*?) \|$", table, re.MULTILINE)
    assert documented == [
        (
            option.name,
            "none" if option.default is None else f"`{option.default}`",
            option.metadata["description"],
        )
        for option in fields(Options)
    ]


def test_every_status_search_and_format_is_documented():
    assert [status for status in Status if f"`{status}`" not in text_of("statuses.md")] == []
    assert [name for name in FORMATS if f"`{name}`" not in text_of("file-formats.md")] == []
    assert [one.name for one in SEARCHES if f"`{one.name}`" not in text_of("algorithms.md")] == []
