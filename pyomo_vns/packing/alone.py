"""Running the two methods with no other search beside them."""

from collections.abc import Callable
from typing import Any

from ..engine.clock import Clock
from ..engine.portfolio import assemble
from ..engine.scheduler import Scheduler
from ..options import Options, usable_cores
from .run import Run
from .team import COLUMN_GENERATION, REPACKING, Team


def search_alone(team: Team, scheduler: Scheduler, options: Options, clock: Clock) -> None:
    """Search until the scheduler's store has a reason to stop, or the budget is spent."""
    threads = options.threads or usable_cores()
    run = Run(options, scheduler.halt, scheduler.seconds_left, scheduler.ends.callback)
    factories = [(REPACKING, team.searcher)] * int(team.has_search)
    scheduler.search(assemble(factories, [(COLUMN_GENERATION, team.provers(run, threads))], options, threads, clock))
