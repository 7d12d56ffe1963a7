"""The tuned numbers of the packing methods. They were tuned on every second file of each public set."""

from dataclasses import dataclass

from ..workers.draws import Range


@dataclass(frozen=True)
class SearchParams:
    """The parameters of the search that empties bins and repacks them."""

    max_units: int = 2_000_000  # it keeps each unit by itself, so more are left to the patterns
    offered: int = 4  # units of the pool that a step looks at
    ejectable: int = 12  # and of a bin
    window: int = 4000  # slots that a step looks at
    least_tenure: int = 2  # steps for which a unit stays where it was put
    tenures: int = 5
    growth: Range = (0.003, 0.1)  # of a weight in each step in the pool, as a share of the unit's volume
    room_bonus: float = 1.5  # the weight that a bin's free volume adds to any exchange with it
    patience: Range = (100, 30_000)  # steps of an attempt, where there are other targets to try
    long_patience: Range = (20_000, 500_000)  # and where there is only one
    shakes: int = 100  # changes to the kinds of bin that are drawn at once
    shaken_bins: int = 4  # the most that one takes out, or adds
    way: Range = (0.02, 1.0)  # the share of the way to the best mix of kinds that a larger change goes
    saving: Range = (0.01, 0.7)  # and the share of the gap that this mix saves
    profit_noise: Range = (1e-6, 1e-2)  # on a log scale, when optional items are chosen


@dataclass(frozen=True)
class PoolingParams:
    """The parameters of the pooling, tuned on generated multiple knapsacks."""

    max_bins: int = 2000  # an attempt solves a knapsack or two for each
    core_size: int = 40  # the items that a knapsack weighs up; the others go by their efficiency
    effort: int = 2  # of its pricing
    heavy_first: Range = (0.001, 0.3)  # a wanted item counts by its size to the power of 1 and this
    noise: Range = (0.0001, 0.02)  # on that, and on the order of the bins, on a log scale


@dataclass(frozen=True)
class PatternParams:
    """The parameters of the column generation."""

    max_items: int = 1500  # beyond which the master LP would not end within any likely run
    share: float = 0.95  # of one thread, if there are several
    lone_share: float = 0.5  # of the only one
    disjoint: int = 8  # patterns for each kind in one round
    smoothing: float = 0.8  # the weight of the best prices so far, against those of the master
    stall: float = 0.02  # of the dearest bin: a gain so small ends the LP of a dive, unless it must gain more
    stall_rounds: int = 2  # over which that gain is taken
    stall_gap: float = 2.0  # bins: the most that the LP may then be above its bound
    cells: int = 1000  # of the pricing's table at the least effort
    max_table: int = 4_000_000  # numbers in it
    nodes: int = 2500  # likewise
    dive_effort: int = 1  # the most in a dive, and at the root before the first dive
    max_effort: int = 5  # at the root. A pricing cannot be paused
    columns_per_row: int = 12  # beyond which the master drops its worst
    children: int = 2  # of a node in a dive
    backtracks: int = 15  # of one dive
    max_listed: int = 30_000  # patterns that HiGHS is given to close the gap
    listing_nodes: int = 20_000_000


SEARCH = SearchParams()
POOLING = PoolingParams()
PATTERNS = PatternParams()
