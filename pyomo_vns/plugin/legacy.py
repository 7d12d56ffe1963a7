"""The solver behind `pyomo.environ.SolverFactory("vns_mkp")` and `pyomo solve`."""

import logging
from typing import Any

from pyomo.contrib.solver.common.base import LegacySolverWrapper
from pyomo.opt import SolverResults

from .results import ONLY_LP_SUFFIXES, legacy_results, load_legacy
from .solver import NAME, VnsMkp, canonical, timed


class LegacyVnsMkp(LegacySolverWrapper, VnsMkp):
    """Pyomo's own wrapper lets options leak between calls and rejects several usual keywords."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**canonical(keywords))

    def solve(self, model: Any, **keywords: Any) -> SolverResults:
        suffixes = keywords.pop("suffixes", None) or ()
        if text := keywords.pop("options_string", None):
            keywords["options"] = canonical(keywords.get("options") or {}) | canonical(text)
        config, extraction, result, _, timer = self._call(model, keywords)
        if missing := [name for name in suffixes if result.duals is None or name not in ("dual", "rc")]:
            logging.getLogger("pyomo_vns").warning("There are no suffixes %s: %s.", missing, ONLY_LP_SUFFIXES)
        results = legacy_results(extraction, result, NAME, config.symbolic_solver_labels)
        if config.load_solutions:
            with timed(timer, "load solution"):
                load_legacy(model, extraction, result, results)
        return results

    def set_options(self, options: Any) -> None:
        """Set options for all later calls, from a mapping or from text such as "seed=3 threads=1"."""
        for name, value in canonical(options).items():
            self.options[name] = value

    def warm_start_capable(self) -> bool:
        return True
