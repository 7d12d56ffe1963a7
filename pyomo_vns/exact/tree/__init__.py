"""Branch and bound for knapsacks, after Vimont, Boussier and Vasquez (2008), with an LP at every node."""

import math
from collections.abc import Iterator

from ...reduce.program import Program
from ...search.worker import MILLISECOND, Opening, Outcome, Prover, Search, Setting, on_program
from .crew import Hand, Proof
from .dispatch import Dispatcher
from .passes import needed_beyond
from .root import solve_root
from .walker import Columns, Walker, roots, width_of

MOST_ROWS = 500
LARGEST_PROGRAM = 8_000_000  # items x lanes
TINY, GLANCE_WORK = 64, 2 * MILLISECOND


def suits_the_tree(program: Program) -> bool:
    size = len(program.profits) * width_of(program)
    return program.fees is None and len(program.capacities) <= MOST_ROWS and size <= LARGEST_PROGRAM


def _glance(opening: Opening) -> Iterator[Outcome]:
    """A tiny problem ends here, before any thread has started."""
    program, relaxation, value, _ = opening
    if 0 < len(program.profits) <= TINY and len(program.capacities) <= TINY:
        yield Outcome()  # the run may be over already
        walker = Walker(Columns.of(program))
        walker.waiting = roots(relaxation, needed_beyond(program, value()), by_count=False)
        for _ in range(30):
            x = walker.walk(needed_beyond(program, value()), GLANCE_WORK - walker.work)
            yield Outcome(x, bound=math.inf if walker.busy else -math.inf)
            if x is None:
                return


def _provers(setting: Setting) -> dict[int, Prover]:
    proof, last = Proof(setting, by_count=setting.model.is_dense_knapsack), setting.threads - 1
    if setting.executor is not None:
        return {last: Dispatcher(proof, setting.executor)}
    # HiGHS has the first thread, where it helps.
    first = int(last > 0 and setting.options.highs_assist and not setting.model.is_dense_knapsack)
    return {thread: Hand(proof, first=thread == last) for thread in range(first, last + 1)}


TREE = Search(
    "tree",
    on_program(suits_the_tree),
    _glance,
    provers=_provers,
    relax=solve_root,
    compiled_aside=True,
    resumable=True,
)
