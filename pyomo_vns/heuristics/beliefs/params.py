"""The tuned numbers of belief propagation."""

from dataclasses import dataclass

from ...workers.draws import Range
from ...workers.selector import Share


@dataclass(frozen=True)
class BeliefParams:
    """The parameters of belief propagation, tuned on every second generalised assignment problem."""

    min_rows: int = 3  # knapsack rows; fewer are easy to fill
    max_rows_of_item: float = 1.5  # on average; rows that share their items mislead each other
    max_capacity: int = 1000  # a row with more, or with fractions, is scaled to this and rounded up
    max_cells: int = 20_000_000  # of all the rows' tables, at 8 bytes each
    heat: Range = (0.12, 0.7)  # the temperature, as a share of the incumbent's gap for each row
    max_gap: float = 0.1  # in typical profits: the most that this gap counts as
    pace: Range = (0.025, 0.2)  # of the reinforcement
    noise: Range = (0.03, 0.5)  # on the profits, in temperatures
    max_sweeps: float = 12.0  # an attempt ends after this many, divided by its pace
    settled: float = 0.3  # or when the doubts of all groups add up to less
    share: Share = Share(0.15, 15.0, trial=6)  # it suits few models, and its first attempts show which


PARAMS = BeliefParams()
