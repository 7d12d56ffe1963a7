"""The tuned numbers of the pooling of knapsacks."""

from dataclasses import dataclass

from ...workers.draws import Range
from ...workers.selector import Share


@dataclass(frozen=True)
class PoolingParams:
    """The parameters of the pooling, tuned on generated multiple knapsacks."""

    max_table_size: int = 2_000_000  # knapsacks times objects
    min_alike: float = 0.9  # the share of the items that must weigh what their object does
    core_size: int = 32  # the objects that a dynamic programme decides; the others go by their efficiency
    max_cells: int = 50_000  # a larger or fractional capacity is scaled to this, and its sizes are rounded up
    cell_work: float = 1.5  # nanoseconds
    object_work: int = 6000  # for the calls to numpy

    # What each attempt draws.
    heavy_first: Range = (0.001, 0.3)  # a wanted object counts by its size to the power of 1 and this
    noise: Range = (0.0001, 0.02)  # on that, and on the order of the knapsacks, on a log scale

    share: Share = Share(0.15, 15.0, trial=60)  # it suits few models, and its first attempts show which


PARAMS = PoolingParams()
