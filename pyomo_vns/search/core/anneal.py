"""The shake: a simulated annealing, which moves a solution the further the hotter it starts."""

import numpy as np

from ...kernel.jit import kernel
from ...kernel.lanes import LANES
from ...kernel.pointers import short_loops
from ...kernel.rng import below, uniform
from .moves import penalty_after, swap
from .state import Core

CHAINS = 5
COOLING = 0.6


@kernel
def anneal(core: Core, steps: int, heat: float, rng: np.ndarray) -> None:
    """Anneal the penalised cost, from a temperature of `heat` times the typical priced weight."""
    short_loops()
    temperature = heat * core.typical_weight
    penalty = penalty_after(core, 0, 0)
    for _ in range(CHAINS):
        for _ in range(steps // CHAINS):
            inside_at, outside_at = below(rng, core.positions), below(rng, LANES)
            leaving, entering = int(core.inside[inside_at]), int(core.outside[outside_at])
            after = penalty_after(core, leaving, entering)
            cost = after - penalty + (core.profit[leaving] - core.profit[entering]) * core.scale
            if cost <= 0 or (cost < 12 * temperature and uniform(rng) < np.exp(-cost / temperature)):
                swap(core, inside_at, outside_at)
                penalty = after
        temperature *= COOLING
