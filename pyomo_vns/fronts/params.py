"""The tuned numbers of the search for a front."""

from dataclasses import dataclass

from ..workers.protocol import MILLISECOND


@dataclass(frozen=True)
class FrontParams:
    """The parameters of the search for a front, tuned on generated knapsacks of two to four objectives."""

    max_items: int = 5000  # with more items or rows, each point takes a solve of its own
    max_rows: int = 120
    default_work: int = 20_000 * MILLISECOND  # over all threads, in a run with no limit
    max_archive_bytes: int = 200_000_000

    # The directions, which are weighted sums with their LPs.
    directions_per_goal: int = 12  # to the power of the goals less one
    directions: tuple[int, int] = (40, 300)
    lp_work: int = 300 * MILLISECOND  # for all of them
    seed_work: int = MILLISECOND // 4  # of the tree, to improve the greedy solution of each

    # The Pareto local search.
    core_sizes: tuple[int, ...] = (6, 10, 12, 14)  # by the visits that a solution has had
    noise: float = 0.5  # on the costs by which a core is chosen, for each visit
    max_noise: float = 2.0
    depth_ratio: float = 2.0  # a neighbour may lie this much farther below the LP than most solutions do
    search_work: int = 15 * MILLISECOND  # of a thread in a round
    search_work_per_point: int = 10_000  # and more with a large archive, whose tree is built in each round
    neighbours: int = 20_000  # that a thread may hand in
    first_visits: int = 2  # that all solutions get before the proof starts

    # The proof.
    batch: int = 32  # boxes that share a tree
    batch_shrink: int = 4  # after each failure
    box_work: int = 40 * MILLISECOND  # for a batch. It doubles with each failure
    max_useless: int = 1500  # dominated solutions that a batch may run into
    batches_per_thread: int = 24  # in a round
    remote_batches: int = 256  # in a round on an executor
    max_boxes: int = 400_000
    search_share: float = 0.15  # of the work, for the local search while the proof closes boxes
    stuck_share: float = 0.8  # and while it does not

    # One solve for each point.
    probes: int = 50  # that are spread over the front before any proof
    other_weight: float = 1e-3  # of the other goals in a probe, so that its solution is nondominated
    grain: float = 1e-7  # values that differ by less, as a share of their size, count as equal
    max_solves: int = 5000  # in a run with no limit
    max_unproven: int = 30  # of those, that end at their budget
    remote_solves: int = 8  # at a time on an executor


PARAMS = FrontParams()
