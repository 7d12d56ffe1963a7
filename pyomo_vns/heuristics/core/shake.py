"""The shake: a simulated annealing, which moves a solution the further the hotter it starts."""

import numpy as np

from ...jit.compiler import kernel
from ...jit.lanes import LANES
from ...jit.pointers import short_loops
from ...jit.rng import below, uniform
from .moves import penalty_after, swap
from .state import Core, Params


@kernel
def shake(core: Core, params: Params, k: int, rng: np.ndarray) -> None:
    """Anneal the penalised cost, from a temperature that rises with k, which counts from 0."""
    short_loops()
    temperature = params.heat * (1 + k) * core.typical_weight
    penalty = penalty_after(core, 0, 0)
    for _ in range(params.chains):
        for _ in range(params.anneal_steps // params.chains):
            inside_at = below(rng, core.positions)
            outside_at = below(rng, LANES)
            leaving = int(core.inside[inside_at])
            entering = int(core.outside[outside_at])
            after = penalty_after(core, leaving, entering)
            cost = after - penalty + (core.profit[leaving] - core.profit[entering]) * core.scale
            if cost <= 0 or (
                cost < params.max_uphill * temperature and uniform(rng) < np.exp(-cost / temperature)
            ):
                swap(core, inside_at, outside_at)
                penalty = after
        temperature *= params.cooling
