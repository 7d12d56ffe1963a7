"""The incumbent and the bound of a run. Nothing gets in without a check against the original rows."""

import math

import numpy as np

from ..lp.repair import repaired
from ..lp.threads import on_own_thread
from ..options import Options
from ..presolve.formulation import Formulation
from ..presolve.objective import is_better, proof_precision
from ..presolve.presolved import Relaxation
from ..problem import tidied
from ..result import Callback, Incumbent, Progress, Result, Status, relative_gap
from ..workers.protocol import Claim, Outcome, Slice
from .checkpoint import Checkpoint
from .clock import Clock
from .log import Log

LAST_GAP = 1e-6  # a run ends at this gap once no prover can narrow it


class IncumbentStore:
    """Checks each proposed solution, keeps the best one and the best bound, and says when to stop."""

    def __init__(
        self, formulation: Formulation, options: Options, clock: Clock, log: Log, callback: Callback | None
    ) -> None:
        self.formulation = formulation
        self._options = options
        self._clock = clock
        self._log = log
        self._callback = callback
        self._sign = 1 if formulation.problem.sense == "max" else -1
        self._history: list[Progress] = []
        self.solution: np.ndarray | None = None  # in the problem's variables
        self._objective: float | None = None
        self._found_by: str | None = None
        # The same in the presolved problem's terms, and our own bound in them:
        self.x: np.ndarray | None = None
        self.value = -math.inf
        self._own_bound = math.inf
        self._own_source = "presolve"
        if (presolved := formulation.presolved) is not None:
            self._own_bound = float(np.maximum(presolved.linear.profits, 0).sum()) + (
                0 if presolved.whole else presolved.step
            )
        # The best objective of a point that the presolved problem admits and for which no continuous values
        # were found.
        self.unverified: float | None = None
        self._claims: dict[str, Claim] = {}  # the latest of each source
        self._duals: tuple[np.ndarray | None, np.ndarray | None] = None, None
        self._unbounded_by: str | None = None
        self._has_last_word = False
        self._bound, self._bound_by = self._best_bound()
        self.infeasible_start: np.ndarray | None = None  # the user's start, if it is not feasible
        self.refused: np.ndarray | None = None  # the latest solution of a worker, if it failed the check
        self.relaxation: Relaxation | None = None  # the latest
        self.iterations = 0

    def start_from(self, start: np.ndarray | None, checkpoint: Checkpoint | None) -> None:
        """Take the solution of a checkpoint and the user's start, before any search."""
        if checkpoint is not None:
            if (x := checkpoint.x) is not None:
                self.offer_solution(tidied(self.formulation.problem, x), "checkpoint")
                if self.solution is None:  # the closed subtrees rest on it
                    raise ValueError(
                        f"{checkpoint.path} holds a solution that does not fit; name another file"
                    )
            self.unverified = checkpoint.unverified
            checkpoint.findings = lambda: (self.solution, self.unverified)
            self._update()
        if start is not None and self.formulation.accepts(start := self.formulation.linear.extended(start)):
            self.offer_solution(tidied(self.formulation.problem, start), "start")
        elif start is not None:
            self._log.write("The start is not feasible, and is repaired")
            self.infeasible_start = self.formulation.linear.extended(
                tidied(self.formulation.problem, np.nan_to_num(start))
            )

    def go_on_from(self, earlier: "IncumbentStore") -> None:
        """Take over from a store of the same problem, without telling the callback or the log again."""
        callback, log = self._callback, self._log
        self._callback, self._log = None, log.silent()
        self._claims = earlier._claims.copy()
        self.offer_solution(earlier.solution, earlier._found_by or "")
        self._history = earlier._history.copy()
        self.iterations = earlier.iterations
        self._callback, self._log = callback, log
        self._update()

    def given(self, work: int, iterations: int, finder: int) -> Slice:
        """A worker's next turn."""
        return Slice(self.x, self.value, work, iterations, finder, self.solution, self.relaxation)

    @property
    def is_beyond_proof(self) -> bool:
        """Whether there is no tree that a better incumbent could bring to a proof."""
        return self.formulation.presolved is None or self.unverified is not None

    def enter(self, outcome: Outcome) -> bool:
        """Take all that a slice has brought. Return whether it holds a new incumbent."""
        improved = self.offer(outcome.x, outcome.source) | self.offer_solution(
            outcome.solution, outcome.source
        )
        if outcome.solution is not None and self.formulation.presolved is None:
            self.refused = (
                None if improved or self.formulation.accepts(outcome.solution) else outcome.solution
            )
        self.tighten(outcome.bound, outcome.source)
        self.iterations += outcome.iterations
        self.relaxation = outcome.relaxation or self.relaxation
        if outcome.unbounded:
            self._unbounded_by = outcome.source
        self._has_last_word |= outcome.is_last_word
        if outcome.duals is not None:
            self._duals = outcome.duals
        if outcome.claim is not None:
            self._claims[outcome.source] = outcome.claim
            self._update()
        return improved

    def offer(self, x: np.ndarray | None, source: str) -> bool:
        """Take a solution of the presolved problem if it is better and truly feasible."""
        presolved = self.formulation.presolved
        if (
            x is None
            or presolved is None
            or presolved.value(x) <= self.value - (0 if presolved.whole else presolved.step)
        ):
            return False
        solution = self.formulation.restore(x)
        problem = self.formulation.problem
        rows = self.formulation.rows
        if not problem.integer.all():  # among integers alone, the check's verdict is final
            if not self.formulation.accepts(solution):
                moved = on_own_thread(lambda: repaired(problem, rows, solution))
                solution = solution if moved is None else moved
            self._veto_if_short(x, solution)
        return self._admit(solution, x, source)

    def _veto_if_short(self, x: np.ndarray, solution: np.ndarray) -> None:
        """Keep the bound above x if its solution falls short of it, since a prover goes past x for good."""
        problem = self.formulation.problem
        reduction = self.formulation.reduction
        assert reduction is not None
        promised = reduction.offset + reduction.unit * reduction.presolved.value(x)
        shortfall = self._sign * (promised - problem.objective(solution))
        if shortfall > proof_precision(problem, solution) or not self.formulation.accepts(solution):
            known = promised if self.unverified is None else self.unverified
            self.unverified = self._sign * max(self._sign * promised, self._sign * known)
            self._update()

    def offer_solution(self, solution: np.ndarray | None, source: str) -> bool:
        """Take a solution in the problem's variables if it is better and feasible.

        Presolve may improve it.
        """
        if solution is not None and self.formulation.presolved is None:
            return self._admit(solution, None, source)
        if solution is None or not self.formulation.accepts(solution):
            return False
        x = self.formulation.reduce(solution)
        return self.offer(x, source) or self._admit(solution, x, source)

    def _admit(self, solution: np.ndarray, x: np.ndarray | None, source: str) -> bool:
        problem = self.formulation.problem
        presolved = self.formulation.presolved
        if x is not None and ((true := self.formulation.linear.extended(solution)) != solution).any():
            solution = true
            x = self.formulation.reduce(true)  # no worse, since a product only errs to its cost
        solution = self.formulation.linear.extended(solution)
        if not (is_better(problem, solution, self.solution) and self.formulation.accepts(solution)):
            return False
        self.solution = solution
        self._objective = problem.objective(solution)
        self._found_by = source
        if presolved is not None and x is not None:
            self.x = x
            self.value = presolved.value(x)
        self._update()
        assert self._objective is not None
        incumbent = Incumbent(
            solution[: self.formulation.given.n].copy(), self._objective, self._bound, self._clock.elapsed
        )
        if self._callback is not None and not self._clock.is_interrupted and self._callback(incumbent):
            self._clock.interrupt()
        return True

    def tighten(self, bound: float, source: str) -> None:
        """Take a value of the presolved problem that no solution exceeds, unless the incumbent does."""
        if (presolved := self.formulation.presolved) is not None and presolved.round_bound(
            bound
        ) < self._own_bound:
            self._own_bound = presolved.round_bound(bound)
            self._own_source = source
            self._update()

    @property
    def status(self) -> Status | None:
        """The reason to stop, if there is one now."""
        if self._unbounded_by:
            return Status.UNBOUNDED
        if self._proven:
            return Status.INFEASIBLE if self.solution is None else Status.OPTIMAL
        gap = relative_gap(self._objective, self._bound)
        if self._has_last_word and gap is not None and gap <= LAST_GAP:
            return Status.GAP_LIMIT
        return self._clock.reason_to_stop(
            self._options, self.iterations, self._objective, self._bound, self._sign
        )

    def heartbeat(self) -> None:
        """Let the log show that the run is alive."""
        point = Progress(self._clock.elapsed, self._objective, self._bound)
        self._log.heartbeat(point, f"searching, {self.iterations} iterations")

    def result(self) -> Result:
        """The result of the run as it stands."""
        # With no other reason to stop, the budget of work or the single pass has come to its end.
        status = self.status or Status.ITERATION_LIMIT
        runtime = self._clock.elapsed
        open_ended = status in (Status.INFEASIBLE, Status.UNBOUNDED)
        duals, reduced_costs = self._duals if status is Status.OPTIMAL else (None, None)
        last = () if open_ended else (Progress(runtime, self._objective, self._bound),)
        return Result(
            problem=self.formulation.given,
            seed=self._options.seed,
            status=status,
            x=None if open_ended or self.solution is None else self.solution[: self.formulation.given.n],
            objective=None if open_ended else self._objective,
            bound=None if open_ended else self._bound,
            runtime=runtime,
            compile_time=self._clock.compile_time,
            iterations=self.iterations,
            history=(*self._history, *last),
            found_by=None if open_ended else self._found_by,
            bound_by=self._unbounded_by or self._bound_by,
            duals=duals,
            reduced_costs=reduced_costs,
        )

    def _best_bound(self) -> tuple[float, str | None]:
        """The best bound and its source. It also notes whether that bound ends the run with a proof."""
        sign = self._sign
        reduction = self.formulation.reduction
        floor = -math.inf if self._objective is None else sign * self._objective
        bounds: list[tuple[bool, float, str | None]] = [(True, math.inf, None)]  # open, signed value, source
        if reduction is not None:
            presolved = reduction.presolved
            needed = (
                presolved.min_value - presolved.step / 2
                if self.x is None
                else self.value + presolved.min_gain
            )
            bound = sign * reduction.bound_on_objective(self._own_bound)
            bounds.append((not self._own_bound < needed, bound, self._own_source))
        for source, claim in self._claims.items():
            if (believed := claim(self.solution)) is not None:
                bounds.append((sign * believed > floor, sign * believed, source))
        is_open, bound, name = min(bounds, key=lambda entry: entry[:2])
        if self.unverified is not None:
            error = 0.0 if self.solution is None else proof_precision(self.formulation.problem, self.solution)
            if sign * self.unverified > floor + error:
                bound = max(bound if is_open else floor, sign * self.unverified)
                is_open = True
        self._proven = not is_open
        return float(sign * (max(bound, floor) if is_open else floor)), name

    def _update(self) -> None:
        self._bound, self._bound_by = self._best_bound()
        point = Progress(self._clock.elapsed, self._objective, self._bound)
        known = point.objective is not None or math.isfinite(point.bound)
        if known and (not self._history or point[1:] != self._history[-1][1:]):
            new_solution = point.objective != (self._history[-1].objective if self._history else None)
            self._history.append(point)
            self._log.progress(point, self._found_by if new_solution else self._bound_by)
