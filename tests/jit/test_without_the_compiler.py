"""The kernels as plain Python, and with a numba that lacks the private parts that speed them up."""

from helpers import python

EACH_SEARCH = """
import sys, warnings
sys.path.insert(0, "tests")
from helpers import solve_with
from pyomo_vns import generate
from pyomo_vns.engine import searches as s
from validation.generators.relatives import portfolio
warnings.simplefilter("error", RuntimeWarning)
for search, problem, options in [
    (s.GREEDY, generate(70, 5), {"max_iterations": 0}),
    (s.CORE, generate(70, 5), {"max_iterations": 2}),
    (s.MEET_IN_THE_MIDDLE, generate(100, 5), {"max_iterations": 1}),
    (s.ANNEALING, portfolio(40, 2, 0), {"max_iterations": 2}),
    (s.CLASSIC, generate(20, 3), {"algorithm": "classic", "cooling": 0}),
    (s.TREE, generate(20, 3), {"algorithm": "exact"}),
    (s.ONE_ROW, generate(100, 1), {"algorithm": "exact"}),
]:
    result = solve_with([search], problem, **options)
    assert result.found_by == search.name
    print(result.status, result.bound, *result.x)
"""


def test_every_search_gives_the_same_answer_with_the_jit_off():
    compiled, interpreted = python(EACH_SEARCH), python(EACH_SEARCH, NUMBA_DISABLE_JIT="1")
    assert len(interpreted.stdout.splitlines()) == 7, interpreted.stderr
    assert interpreted.stdout == compiled.stdout


def test_kernels_compile_without_numbas_private_parts(tmp_path):
    done = python(
        "from numba.core import compiler, cpu\n"
        "options, flags = cpu.CPUTargetOptions, compiler.Flags\n"
        "cpu.CPUTargetOptions = object\n"
        "del compiler.Flags\n"
        "import sys; sys.path.insert(0, 'tests')\n"
        "from pyomo_vns.engine.searches import CORE\n"
        "from pyomo_vns.jit.compiler import _FLAGS\n"
        "cpu.CPUTargetOptions, compiler.Flags = options, flags\n"
        "import helpers\n"
        "print(*_FLAGS, helpers.solve_with([CORE], helpers.toy(), max_iterations=5).objective)",
        NUMBA_CACHE_DIR=str(tmp_path),
    )
    assert done.stdout.split() == ["nogil", "error_model", "23.0"], done.stderr
