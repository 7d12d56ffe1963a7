"""The tuned numbers of the meet-in-the-middle search."""

from dataclasses import dataclass

from ...workers.selector import Share


@dataclass(frozen=True)
class MeetInTheMiddleParams:
    """The parameters of the meet-in-the-middle search, tuned on generated knapsacks of 5 and 10 rows."""

    # Where it runs.
    min_rows: int = 4  # with fewer, the tree proves the optimum at once
    max_rows: int = 14  # with more, the hash lets too much through
    min_items: int = 80
    min_matched_rows: int = 3
    loose_row: float = 0.2  # a row with less than this share of the mean dual is only checked, not matched

    # Its share of a thread, against 1 for the core search. It suits only some data, and shows that it does
    # by reaching the incumbent too.
    share: Share = Share(weight=3.0)

    # The size of a round, in pairs of subsets in a half.
    first_pairs: int = 2**17
    usual_pairs: int = 2**20  # up to here each round doubles; from here on, ever fewer do
    max_pairs: int = 2**25
    subsets_per_root: float = 6.0  # the subsets of a quarter, for the square root of the pairs
    bisections: int = 8  # to find the cost up to which two subsets make a pair

    # The short sums, which are the only ones to be hashed: factor * pairs ** exponent of them.
    short_factor: float = 6.0
    short_exponent: float = 0.6
    min_pairs_per_short: int = 10
    radius_damping: float = 0.7  # of the correction that brings the next round to that number
    max_correction: float = 10.0
    min_radius: float = 0.01  # in the value of a typical weight in every row
    max_radius: float = 10.0

    # What a new incumbent is expected to look like.
    max_gap: float = 0.5  # in the same unit: a round looks for nothing that lies further below the bound
    slack_share: float = 0.4  # of the gap: what its slack is worth
    temperature: float = 0.05  # as a share of the gap: the reduced cost of a likely flip
    min_cell: float = 5.0  # the width of a cell of the hash grid, in usual slacks
