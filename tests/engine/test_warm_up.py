import os
import subprocess
import sys

import pytest

from pyomo_vns.options import usable_cores

COMPILED_HERE = """
import gc, pyomo_vns
from numba.core import event
with event.install_recorder("numba:compile") as seen:
    assert pyomo_vns.solve(pyomo_vns.generate(100, 5)).status == "optimal"
assert gc.isenabled()
print(*{one.data["dispatcher"].py_func.__name__ for _, one in seen.buffer})
"""


@pytest.mark.skipif(usable_cores() < 2, reason="one core")
def test_a_second_process_compiles_a_part_of_the_first_solve(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    names = subprocess.check_output([sys.executable, "-c", COMPILED_HERE], env=environment, text=True).split()
    assert "search" in names
    assert not {"explore", "match"} & set(names)
