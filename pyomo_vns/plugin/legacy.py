"""The solver behind `pyomo.environ.SolverFactory("vns_mkp")` and `pyomo solve`."""

import logging
from typing import Any

from pyomo.contrib.solver.common.base import LegacySolverWrapper
from pyomo.opt import SolverResults

from .results import ONLY_LP_SUFFIXES, legacy_results, load_legacy
from .solver import NAME, VnsMkp, canonical, timed


class LegacyVnsMkp(LegacySolverWrapper, VnsMkp):
    """The solver of Pyomo's legacy interface.

    It has its own `solve`, since Pyomo's wrapper lets options leak between calls and rejects usual keywords.
    """

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**canonical(keywords))

    def solve(self, model: Any = None, **keywords: Any) -> SolverResults:
        """Solve a Pyomo model, and load the solution into its variables.

        Parameters
        ----------
        model
            A Pyomo model, or a block of one. By default it is that of `set_instance`.
        **keywords
            The options of `pyomo_vns.solve`, and Pyomo's usual keywords, such as `timelimit`, `tee`,
            `warmstart`, `load_solutions` and `options`.

        Returns
        -------
        pyomo.opt.SolverResults
            The termination condition is `optimal` only with a proof, or at a gap that was asked for.

        Raises
        ------
        ValueError
            If an option is unknown or out of range.
        IncompatibleModelError
            If the model has a part that cannot be solved. The message names it and a remedy.

        Examples
        --------
        >>> import pyomo_vns
        >>> from pyomo.environ import SolverFactory
        >>> model = pyomo_vns.build_model(pyomo_vns.generate(n=30, m=3))
        >>> results = SolverFactory("vns_mkp").solve(model, timelimit=1)
        >>> print(results.solver.termination_condition)
        optimal
        """
        model = self._instance(model)
        suffixes = keywords.pop("suffixes", None) or ()
        if text := keywords.pop("options_string", None):
            keywords["options"] = canonical(keywords.get("options") or {}) | canonical(text)
        config, extraction, result, verdict, _, timer = self._call(model, keywords)
        filled = ("slack",) if result.duals is None else ("slack", "dual", "rc")
        if missing := [name for name in suffixes if name not in filled]:
            logging.getLogger("pyomo_vns").warning("There are no suffixes %s: %s.", missing, ONLY_LP_SUFFIXES)
        results = legacy_results(extraction, result, verdict, NAME, config.symbolic_solver_labels)
        if config.load_solutions:
            with timed(timer, "load solution"):
                load_legacy(model, extraction, result, results)
        return results

    @property
    def highs_options(self) -> Any:
        """The `options`, under the name that APPSI has for them."""
        return self.options

    @highs_options.setter
    def highs_options(self, options: Any) -> None:
        self.set_options(options)

    gurobi_options = cplex_options = cbc_options = highs_options

    def set_options(self, options: Any) -> None:
        """Set options for all later calls, from a mapping or from text such as "seed=3 threads=1"."""
        for name, value in canonical(options).items():
            self.options[name] = value

    def warm_start_capable(self) -> bool:
        """True, since `warmstart=True` starts from the values of the variables."""
        return True
