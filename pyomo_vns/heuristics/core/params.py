"""The tuned numbers of the core search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CoreParams:
    """The parameters of the core search. None depends on the units of the data.

    They were tuned on OR-Library's instances 1 to 5 of each group, the odd GK instances and generated ones.
    An item's crowding is the mean number of rows in which it has a weight.
    """

    max_rows: int = 5000  # each iteration passes over every row, so larger models are left to the annealing
    max_candidates: int = 1024  # the items of least reduced cost; all others stay at their LP value

    # The choice of a core.
    density: float = 0.72  # the mean chance of a candidate to join it
    min_density_factor: float = 0.7  # each core draws a factor on that chance from here
    density_factor_range: float = 0.6  # up to so much more, so that cores reach to different depths
    dense_crowding: int = 30  # beyond this, more items have a small reduced cost, and cores thin out
    thinning_crowding: int = 100  # the further crowding that halves the density
    small_cost: float = 0.06  # the reduced cost, as a share of the gap, up to which like profits come first
    alike: float = 0.6  # how far like profits may differ, in mean deviations
    base_blocks: float = 3.0  # of four items that are inside the knapsack
    blocks_per_crowding: float = 0.95  # and so many more for the square root of the crowding
    row_shrink: float = 0.7  # where too many rows could be violated, the test of a row tightens by this
    min_row_share: float = 0.01  # until it has come down to this

    # The shake, which is simulated annealing.
    anneal_steps: int = 50
    heat: float = 0.15  # the k-th shake starts at k times this temperature, in typical weights
    k_max: int = 4  # the strongest shake; after it the weakest follows
    chains: int = 5  # the temperatures of a shake
    cooling: float = 0.6  # the factor from one to the next
    max_uphill: float = 12.0  # in temperatures; a worse move is refused without a draw
    quantity_steps: int = (
        80  # integers in binary make a rugged landscape, so they get this many times the steps
    )
    quantity_heat: float = 2.7  # and this many times the heat

    # The tabu search.
    scans: int = 600  # its length
    tabu_table_size: int = 2**17  # of the hash table of scanned solutions; a power of two
    surplus: float = 2.5  # in typical weights: how far it is drawn beyond the profit of a new incumbent
    max_checks: int = 3000  # of moves against the float64 rows; ties can propose thousands

    # The elite pool.
    pool_size: int = 32  # of the first pool
    pool_growth: float = 1.5  # at each restart
    max_pool_size: int = 256
    patience: int = 40  # the iterations without progress, for each member, before a restart
    spacing: int = 6  # members differ in at least this many items

    # The penalty weights.
    penalty_blend: float = 0.45  # the share of the mean dual in a row's, so that slack rows cost something
    penalty_markup: float = 0.6  # above that, for the square root of the crowding
    min_penalty_ratio: float = 1.2  # to the row's dual; at 1, a violation would be free
    min_mean_dual: float = 0.1  # in typical profits for all of an item's rows, in case the LP is slack
    logical_penalty: float = 0.3  # in typical profits, above the dual of a logical row
    penalty_increase: float = 1.02  # for a violated row, in each iteration before the first solution
    penalty_decrease: float = 0.995  # otherwise, back to where it began
    max_penalty_factor: float = 100.0
