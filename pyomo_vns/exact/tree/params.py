"""The tuned numbers of the branch and bound."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TreeParams:
    """The parameters of the branch and bound. Work is in nanoseconds, and a size is items times lanes."""

    # Where it runs. Its tableau is dense.
    max_rows: int = 500
    max_matrix_size: int = 8_000_000
    max_tableau_size: int = 400_000  # over the items that are still free
    tiny: int = 64  # a problem of up to so many items and rows is first tried on the calling thread
    root_work: int = 2_000_000  # for so long
    root_solutions: int = 30  # or for so many new incumbents
    few_items: int = 32  # a tree over fewer is too small to be worth any preparation

    # Branching.
    large_reduced_cost: float = 0.8  # the share of the gap from which a nonbasic item is branched on
    cost_floor: float = 0.4  # of the gap; added to each reduced cost when the fractional items are compared

    # The passes.
    pass_growth: float = 6.0  # of the work, from one pass to the next
    last_leap: float = 25.0  # the last pass may be this many times the one before
    first_patience: int = 5_000_000  # after which a first pass is given up for a smaller one
    retreat: float = 2.5  # its cutoff is then this many times nearer to the bound
    patience_growth: float = 1.5  # and it gets this many times the work
    min_exponent: float = 8.0  # of the work as a power of the distance from the bound
    max_exponent: float = 60.0
    telling_ratio: int = 3  # two passes show the exponent only if their work differs this much
    unfinished_ratio: float = (
        1.3  # a pass under way is taken to need at least this many times its work so far
    )

    # Its share of a thread.
    share_in_reach: float = 0.95
    early_share: float = 0.5  # a better incumbent shrinks the tree, so the heuristics get their part at first
    early_part: float = 0.1  # of a proof's time
    hopeless_share: float = 0.04  # of one thread; still enough to lower the bound
    reach_ratio: int = 30  # a proof is in reach if it needs at most this many times the work done so far
    first_reach: int = 10_000_000  # plus this

    # Jobs for an executor.
    min_job_work: int = 10_000_000
    max_job_work: int = 2_000_000_000
    jobs_per_place: int = 5  # a job is so small that the pass so far would give each place this many
    min_places: int = 4
    max_job_subtrees: int = 64
    max_failures: int = 3  # in a row, beyond the jobs that are out, before the executor is given up


PARAMS = TreeParams()
