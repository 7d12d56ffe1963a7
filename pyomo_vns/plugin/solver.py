"""The solver of Pyomo's new interface, `pyomo.contrib.solver`."""

import copy
import dataclasses
import datetime
import functools
import io
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields
from typing import Any, NamedTuple

from pyomo.common.config import Bool, ConfigValue
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.config import SolverConfig
from pyomo.contrib.solver.common.results import Results
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.core.staleflag import StaleFlagManager

from ..engine.clock import Clock, verdict_of
from ..extraction.extract import Extraction
from ..options import ALIASES, OPTION_NAMES, Domain, Options, require_known
from ..result import Result, Status
from ..solve import advise, solve_on_clock
from ..version import __version__
from .callback import ModelCallback
from .foreign_options import translated
from .persistent import PersistentHabits
from .results import Loader, current_results, warn_of_no_solution

NAME = "vns_mkp"
LOAD_SECONDS = 1e-5  # set aside from the time limit, for each variable that Pyomo will load
_APPSI = {"mip_gap": "rel_gap", "stream_solver": "tee", "load_solution": "load_solutions"}
_ALIASES = {**ALIASES, **_APPSI, "warmstart_discrete_vars": "warmstart", "options": "solver_options"}
# These steer solvers that run as programs, and their files. This one has neither.
_IGNORED = (
    "executable", "keepfiles", "solnfile", "solver_io", "file_determinism", "io_options", "validate",
    "manage_env", "env", "save_results", "only_child_vars",
)  # fmt: skip


def _check_of(name: str, domain: Domain) -> Callable[[Any], Any]:
    return lambda value: domain.check(name, value)  # a function, which a deep copy leaves as it is


def _configuration() -> SolverConfig:
    config = SolverConfig()
    config.get("raise_exception_on_nonoptimal_result").set_default_value(False)
    config.get("raise_exception_on_nonoptimal_result").reset()
    for option in fields(Options):
        if option.name not in config:
            check = _check_of(option.name, option.metadata["domain"])
            config.declare(option.name, ConfigValue(option.default, check, option.metadata["description"]))
    config.declare("warmstart", ConfigValue(False, Bool, "Start from the values of the variables."))
    config.declare("logfile", ConfigValue(description="A file to write the log to."))
    config.declare("callback", ConfigValue(description="Gets each new incumbent; True stops the run."))
    config.declare("checkpoint", ConfigValue(description="A file that keeps a proof, to resume from."))
    config.declare("executor", ConfigValue(description="Runs the subtrees of a proof."))
    config.declare("objectives", ConfigValue(description="Ranked goals, which are optimised in turn."))
    config.declare("senses", ConfigValue(description="'max' or 'min' for each of them."))
    config.declare("objective_tol", ConfigValue(description="The share that a goal may lose to later ones."))
    for name, ours in _APPSI.items():
        config.declare(name, ConfigValue(description=f"The name that APPSI has for {ours}."))
    config.declare("report_timing", ConfigValue(False, Bool, "Print where the time went."))
    return config


class Call(NamedTuple):
    """One finished solve."""

    config: SolverConfig
    extraction: Extraction
    result: Result
    verdict: Status
    log: str
    timer: HierarchicalTimer


class VnsMkp(PersistentHabits, SolverBase):
    """Variable neighbourhood search for multidimensional knapsacks and other linear models."""

    CONFIG = _configuration()

    def __init__(self, **keywords: Any) -> None:
        super().__init__(**canonical(keywords))
        self._warned: set[str] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle has the settings, and neither the model nor its solution."""
        fresh = self.CONFIG.value()
        settings = {
            name: value
            for name, value in self.config.items()
            if name != "solver_options" and value != fresh[name]
        }
        return _with_settings, (type(self), settings, self.config.solver_options.value())

    def __deepcopy__(self, memo: dict[int, Any]) -> "VnsMkp":
        """The same settings in a new solver. Streams and callbacks are shared."""
        kind, settings, options = self.__reduce__()[1]
        memo[id(self)] = _with_settings(kind, settings, copy.deepcopy(options))
        return memo[id(self)]

    def available(self) -> Availability:
        """Always fully available, since it needs no program and no licence."""
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        """The version of the package."""
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def is_persistent(self) -> bool:
        """True. After `set_instance`, a solve reads only what has changed."""
        return True

    def solve(self, model: Any = None, **keywords: Any) -> Results:
        """Solve a Pyomo model, and load the solution into its variables.

        Parameters
        ----------
        model
            A Pyomo model, or a block of one. By default it is that of `set_instance`.
        **keywords
            The options of `pyomo_vns.solve`, and Pyomo's usual keywords, such as `tee`,
            `load_solutions` and `solver_options`.

        Returns
        -------
        pyomo.contrib.solver.common.results.Results
            The solution status is `optimal` only with a proof, or at a gap that was asked for.

        Raises
        ------
        ValueError
            If an option is unknown or out of range.
        IncompatibleModelError
            If the model has a part that cannot be solved. The message names it and a remedy.

        Examples
        --------
        >>> import pyomo_vns
        >>> from pyomo.contrib.solver.common.factory import SolverFactory
        >>> model = pyomo_vns.build_model(pyomo_vns.generate(n=30, m=3))
        >>> results = SolverFactory("vns_mkp").solve(model, time_limit=1)
        >>> print(results.solution_status.name)
        optimal
        """
        began = datetime.datetime.now(datetime.UTC)
        model = self._instance(model)
        config, extraction, result, verdict, log, timer = self._call(model, keywords)
        results = current_results(model, extraction, result, verdict)
        results.solver_name = NAME
        results.solver_version = self.version()
        results.solver_config = config
        if config.load_solutions and result.x is None:
            warn_of_no_solution(result)
        elif config.load_solutions:
            with timed(timer, "load solution"):
                results.solution_loader.load_solution()
        results.solver_log = log
        results.timing_info.timer = timer
        results.timing_info.start_timestamp = began
        results.timing_info.wall_time = (datetime.datetime.now(datetime.UTC) - began).total_seconds()
        return results

    def _call(self, model: Any, keywords: Mapping[str, Any]) -> Call:
        config, options = self._settings(keywords)
        clock = Clock(options.time_limit)
        timer = HierarchicalTimer() if config.timer is None else config.timer
        log = io.StringIO()
        with timed(timer, "read model"):
            extraction = self._extract(config.objectives, config.senses)
        extraction_time = clock.elapsed
        StaleFlagManager.mark_all_as_stale()
        clock.reserved = LOAD_SECONDS * extraction.problem.n
        callback = None
        if config.callback is not None:
            read_again = functools.partial(self._extract, config.objectives, config.senses)
            callback = ModelCallback(config.callback, extraction, read_again, clock)
        start = extraction.current_values() if config.warmstart else None
        with timed(timer, "optimize"):
            result = solve_on_clock(
                extraction.problem,
                options,
                clock,
                start=start,
                callback=callback,
                streams=[*config.tee, log],
                logfile=config.logfile,
                checkpoint=config.checkpoint,
                executor=config.executor,
                goals=extraction.goals,
                objective_tol=config.objective_tol,
                memory=self._memory,
            )
        if callback is not None:
            callback.require_same_model()
        if extraction.rewritten:  # its rows are no longer the user's
            result = dataclasses.replace(result, duals=None, reduced_costs=None)
        self._loader = Loader(model, extraction, result)
        if not config.tee:
            advise(result, options)
        if config.report_timing:
            print(f"{extraction_time:8.3f} seconds required to read the model")
            print(f"{result.compile_time:8.3f} seconds required to compile or load kernels")
            print(f"{result.runtime - extraction_time:8.3f} seconds required for solver")
        verdict = verdict_of(result, options)
        if config.raise_exception_on_nonoptimal_result and verdict is not Status.OPTIMAL:
            raise NoOptimalSolutionError
        return Call(config, extraction, result, verdict, log.getvalue(), timer)

    def _settings(self, keywords: Mapping[str, Any]) -> tuple[SolverConfig, Options]:
        """The settings of one call, on a copy of the solver's. The most specific source wins."""
        habits = {ours: self.config[name] for name, ours in _APPSI.items() if self.config[name] is not None}
        given = {name: value for name, value in habits.items() if name not in OPTION_NAMES} | canonical(
            keywords
        )
        require_known(given, self.config)
        if isinstance(given.get("tee"), int):  # Pyomo takes True, but not 1
            given["tee"] = bool(given["tee"])
        chosen = {name: habits.get(name, self.config[name]) for name in OPTION_NAMES}
        foreign = canonical(self.config.solver_options), canonical(given.pop("solver_options", {}))
        chosen |= translated(foreign[0] | foreign[1], OPTION_NAMES, self._warned)
        chosen |= {name: given.pop(name) for name in OPTION_NAMES if name in given}
        options = Options.parse(chosen)
        config = self.config(preserve_implicit=True)
        for name, value in {**given, **vars(options)}.items():
            if name in given or config[name] != value:  # since each setting is slow
                config[name] = value
        return config, options


def _with_settings(kind: type[VnsMkp], settings: dict[str, Any], options: dict[str, Any]) -> VnsMkp:
    solver = kind()
    for name, value in settings.items():
        solver.config[name] = value
    solver.config.solver_options.set_value(options)
    return solver


def canonical(settings: Any) -> dict[str, Any]:
    """Settings from a mapping or from text such as "seed=3 threads=1", under our names and without Nones."""
    if isinstance(settings, str):
        pairs = [word.partition("=") for word in settings.split()]
        if not all(equals for _, equals, _ in pairs):
            raise ValueError(f"options must be written as name=value, not {settings!r}")
        settings = {name.strip("'\""): value.strip("'\"") for name, _, value in pairs}
    return {
        _ALIASES.get(name, name): value
        for name, value in settings.items()
        if value is not None and name not in _IGNORED
    }


@contextmanager
def timed(timer: HierarchicalTimer, part: str) -> Iterator[None]:
    """Time a block under a name, even if it raises."""
    timer.start(part)
    try:
        yield
    finally:
        timer.stop(part)
