import json
import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
from helpers import toy

from pyomo_vns import FileFormatError, generate, solve, solve_many
from pyomo_vns.campaign.best_known import best_known
from pyomo_vns.campaign.records import Record, ResultsFile
from pyomo_vns.campaign.report import group_table, groups_of
from pyomo_vns.campaign.runner import local_workers, run_campaign, solve_directly
from pyomo_vns.cli import main
from pyomo_vns.formats.generators import orlib_lines
from pyomo_vns.options import Options
from pyomo_vns.problem import digest_of

PROBLEMS = [generate(150, 10, seed=seed) for seed in range(2)]
VERSION_1 = (
    '{"format": "pyomo-vns runs", "version": 1, "options": {"seed": 0}}\n'
    '{"instance":"toy","digest":"a5365a555dfcbb63","seed":0,"status":"optimal","objective":23.0,"bound":23.0,'
    '"runtime":0.5,"x":[[0,1],[1,1]]}\n'
)


def answers(results):
    return [(result.problem.name, result.seed, result.x.tolist()) for result in results]


def runs_in(path):
    return [json.loads(line) for line in path.read_text().splitlines()[1:]]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture(scope="module")
def expected():
    return answers(
        solve(problem, seed=seed, threads=1, max_iterations=20) for problem in PROBLEMS for seed in (0, 1)
    )


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "set").mkdir()
    for problem in PROBLEMS:
        (tmp_path / "set" / f"{problem.name}.dat").write_text("".join(orlib_lines(problem)))
    return tmp_path / "set"


def test_every_executor_gives_the_same_results(expected):
    assert answers(solve_many(PROBLEMS, seeds=2, max_iterations=20)) == expected
    for executor in (ThreadPoolExecutor(3), ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))):
        with executor:
            assert (
                answers(solve_many(PROBLEMS, seeds=range(2), executor=executor, max_iterations=20))
                == expected
            )


def test_a_real_dask_cluster_gives_them_too_even_with_a_worker_gone(expected, folder, tmp_path, capsys):
    distributed = pytest.importorskip("distributed")
    where, results = tmp_path / "scheduler.json", tmp_path / "runs.jsonl"
    dask, loopback = [sys.executable, "-m", "dask"], ["--host", "127.0.0.1", "--scheduler-file", str(where)]
    quiet = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [*dask, "worker", *loopback, *quiet, "--nthreads", "1", "--no-nanny"]
    commands = [[*dask, "scheduler", *loopback, *quiet, "--port", "0"], worker, worker]
    processes = [subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL) for command in commands]
    try:
        wait_for(lambda: where.exists() and where.read_text().endswith("}"))
        address = json.loads(where.read_text())["address"]
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
            found = solve_many(PROBLEMS, seeds=2, executor=client.get_executor(), max_iterations=20)
        assert answers(found) == expected
        bench = [
            "bench",
            folder,
            "--runs",
            20,
            "--max-iterations",
            600,
            "--results",
            results,
            "--scheduler",
            address,
        ]
        with ThreadPoolExecutor(1) as on_own_thread:
            code = on_own_thread.submit(main, list(map(str, bench)))
            wait_for(lambda: code.done() or (results.exists() and results.read_bytes().count(b"\n") > 2))
            processes[1].kill()
            assert code.result(120) == 0
        assert (
            len({(run["instance"], run["seed"]) for run in runs_in(results)}) == len(runs_in(results)) == 40
        )
        proof = generate(100, 10, tightness=0.25, seed=1)
        (tmp_path / "proof.dat").write_text("".join(orlib_lines(proof)))
        capsys.readouterr()
        assert main(["solve", str(tmp_path / "proof.dat"), "--scheduler", address, "--json"]) == 0
        printed = capsys.readouterr()
        found = json.loads(printed.out)
        assert (found["status"], found["objective"]) == ("optimal", solve(proof, algorithm="exact").objective)
        assert "executor has failed" not in printed.err
        bench[3] = 4000
        with ThreadPoolExecutor(1) as on_own_thread:
            code = on_own_thread.submit(main, list(map(str, bench)))
            wait_for(lambda: code.done() or results.read_bytes().count(b"\n") > 42)
            processes[0].terminate()
            assert code.result(120) == 2
        assert "lost the Dask scheduler" in capsys.readouterr().err
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_bench_resumes_after_a_kill_with_no_run_lost_or_repeated(folder, tmp_path, capsys):
    results = tmp_path / "runs.jsonl"
    bench = ["bench", str(folder), "--runs", "20", "--max-iterations", "600", "--results", str(results)]
    with subprocess.Popen([sys.executable, "-m", "pyomo_vns", *bench], stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: results.exists() and results.read_bytes().count(b"\n") > 2)
        process.kill()
    before = results.read_bytes()
    assert before.count(b"\n") < 41
    results.write_bytes(before + b'{"instance":"cut sh')
    assert main([*bench, "--table", "csv", "--plot", str(tmp_path / "gaps.png")]) == 0
    assert results.read_bytes().startswith(before)
    assert sorted(run["seed"] for run in runs_in(results)) == sorted([*range(20)] * 2)
    assert capsys.readouterr().out.splitlines()[1].startswith("10x150,2,40,")
    assert (tmp_path / "gaps.png").read_bytes().startswith(b"\x89PNG")

    finished = results.read_bytes()
    assert main([*bench, "--time-limit", "5"]) == 2
    assert "time_limit was None, now 5.0" in capsys.readouterr().err
    assert results.read_bytes() == finished


def test_a_bad_file_does_not_end_the_campaign(folder, tmp_path, capsys):
    (folder / "broken.dat").write_text("3 1 0\n1 2\n")
    assert (
        main(["bench", str(folder), "--max-iterations", "5", "--results", str(tmp_path / "runs.jsonl")]) == 1
    )
    assert "broken.dat, line 2" in capsys.readouterr().err
    assert len(runs_in(tmp_path / "runs.jsonl")) == 2


def dies_on_seed_1(problem, options):
    if options.seed == 1:
        os._exit(1)
    return solve_directly(problem, options)


def test_a_dead_worker_loses_only_the_run_that_kills_it(tmp_path):
    results = ResultsFile(tmp_path / "runs.jsonl", {})
    failures = run_campaign([toy()], range(4), Options(threads=1), results, local_workers(2), dies_on_seed_1)
    assert sorted(record.seed for record in results.records) == [0, 2, 3]
    assert [failure.split(":")[0] for failure in failures] == ["toy, seed 1"]


def test_a_results_file_of_version_1_opens_and_matches_its_instance(write):
    (record,) = ResultsFile(write(VERSION_1), {"seed": 0, "a later option": 1}).records
    assert (record.digest, record.objective, record.x) == (digest_of(toy()), 23, [[0, 1], [1, 1]])


@pytest.mark.parametrize("content", ["my notes", VERSION_1.replace('"version": 1', '"version": 99')])
def test_another_file_is_refused_and_left(write, content):
    path = write(content)
    with pytest.raises(FileFormatError, match="line 1"):
        ResultsFile(path, {"seed": 0})
    assert path.read_text() == content


def test_the_table():
    records = [
        Record("toy", digest_of(toy()), seed, "", value, 30, 2.0, None) for seed, value in enumerate((20, 18))
    ]
    row = group_table(groups_of([toy()], records), "markdown").splitlines()[2]
    assert row == "| 2x4 | 1 | 2 | 1 | 0.0000 | 5.0000 | 5.0000 | 2.0000 | best run |"


def test_the_best_known_values_ship_with_the_package():
    assert {known.set for known in best_known().values()} == {"sac94", "orlib", "gk"}
    assert len(best_known()) == 335
