"""The run of `pack`. Importing this module imports numba."""

from ..engine import blas
from ..engine.clock import Clock
from ..engine.log import Log
from ..engine.portfolio import assemble
from ..engine.scheduler import Scheduler
from ..options import Options, usable_cores
from ..packed import Packed
from ..result import Status
from .answer import packed_of
from .merging import merged
from .order import Order, instance_of
from .run import Run
from .shortage import require_room, shortage
from .store import PackingStore
from .team import COLUMN_GENERATION, Team, load_kernels

UNIT_SECONDS = 2e-6  # to write the answer down, for each unit


def pack_order(order: Order, options: Options, clock: Clock, log: Log) -> Packed:
    """Pack an order until a proof, a limit or the end of the default budget."""
    instance, objective = instance_of(order)
    require_room(order, instance)
    if not instance.most.any():
        return packed_of(order, instance.nothing(), Status.OPTIMAL, 0.0, 0.0, clock)
    load_kernels(clock, log)
    clock.reserved = min(UNIT_SECONDS * float(instance.most.sum()), clock.left / 2)
    threads = options.threads or usable_cores()
    like = merged(instance)
    store = PackingStore(like.instance, objective, options, clock, log)
    scheduler = Scheduler(threads, options, store, clock)
    with blas.on_one_thread(), scheduler.at_work():
        team = scheduler.call(lambda: Team(like.instance))
        log.write(f"Packing {instance.most.sum()} units with: {', '.join(team.names)}")
        store.enter(team.root())
        run = Run(options, scheduler.halt, scheduler.seconds_left, scheduler.ends.callback)
        scheduler.search(
            assemble(
                team.factories, [(COLUMN_GENERATION, team.provers(run, threads))], options, threads, clock
            )
        )
    status = store.status or Status.ITERATION_LIMIT
    if status is Status.INFEASIBLE:
        raise shortage(order, instance, like.split(team.start))
    packing = None if store.best is None else like.split(store.best)
    assert packing is None or instance.admits(packing)
    return packed_of(order, packing, status, *store.progress[1:], clock)
