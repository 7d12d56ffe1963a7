"""A Pyomo that lacks a part on which the plugin relies."""

import pyomo.environ as pyo
from helpers import python, toy_model, values
from pyomo.core.base.PyomoModel import ModelSolutions

from pyomo_vns.plugin import results


def test_a_missing_part_is_named_with_a_remedy():
    done = python("import pyomo.repn.util as util; del util.categorize_valid_components; import pyomo_vns")
    message = done.stderr.splitlines()[-1]
    assert "categorize_valid_components" in message
    assert 'pip install "pyomo==' in message


def test_the_solution_loads_even_if_pyomo_ignores_the_symbol_map(monkeypatch):
    assert results._takes_symbol_maps()
    load_from = ModelSolutions.load_from

    def by_name_alone(solutions, loaded, **keywords):
        vars(loaded).pop("_smap", None)
        load_from(solutions, loaded, **keywords)

    monkeypatch.setattr(ModelSolutions, "load_from", by_name_alone)
    monkeypatch.setattr(results, "_takes_symbol_maps", results._takes_symbol_maps.__wrapped__)
    pyo.SolverFactory("vns_mkp").solve(model := toy_model())
    assert values(model) == [1, 1, 0, 0]
