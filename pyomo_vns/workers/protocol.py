"""The protocol between the scheduler and a worker, which runs in short slices and reports after each."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from ..presolve.presolved import Relaxation
from ..presolve.restrictions import Restriction
from .selector import Share

# Work is counted, not timed, so that runs repeat. A unit is roughly a nanosecond on a fast core.
MILLISECOND = 1_000_000
SECOND = 1000 * MILLISECOND
UNLIMITED = 2**62
SLICE_WORK = 5 * MILLISECOND

# Another solver's bound on the objective, as far as it is believed beside a checked solution, or None.
Claim = Callable[[np.ndarray | None], float | None]


class Slice(NamedTuple):
    """What a worker is given for one turn: the incumbent, and how much it may do."""

    x: np.ndarray | None  # the incumbent, in the presolved problem; not to be changed
    value: float  # its value, or -inf
    work: int
    iterations: int  # the most that the slice may make
    finder: int = 0  # as in the Outcome that brought the incumbent
    solution: np.ndarray | None = None  # the incumbent in the problem's own variables
    relaxation: Relaxation | None = None  # the latest, while the LP is being solved beside the search


class Outcome(NamedTuple):
    """What a worker brings back from one slice."""

    x: np.ndarray | None = None  # a solution that the worker takes to beat the incumbent; not yet verified
    work: int = 0
    iterations: int = 0
    bound: float = np.inf  # no solution is worth more than both this and the incumbent
    finished: bool = False  # the worker has nothing left to do
    holds_best: bool = False  # it has reached the incumbent's value by itself
    neighbours: int = 0  # how many it has scored, for the benchmarks
    finder: int = 0  # which of a portfolio's searches this comes from
    source: str = ""  # and its name
    relaxation: Relaxation | None = None  # a better one than the run has had
    # From a worker that sees the problem itself, and not the presolved one:
    solution: np.ndarray | None = None
    claim: Claim | None = None
    unbounded: bool = False
    is_last_word: bool = False  # it has solved the problem as finely as any prover of this run can
    duals: tuple[np.ndarray, np.ndarray] | None = None  # and reduced costs


class Worker(Protocol):
    """A search on one thread, which keeps its state from one slice to the next."""

    def run(self, given: Slice) -> Outcome:
        """Search for about `given.work`. It is called on any thread, but never on two at once."""


class Request(NamedTuple):
    """What a prover asks of its thread."""

    share: float = 0.0  # of the thread's work; 1 takes the next slice
    # Whether it expects to finish. Its share then comes before those of the other provers, and the thread
    # goes on past the default budget.
    proof_in_reach: bool = False
    ready: bool = True  # whether there is anything to do at this moment


NEXT_SLICE = Request(1.0, proof_in_reach=True)


class Prover(Worker, Protocol):
    """A worker that lowers the bound, and that says itself how much time it is worth."""

    def request(self, value: float, done: int, left: float) -> Request:
        """What it asks for, given the incumbent's value and the thread's work done and left.

        It is called on the calling thread before each slice of this prover's thread, so provers may share
        state here without locks.
        """


class PortfolioMember(NamedTuple):
    """A heuristic worker, with its claim on its thread's time."""

    worker: Worker
    share: Share = Share()
    brief: bool = False  # whether a step is shorter than a slice, so that it may run on the caller's thread


WorkerFactory = Callable[[np.ndarray], PortfolioMember]  # makes one thread's worker from its random numbers


class RestrictedWorker:
    """A worker on a restriction, seen as one on the whole problem. It learns only the incumbent's value."""

    def __init__(self, worker: Worker, restriction: Restriction) -> None:
        self._worker = worker
        self._restriction = restriction

    def run(self, given: Slice) -> Outcome:
        """Run the inner worker, and lift its solution to the whole problem."""
        outcome = self._worker.run(given._replace(x=None, value=self._restriction.value_of(given.value)))
        return outcome if outcome.x is None else outcome._replace(x=self._restriction.lift(outcome.x))
