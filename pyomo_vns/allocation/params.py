"""The tuned numbers of the allocation."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AllocationParams:
    """The parameters of the allocation, tuned on generated marketing campaigns and dense knapsacks."""

    # The shape that it takes.
    min_items: int = 20_000  # below that, the ordinary searches take the whole model in their stride
    max_rows: int = 128  # that are long; the LP of a sample is dense in them
    groups_per_row: int = 100  # at least, since the LP leaves up to one group in doubt for each row
    max_group: int = 2000  # items
    max_taken: int = 100  # of a group

    # The prices.
    sample: tuple[int, int] = (12_000, 200_000)  # items, which are otherwise this share of all:
    sample_share: float = 0.005
    sample_per_row: int = 100  # groups, at least
    min_part_sample: int = 400
    even_share: float = 0.2  # of a sample, drawn with no regard to doubt
    noise: float = 1e-6  # on each profit, as a share of a typical one, so that no two are tied
    first_radius: float = 4.0  # how far the prices may move, in typical profits for a typical weight
    radius_growth: float = 8.0
    settled: float = 25.0  # items; the prices stand once the standard error of their flips is below this
    impatience: float = 1.5  # on that, for each pass that leaves the bound where it was
    core_time: float = 0.6  # that a time limit keeps for the cores, as a share of that of the passes
    max_passes: int = 25

    # The cores.
    core: int = 400  # items, and so many more for each long row:
    core_per_row: int = 10
    core_per_error: int = 15  # and for each group that unfinished prices may have wrong
    core_kinds: int = 24  # among many ties, no flip has more than this part of a core for its copies
    core_growth: int = 4
    core_share: float = 0.4  # of the time left
    seconds_per_item: float = 3e-4  # that a core needs to be of any use
    closing_passes: float = 2.5  # the time that the check of a solution takes
    max_core: int = 500_000
    good_gap: float = 1e-6  # at which a run with no limit ends
    poor_gap: float = 1e-4  # beyond which the prices are fitted again, once
    default_cores: tuple[int, int] = (3, 5)  # in a run with no limit, with a solution and without one

    part_rows: int = 1_000_000  # of a table, in one partition


PARAMS = AllocationParams()
