"""A multi-objective VNS: Pareto local search from weighted sums, on cores that grow with each visit."""

import numpy as np

from ..exact.tree.depth_first import Columns, DepthFirstSearch, roots
from ..heuristics.greedy import greedy
from ..jit.rng import new_rng
from .archive import Archive, search_tree
from .knapsack import Direction, Knapsack, nearest_directions
from .neighbours import Found, Space, Visits, explore
from .params import PARAMS
from .session import Session

LANE_WORK = 1  # nanoseconds, as are the next two
SUBSET_WORK = 12
ITEM_WORK = 20


def seed_of(direction: Direction) -> np.ndarray | None:
    """A good solution of a weighted sum: the greedy one, after a moment of the tree."""
    presolved = direction.presolved
    relaxation = direction.relaxation
    x = greedy(presolved, relaxation.duals)
    tree = DepthFirstSearch(Columns.of(presolved))

    def needed() -> float:
        return presolved.min_value - 1 if x is None else presolved.value(x) + 1e-9

    tree.waiting = roots(relaxation, needed(), by_count=False)
    while (better := tree.explore(needed(), PARAMS.seed_work - tree.work)) is not None:
        x = better
    return x


class LocalSearch:
    """Rounds in which all threads explore around the archived solutions that have had the fewest visits."""

    def __init__(
        self, knapsack: Knapsack, directions: list[Direction], archive: Archive, session: Session
    ) -> None:
        self._directions = directions
        self._archive = archive
        self._session = session
        self._draws = np.random.default_rng(session.options.seed)
        columns = np.ascontiguousarray(np.vstack([knapsack.gains, knapsack.presolved.weights.toarray()]).T)
        self._space = Space(
            columns,
            knapsack.safe_capacities,
            np.array([direction.weights for direction in directions]),
            np.array([direction.relaxation.reduced_costs for direction in directions]),
            archive.values,
        )
        (items, width) = columns.shape
        most = max(PARAMS.core_sizes) + 1
        self._rooms = [
            Found(
                values=np.empty((PARAMS.neighbours, len(knapsack.gains))),
                x=np.empty((PARAMS.neighbours, items), np.uint8),
                core=np.zeros(most, np.int64),
                costs=np.zeros(most),
                steps=np.zeros((most, width + 1)),
                sums=np.zeros((1, width + 1)),
            )
            for _ in range(session.threads)
        ]

    def run(self) -> tuple[np.ndarray, int]:
        """Make one round. Return the values that have entered the archive, and the work."""
        archive = self._archive
        threads = len(self._rooms)
        (items, width) = self._space.columns.shape
        order = np.lexsort((self._draws.random(len(archive)), archive.visits))
        sizes = np.take(PARAMS.core_sizes, archive.visits[order], mode="clip")
        work = np.cumsum(
            2.0**sizes * (SUBSET_WORK + LANE_WORK * width) + items * (ITEM_WORK + LANE_WORK * width)
        )
        budget = threads * (PARAMS.search_work + PARAMS.search_work_per_point * len(archive))
        chosen = order[: 1 + np.searchsorted(work, budget)]
        nearest, gaps = nearest_directions(self._directions, archive.values[chosen])
        depths = PARAMS.depth_ratio * np.maximum(gaps, np.quantile(gaps, 0.9))
        floors = (archive.values[chosen] * self._space.weights[nearest]).sum(axis=1) + gaps - depths
        noise = np.minimum(PARAMS.noise * archive.visits[chosen], PARAMS.max_noise)
        visits = Visits(archive.x[chosen], nearest, sizes[: len(chosen)], noise, floors)
        space = self._space._replace(tree=search_tree(archive.values)[0])
        seed = int(self._draws.integers(2**62))
        jobs = [
            (
                space,
                Visits(*(part[thread::threads].copy() for part in visits)),
                room,
                new_rng(seed, thread),
                self._session.halt,
            )
            for thread, room in enumerate(self._rooms)
        ]
        values = []
        x = []
        for thread, (made, count) in enumerate(self._session.on_threads(explore, jobs)):
            archive.visits[chosen[thread::threads][:made]] += 1
            values.append(self._rooms[thread].values[:count])
            x.append(self._rooms[thread].x[:count])
        entered = archive.add(np.concatenate(values), np.concatenate(x))
        return entered, int(work[len(chosen) - 1]) + PARAMS.search_work_per_point * len(archive) // 4
