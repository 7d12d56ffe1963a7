"""What the driver asks of a search: to say where it applies, and to run in short slices."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..checkpoint import Checkpoint
from ..options import Options
from ..problem import Problem
from ..reduce.model import Model
from ..reduce.presolve import Reduction
from ..reduce.program import Program, Relaxation
from ..reduce.relax import simplex_work
from ..reduce.restrictions import Relax, Restriction

# Work is counted, not timed, so that runs repeat. A unit is roughly a nanosecond on a fast core.
MILLISECOND = 1_000_000
UNLIMITED = 2**62
SLICE_WORK = 5 * MILLISECOND
FAVOUR = 6

# Another solver's bound on the objective, as far as it is believed beside a checked solution, or none.
Claim = Callable[[np.ndarray | None], float | None]


class Slice(NamedTuple):
    """What a worker is given."""

    x: np.ndarray | None  # the incumbent; not to be changed
    value: float  # its value, or -inf
    work: int
    iterations: int  # the most that the slice may make
    finder: int = 0  # as in the Outcome that brought the incumbent
    solution: np.ndarray | None = None  # the incumbent in the problem's own variables


class Outcome(NamedTuple):
    """What a slice brings back."""

    x: np.ndarray | None = None  # a solution that the worker takes to beat the incumbent; not yet verified
    work: int = 0
    iterations: int = 0
    bound: float = np.inf  # no solution is worth more than both this and the incumbent
    finished: bool = False  # the worker has nothing left to do
    neighbours: int = 0
    finder: int = 0  # which of a portfolio's searches this comes from
    source: str = ""  # and its name
    # From a worker that sees the problem itself, and not the program:
    solution: np.ndarray | None = None
    claim: Claim | None = None
    unbounded: bool = False
    duals: tuple[np.ndarray, np.ndarray] | None = None  # and reduced costs


class Worker(Protocol):
    def run(self, given: Slice) -> Outcome: ...


class Request(NamedTuple):
    share: float  # of the thread. A half or more keeps it going past the default budget, and 1 means now
    ready: bool = True  # whether there is anything to do at this moment


class Prover(Worker, Protocol):
    def request(self, value: float, done: int, left: float) -> Request:
        """What it asks for, given the incumbent and the thread's work done and left.

        It is called on the calling thread before each slice of this prover's thread, so provers may share
        state here without locks.
        """


class Member(NamedTuple):
    """A heuristic in one thread's portfolio."""

    worker: Worker
    favour: float = FAVOUR  # while the incumbent is its find, it gets this many times the work of another
    brief: bool = False  # whether a step is shorter than a slice, so that it may run on the caller's thread
    weight: Callable[[float], float] = lambda value: 1.0  # its usual share, beside an incumbent of this value


@dataclass(frozen=True)
class Setting:
    """What a search is set up from."""

    model: Model
    lp: Relaxation | None  # of the program, if there is one
    options: Options
    threads: int
    relax: Relax  # solves a further LP, within the run's limits
    halt: np.ndarray
    seconds_left: Callable[[], float]
    at_end: Callable[[Callable[[], None]], object]  # takes a function to call when the run ends
    log: Callable[[str], None]
    warn: Callable[[str], None]
    checkpoint: Checkpoint | None = None
    executor: Executor | None = None
    misfit: np.ndarray | None = None  # as in `Opening`, but in the problem's variables

    @property
    def reduction(self) -> Reduction:
        assert self.model.reduction is not None
        return self.model.reduction

    @property
    def relaxation(self) -> Relaxation:
        assert self.lp is not None
        return self.lp

    @property
    def first_lp_work(self) -> float:
        """For how long HiGHS would keep a thread from our own searches: it cannot be paused inside an LP."""
        if self.lp is None:
            return 0.0
        return simplex_work(self.reduction.program, self.lp, self.model.structure.priced)


class Opening(NamedTuple):
    program: Program
    relaxation: Relaxation
    value: Callable[[], float]  # of the incumbent
    misfit: np.ndarray | None = None  # the user's start, if it is not feasible


Recipe = Callable[[np.ndarray], Member]  # makes a member for one thread, from its random numbers


def _small_knapsack() -> Problem:
    return Problem([2, 3], [[2, 2]], [3])


class Search(NamedTuple):
    """An entry of the table in `engine/searches.py`. A search fills in the roles that it can play."""

    name: str
    applies: Callable[[Model, Options], bool]
    # A millisecond on the calling thread, after each relaxation.
    opening: Callable[[Opening], Iterable[Outcome]] = lambda opening: ()
    recipes: Callable[[Setting], Sequence[Recipe]] = lambda setting: ()
    provers: Callable[[Setting], Mapping[int, Prover]] = lambda setting: {}  # by thread
    # A quicker way to solve some LPs in the seconds given; None for the others.
    relax: Callable[[Program, float], Relaxation | None] = lambda program, seconds: None
    sample: Callable[[], Problem] | None = (
        _small_knapsack  # a run on it compiles the kernels, if there are any
    )
    compiled_aside: bool = False  # by a second process, while this one compiles the other searches
    listed: bool = True  # in the log
    resumable: bool = False  # whether it uses the checkpoint and the executor


def on_program(suits: Callable[[Program], bool]) -> Callable[[Model, Options], bool]:
    """`applies` for one of our own searches on the program."""
    return lambda model, options: (
        not options.as_published and model.program is not None and suits(model.program)
    )


class Within:
    """A worker on a restriction, seen as one on the whole program. It learns the incumbent's value only."""

    def __init__(self, worker: Worker, restriction: Restriction) -> None:
        self._worker, self._restriction = worker, restriction

    def run(self, given: Slice) -> Outcome:
        outcome = self._worker.run(given._replace(x=None, value=self._restriction.value_of(given.value)))
        return outcome if outcome.x is None else outcome._replace(x=self._restriction.lift(outcome.x))
