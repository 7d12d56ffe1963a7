"""The tuned numbers of the simulated annealing."""

from dataclasses import dataclass
from typing import NamedTuple

from ...workers.draws import Range

OFF = (0, 0)


class Ranges(NamedTuple):
    """What each cooling draws its settings from. `Cooling` says what they mean."""

    heat: Range = (2.5, 8)
    waste: Range = (0.05, 1)
    markup: Range = (0.03, 0.5)
    links: Range = (1, 5)
    sample: Range = (6, 24)
    optimism: Range = (2, 6)
    violated: Range = (0.3, 1.5)
    inertia: Range = (0.003, 0.02)
    exchange: Range = OFF


WITH_MANY_ROWS = Ranges(sample=(3, 12), inertia=(0.0002, 0.02))
# With one row and pair bonuses, the items differ so much that the row must be filled by swaps.
WITH_BONUSES = Ranges(waste=(0.4, 1), links=(1, 2), optimism=(1.5, 3))
# Single steps cross any other lone row well enough. Where the items themselves weigh in it, the dual alone
# should steer the chain.
WITH_PLAIN_ROW = Ranges(waste=(0.01, 0.1), markup=(0.01, 0.1), links=OFF)
# Where only terms weigh, a chain that is often over the limit settles on too many of them.
WITH_SHARED_COSTS = Ranges(
    heat=(4, 10),
    waste=(0.05, 0.3),
    links=OFF,
    optimism=(1.5, 4),
    violated=(0.06, 0.2),
    inertia=(0.002, 0.006),
)
WITH_NO_ROW = Ranges(links=OFF, optimism=(1, 1.5))  # since the estimates are then exact
# A knapsack's pairs grow with the square of its load, so a reward for slack would empty some of them.
WITH_PAIRS_IN_KNAPSACKS = Ranges(
    waste=(0.9, 1), markup=(2, 8), links=(2, 5), violated=(2, 6), exchange=(0.15, 0.5)
)


@dataclass(frozen=True)
class AnnealingParams:
    """The parameters of the simulated annealing. None depends on the units of the data.

    They were tuned on every second instance of the public sets of the knapsack's relatives. Rows are the
    penalised ones. The critical temperature is the one at which good coolings last improved.
    """

    max_dense_rows: int = 5000  # a dense knapsack of up to so many is left to the core search
    many_rows: int = 50  # beyond this they are seldom all met by chance
    min_trusted_rows: int = 3  # with fewer, the LP's duals say less than the penalty weights do

    # The schedule.
    first_critical: float = 1 / 8  # the guess at the critical temperature, in typical profits
    min_critical: float = 1 / 200
    first_length: float = 2.0  # the work for a factor of e in temperature, in milliseconds and refreshes
    length_growth: float = 1.1  # from one cooling to the next
    length_growth_after_gain: float = 1.6  # after one that beat all before it
    stages: int = 15  # temperatures for each factor of e
    min_stages: int = 4  # where a refresh of the estimates takes long
    refresh_ratio: int = 10  # a stage lasts this many units of work for each entry that a refresh reads
    min_sweeps: int = 2  # for each factor of e, or a large model would seem frozen before it has moved
    hot_ratio: float = 2.5  # above this multiple of the critical temperature, the cooling hurries
    hot_speed: float = 2.0
    cold_ratio: float = 1.5  # and so it does this far below it
    cold_speed: float = 2.5
    mixing_ratio: float = 1.3  # the fall in temperature until a cooling's solutions count as its own
    uphill_step: float = 0.3  # in temperatures: the least loss that counts as a move uphill
    frozen_rate: int = 8  # with fewer such moves in a millisecond, the chain is frozen
    molten_share: float = 0.2  # of the moves, kept at a loss. The chain is then so hot that none seems uphill
    slow_terms: float = 5.0  # for each decision. With more, a move takes longer in proportion
    max_slowness: float = 20.0  # by which that lengthens the first cooling, which must still end early
    reheating: float = 3.0  # of the critical temperature, after a cooling that was frozen from its start
    frozen_ratio: float = 1.2  # a cooling ends this far below that, and `cold_ratio` below its last gain
    max_idle_ratio: float = 50.0  # or, frozen or not, this far below its last gain
    polish_every: int = 4  # coolings; that one starts from the incumbent
    polish_heat: float = 1.7  # at this multiple of the critical temperature
    descent_heat: float = 0.03  # with many rows the first one is nearly a descent from the incumbent
    many_options: int = 20_000  # with more, a full cooling takes seconds, so a cool polish comes first
    early_heat: float = 0.4

    # The draws of each cooling.
    memory: int = 8  # the recent coolings among which the best is the parent of the next
    min_memory: int = 3  # until there are so many, all draws are blind
    inheritance: float = 0.7  # the chance of a draw near that parent
    mutation: float = 0.15  # its standard deviation, as a share of each range
    strict_chance: float = 0.5  # with many rows: of a cooling in which a feasible state must stay so

    # The moves.
    strict_links: int = 3  # such a cooling allows this many times the links
    strict_priority: float = 1e6  # and repairs a violated row before any that is only slack
    shortlist_optimism: float = 2.0  # a repair considers options that are this much worse than a sweep tries
    looks_per_sample: int = 8  # the options that it may pass over for each that it compares

    # The penalty weights. Their unit is a typical profit for a typical weight.
    first_penalty_ratio: float = 1.5  # to the row's dual
    first_penalty: float = 0.05  # on top of that
    min_penalty: float = 1e-4
    max_penalty: float = 1e3
    empty_group_penalty: float = 10.0  # in largest profits, for a group that must have an item and has none
    far: float = 4.0  # in typical weights: slack beyond this earns nothing, and at twice this the dual is 0
    # Where a decision brings many terms it must be wider, yet far short of the state in which all are on.
    far_share: float = 0.1  # of the weight that does not fit
    far_penalty: float = 3.0  # a violation beyond it costs this much more, so that no state runs away
    runaway_increase: float = 1.3  # of a weight, after each slice that ends twice that far beyond its row
    adaptation_work: int = 2000  # between two changes of the weights
    adaptation_work_per_row: int = 10
    max_rate: float = 0.1  # of a change
    max_increase: float = 0.2
    usual_violations: int = 4  # with more rows violated at once, the weights rise faster
    max_violated_share: float = 0.5  # of the time, for one row
    horizon_ratio: float = 20.0  # `inertia` is a share of a horizon: a factor of e, and so many more
    max_horizon: float = 3e8  # or this much more work, if that is less
