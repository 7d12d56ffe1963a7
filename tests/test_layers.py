"""Imports point down, and a kernel's cache depends only on the files that it uses."""

import ast
import subprocess
import sys

from helpers import ROOT

from pyomo_vns.kernel.jit import sources_of

PACKAGE = ROOT / "pyomo_vns"
# From the bottom up. A module at the top level that is not named here is plain data, below all of these.
LAYERS = ["kernel", "reduce", "search", "exact", "engine", "solve", "sweep", "io", "reference", "plugin"]
LAYERS += ["validate", "plot", "campaign", "cli", "__init__", "__main__"]


def imports():
    for path in PACKAGE.rglob("*.py"):
        module = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                for name in [node.module] if node.module else [alias.name for alias in node.names]:
                    yield module, (*module[: -node.level], *name.split("."))


def height(module):
    return LAYERS.index(module[0]) if module[0] in LAYERS else -1


def test_imports_point_down():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= set(LAYERS)
    assert [pair for pair in imports() if height(pair[1]) > height(pair[0])] == []


def test_only_the_table_names_a_search():
    def folder(module):
        return module[1] if module[0] == "search" and module[1] != "worker" else None

    users = {user for user, used in imports() if folder(used) and folder(used) != folder(user)}
    assert users == {("engine", "searches")}


def test_a_kernels_cache_key_covers_its_callees_and_no_other_search():
    files = {path.relative_to(PACKAGE).as_posix() for path in sources_of(PACKAGE / "search/core/vns.py")}
    assert {"search/core/scan.py", "kernel/lanes.py", "kernel/jit.py"} <= files
    assert all(file.startswith(("search/core/", "kernel/")) for file in files)


def test_the_import_is_light_and_a_knapsack_loads_only_its_own_kernels():
    code = (
        "import sys, pyomo_vns as v\n"
        "print(*{'numba', 'highspy', 'scipy.stats', 'pandas'} & set(sys.modules), end='|')\n"
        "v.solve(v.generate(40, 3))\n"
        "print(*{name.split('.')[2] for name, module in sys.modules.items() if 'pyomo_vns.search.' in name\n"
        "    for kernel in vars(module).values() if getattr(kernel, 'signatures', None)})"
    )
    heavy, _, loaded = subprocess.check_output([sys.executable, "-c", code], text=True).partition("|")
    assert (heavy, set(loaded.split())) == ("", {"greedy", "core"})
