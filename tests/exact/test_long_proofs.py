import json
import subprocess
import sys
import time
from concurrent.futures import Future, ThreadPoolExecutor

import pytest
from helpers import toy

from pyomo_vns import FileFormatError, IncompatibleModelError, generate, solve
from pyomo_vns.cli import main
from pyomo_vns.exact.tree import TREE
from pyomo_vns.formats.generators import orlib_lines
from pyomo_vns.heuristics.greedy import GREEDY
from validation.generators import textbook

pytestmark = pytest.mark.usefixtures("no_enumeration")

PROBLEM = generate(80, 8, tightness=0.3, seed=3)


@pytest.fixture(scope="module")
def optimum():
    return solve(PROBLEM, algorithm="exact").objective


@pytest.fixture
def tree_alone(monkeypatch):
    """With no heuristic, a subtree that got lost would take the optimum with it."""
    monkeypatch.setattr("pyomo_vns.engine.portfolio_run.SEARCHES", (GREEDY, TREE))
    monkeypatch.setattr("pyomo_vns.exact.tree.workers.SAVE_SECONDS", 0.002)


def test_a_proof_that_is_cut_short_again_and_again_ends_at_the_optimum(tmp_path, optimum, tree_alone):
    path, runs = tmp_path / "proof.json", []
    while not runs or runs[-1].status != "optimal":
        runs.append(
            solve(PROBLEM, algorithm="exact", checkpoint=path, threads=2, time_limit=0.012 * 1.1 ** len(runs))
        )
        assert runs[-1].bound >= optimum
    assert len(runs) > 1
    assert runs[-1].objective == optimum
    assert solve(PROBLEM, checkpoint=path).found_by == "checkpoint"


def test_the_last_save_has_the_subtrees_that_a_thread_still_held(tmp_path, tree_alone):
    """A single thread holds them all, so a save without them would pass for a finished pass."""
    path = tmp_path / "proof.json"
    solve(generate(250, 30), algorithm="exact", checkpoint=path, threads=1, time_limit=0.5)
    assert json.loads(path.read_text())["proof"]["open"]


class Flaky(ThreadPoolExecutor):
    """Every third job is lost, and after `lifetime` jobs it takes no more."""

    jobs, lifetime = 0, 10**9

    def submit(self, *arguments):
        self.jobs += 1
        if self.jobs > self.lifetime:
            raise RuntimeError("the cluster is gone")
        if self.jobs % 3:
            return super().submit(*arguments)
        lost = Future()
        lost.set_exception(OSError("the worker died"))
        return lost


@pytest.mark.parametrize("lifetime", [10**9, 8])
def test_an_executor_that_fails_loses_no_subtree(optimum, tree_alone, lifetime, caplog):
    with Flaky(2) as executor:
        executor.lifetime = lifetime
        result = solve(PROBLEM, algorithm="exact", executor=executor)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert executor.jobs > 8
    assert ("executor has failed" in caplog.text) == (lifetime == 8)


def test_the_command_resumes_after_a_kill(write, tmp_path, capsys):
    path, instance = tmp_path / "proof.json", write("".join(orlib_lines(generate(250, 30))))
    command = ["solve", str(instance), "--algorithm", "exact", "--checkpoint", str(path)]
    with subprocess.Popen(
        [sys.executable, "-m", "pyomo_vns", *command], stderr=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and not (
            path.exists() and json.loads(path.read_text())["proof"]["passes"]
        ):
            time.sleep(0.05)
        assert main(command) == 2  # while the first is at work
        process.kill()
    before = json.loads(path.read_text())
    assert main([*command, "--time-limit", "0.3"]) == 0
    assert f"Resuming {len(before['proof']['open'])} open subtrees" in capsys.readouterr().err
    assert json.loads(path.read_text())["proof"]["nodes"] > before["proof"]["nodes"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text.replace('"digest": "', '"digest": "0'), "another problem"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "newer"),
        (lambda text: text.replace("[1, 1, 0, 0]", "[1, 0, 0, 0]"), "damaged"),
        (lambda text: text[:40], "expected a checkpoint"),
    ],
)
def test_another_file_is_refused_and_left(tmp_path, change, message):
    solve(toy(), checkpoint=(path := tmp_path / "proof.json"))
    path.write_text(text := change(path.read_text()))
    with pytest.raises(FileFormatError, match=message):
        solve(toy(), checkpoint=path)
    assert path.read_text() == text


def test_a_model_that_the_tree_does_not_take_has_no_checkpoint(tmp_path):
    with pytest.raises(IncompatibleModelError, match="checkpoint"):
        solve(textbook.lot_sizing(2, 3, 0), checkpoint=tmp_path / "proof.json")
