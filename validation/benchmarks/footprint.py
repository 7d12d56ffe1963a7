"""Start-up, memory, scale and the answer to Ctrl-C. Each figure comes from a new process. Unix only."""

import subprocess
import sys
import tempfile
import time

from ..plumbing.bench import Bench, show
from ..plumbing.processes import in_new_process

_TOY = "pyo.SolverFactory('vns_mkp').solve(vns.build_model(vns.generate(10, 2)))"
# The first incumbent is the greedy one, just before the LP.
_CTRL_C = """
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it as ignored
found = []
def press_later(_):
    if not found:
        found.append(time.time())
        threading.Timer({delay}, os.kill, (os.getpid(), signal.SIGINT)).start()
pyo.SolverFactory('vns_mkp').solve(model, timelimit=60, callback=press_later)
"""


def start_up(_: Bench) -> None:
    with tempfile.TemporaryDirectory() as cache:
        first, *later = (in_new_process(_TOY, NUMBA_CACHE_DIR=cache)[0] for _ in range(4))
    began = time.perf_counter()
    subprocess.check_call([sys.executable, "-c", "import pyomo.environ, numba"])
    rows = [
        ["solves a toy model, compiling", f"{first:.1f}"],
        ["solves it again, slowest of 3", f"{max(later):.1f}"],
        ["only imports Pyomo and numba", f"{time.perf_counter() - began:.1f}"],
    ]
    show(["a new process", "s"], rows)


def gk11(bench: Bench) -> None:
    model = f"model = vns.build_model(vns.read({str(bench.data.resolve() / 'gk' / 'gk11.dat')!r}))\n"
    in_new_process(_TOY)  # so that the compiler's memory is not counted
    peak = in_new_process(model + "pyo.SolverFactory('vns_mkp').solve(model, timelimit=1)")[1]
    rows = [["peak memory through the plugin, MB", f"{peak:.0f}"]]
    for phase, delay in (("the LP", 0.05), ("the search", 3)):
        wait = in_new_process(model + _CTRL_C.format(delay=delay), f"time.time() - found[0] - {delay}")[2]
        rows.append([f"seconds to return after Ctrl-C in {phase}", f"{wait:.3f}"])
    show(["gk11", ""], rows)


def default_budget(bench: Bench) -> None:
    records = bench.run("default", bench.load("orlib", r"30x500.*_6$"))
    show(["default options", "s"], ([record.instance, f"{record.runtime:.1f}"] for record in records))


def scale(_: Bench) -> None:
    """Set-up is the time of a solve that makes one iteration."""
    in_new_process("from validation.plumbing.solvers import load_kernels; load_kernels()")
    rows, base = [], in_new_process(_TOY)[1]
    for name, make, limit in (
        ("dense 30x10,000", "vns.generate(10_000, 30)", 2),
        ("dense 30x100,000", "vns.generate(100_000, 30)", 10),
        ("sparse 1,000x5,000", "sparse_knapsack(5000, 1000, 50_000, 0)", 2),
        ("sparse 10,000x50,000", "sparse_knapsack(50_000, 10_000, 500_000, 0)", 10),
    ):
        code = (
            f"from validation.generators.structured import sparse_knapsack\nproblem = {make}\n"
            f"setup = vns.solve(problem, max_iterations=1).runtime\n"
            f"result = vns.solve(problem, time_limit={limit})"
        )
        _, peak, setup, seconds, gap = in_new_process(code, "setup, result.runtime, result.gap")
        rows.append(
            [
                name,
                limit,
                f"{seconds:.2f}",
                f"{100 * gap:.4f}",
                f"{setup:.2f}",
                f"{peak:.0f}",
                f"{peak - base:.0f}",
            ]
        )
    show(["from arrays", "limit s", "took s", "gap to bound %", "set-up s", "peak MB", "above a toy"], rows)


PARTS = [start_up, gk11, default_budget, scale]
