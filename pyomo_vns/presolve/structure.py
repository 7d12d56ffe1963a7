"""Recognising groups, exclusions and implied variables in the rows, whatever their order and scale.

A row is read as literals that take room: x for a positive weight, and 1 - x for a negative one.
Literal 2j + 1 is x[j], and literal 2j its complement.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.numeric import by_entry, distinct, is_among, row_maxima, row_sums, with_entries
from .presolved import PresolvedProblem

# The pairs that may be listed: so many for each nonzero, within this range. Longer cliques stay penalised.
EXCLUSIONS_PER_NONZERO = 10
EXCLUSIONS = (1_000_000, 10_000_000)
MAX_RIVALS = 8  # in one clause, of variables that would each follow from all the others


class Structure(NamedTuple):
    """The logic that has been recognised in the rows of a presolved problem."""

    group: np.ndarray  # by item: the group of which at most one is taken, or -1
    required: np.ndarray  # by group: whether exactly one is
    exclusions: np.ndarray  # pairs of literals that cannot both hold
    implied: np.ndarray  # the literals that hold just when one of their triggers does
    triggers: sparse.csr_array  # by implied literal and literal
    penalised: np.ndarray  # by row: whether it is none of these

    def with_lone_groups(self) -> "Structure":
        """The same, with an optional group of its own for each item that has none and is not implied."""
        lone = self.group < 0
        lone[self.implied >> 1] = False
        group = np.where(lone, len(self.required) + np.cumsum(lone) - 1, self.group)
        group[self.implied >> 1] = -1
        return self._replace(group=group, required=np.append(self.required, np.zeros(lone.sum(), bool)))

    @property
    def summary(self) -> str:
        """How much there is of each kind, in one line for the log."""
        pairs = int((np.diff(self.triggers.indptr) == 2).sum())
        conflicts = int((self.exclusions & 1).all(axis=1).sum())
        counts = {
            "groups of exactly one": int(self.required.sum()),
            "groups of at most one": int((~self.required).sum()),
            "conflicts": conflicts,
            "requirements": len(self.exclusions) - conflicts,
            "pair terms": pairs,
            "implied variables": len(self.implied) - pairs,
            "other rows": int(self.penalised.sum()),
        }
        return ", ".join(f"{count} {kind}" for kind, count in counts.items() if count)


class Shapes:
    """What kind of logic each row is. A row of two entries can be of all kinds."""

    def __init__(self, presolved: PresolvedProblem) -> None:
        self.weights = weights = presolved.weights
        sizes = np.abs(weights.data)
        hard = np.isinf(presolved.soft_costs)
        self.length = np.diff(weights.indptr)
        self.row = by_entry(weights, np.arange(weights.shape[0]))
        self.literal = 2 * weights.indices.astype(np.int64) + (weights.data > 0)
        room = presolved.capacities - row_sums(weights, np.minimum(weights.data, 0))
        least = -row_maxima(weights, -sizes)
        self.positives = row_sums(weights, weights.data > 0)
        # Entries: this literal excludes all the others of its row, which do not hinder each other.
        self.centre = (sizes + least[self.row] > room[self.row]) & (
            sizes >= (presolved.row_sizes - room)[self.row]
        )
        self.centre &= (hard & (self.length > 1))[self.row]
        self.clique = hard & (2 * least > room) & (self.length > 1)  # at most one holds
        self.clause = hard & (presolved.row_sizes - least <= room)  # not all hold
        self.keys = np.random.default_rng(0).integers(2**40, size=2 * weights.shape[1]).astype(np.int64)
        self.signature = self.sums(self.keys[self.literal])  # equal for rows of the same literals

    def sums(self, entries: np.ndarray) -> np.ndarray:
        """Sum by row some integers that stand in the places of the weights."""
        return np.diff(np.append(0, np.cumsum(entries))[self.weights.indptr])  # exact, even where it wraps

    def others(self, entries: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The literal of each of these entries, paired with every other literal of its row."""
        rows = with_entries(self.weights, self.literal + 1)[self.row[entries]]
        own = by_entry(rows, self.literal[entries])
        other = rows.data - 1
        return own[own != other], other[own != other]


def recognise(presolved: PresolvedProblem, effort: float = np.inf) -> Structure:
    """Find the structure of a presolved problem. `effort` is the most pairs of literals that it may list."""
    shapes = Shapes(presolved)
    items = len(presolved.profits)
    implied, triggers, used = _implied(presolved, shapes)
    is_implied = np.zeros(items, bool)
    is_implied[implied >> 1] = True
    free = ~used & (row_sums(shapes.weights, is_implied[shapes.weights.indices]) == 0)
    group, required = _groups(shapes, free, used)
    free &= ~used
    # Taking nothing must break no exclusion, so each needs a literal that is an item.
    cliques = np.flatnonzero(free & shapes.clique & (shapes.positives >= shapes.length - 1))
    cliques = cliques[np.argsort(shapes.length[cliques], kind="stable")]
    chosen = np.zeros(len(free), bool)
    max_pairs = min(effort, np.clip(EXCLUSIONS_PER_NONZERO * shapes.weights.nnz, *EXCLUSIONS))
    chosen[cliques[np.cumsum(shapes.length[cliques].astype(float) ** 2) <= max_pairs]] = True
    lone = (shapes.literal & 1 == 1) | (shapes.positives == shapes.length - 1)[shapes.row]
    entries = np.flatnonzero(
        chosen[shapes.row] | (shapes.centre & lone & (free & ~shapes.clique)[shapes.row])
    )
    used[shapes.row[entries]] = True
    left, right = shapes.others(entries)
    codes = distinct(np.minimum(left, right) * 2 * items + np.maximum(left, right))
    return Structure(
        group, required, np.column_stack(np.divmod(codes, max(2 * items, 1))), implied, triggers, ~used
    )


def _implied(presolved: PresolvedProblem, shapes: Shapes) -> tuple[np.ndarray, sparse.csr_array, np.ndarray]:
    """Variables with a better side that only simple logic keeps them from, and the rows that this settles.

    Either any one of some literals forces the worse side, as with a set-up, or all of them together do.
    """
    literal = shapes.literal
    row = shapes.row
    count = 2 * len(presolved.profits)

    def tally(entries: np.ndarray) -> np.ndarray:
        return np.bincount(literal[entries], minlength=count)

    takes = tally(np.ones(len(literal), bool))
    gains = np.column_stack([-presolved.profits, presolved.profits]).ravel()
    # By literal, taken as the better side:
    by_any = (takes > 0) & (takes == tally(shapes.centre)) & (gains >= 0)
    by_all = (
        (takes == 1) & (tally(shapes.clause[row] & (shapes.length > 2)[row]) == 1) & (gains >= 0) & ~by_any
    )
    by_all &= tally((row_sums(shapes.weights, by_all[literal]) > MAX_RIVALS)[row]) == 0
    better = by_any | by_all
    for pairs in presolved.all_pairs:  # what an item in a product is worth depends on the others
        better &= np.repeat(np.diff(pairs.indptr) == 0, 2)
    for pair_row in presolved.pair_rows:
        better &= np.repeat(pair_row.weights == 0, 2)
    # The other rows of an implied variable are penalised. A chain of precedences does better as exclusions.
    requirement = shapes.clique & (shapes.length == 2) & (shapes.positives == 1)
    better &= ~(by_any & (tally(requirement[row])[np.arange(count) ^ 1] > 0))
    better[1::2] &= ~better[::2]
    own, other = shapes.others(np.flatnonzero(better[literal]))
    links = sparse.csr_array((np.ones(len(own)), (own, other ^ by_all[own])), (count, count))
    own = by_entry(links, np.arange(count))
    other = links.indices
    # Of two that would follow from each other, a product comes first, and then a cost.
    plain = tally(~(shapes.clause | (row_sums(shapes.weights, shapes.centre) > 0))[row]) == 0
    product = (np.diff(links.indptr) == 2) & (row_sums(links, other & 1) == 0) & plain[np.arange(count) ^ 1]
    rank = (better * (1 + 2 * product + (np.arange(count) % 2 == 0))).reshape(-1, 2).max(axis=1, initial=0)
    better[own[rank[other >> 1] >= rank[own >> 1]]] = False
    better.reshape(-1, 2)[other[better[own]] >> 1] = False  # a trigger must be a decision
    chosen = np.flatnonzero(better)
    used = row_sums(shapes.weights, better[literal]) > 0
    # The converse of a definition holds by itself: as one clause, or as a pair for each trigger.
    keys = shapes.keys
    worse = np.arange(count) ^ 1
    converse = keys[worse]
    np.add.at(converse, own, keys[other ^ 1])
    pairs = (keys[own ^ 1] + keys[other])[(better & by_all)[own]]
    used |= shapes.clause & is_among(shapes.signature, np.concatenate([converse[better & by_any], pairs]))
    spread = keys[worse]
    np.add.at(spread, own, keys[other])
    stars = row_sums(shapes.weights, shapes.centre & (better & by_all)[literal ^ 1]) > 0
    used |= stars & is_among(shapes.signature, spread[better & by_all])
    return chosen ^ by_any[chosen], links[chosen], used


def _groups(shapes: Shapes, free: np.ndarray, used: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Cliques of items that share none, those that must be filled first. It marks their rows as `used`."""
    weights = shapes.weights
    complement = shapes.sums(shapes.keys[shapes.literal ^ 1])
    cliques = free & shapes.clique & (shapes.positives == shapes.length)
    covers = free & shapes.clause & (shapes.positives == 0)
    filled = is_among(shapes.signature, complement[covers])
    rows = np.flatnonzero(cliques & (filled | (shapes.length > 2)))
    group = np.full(weights.shape[1], -1)
    kept: list[int] = []
    for row in rows[np.lexsort((-shapes.length[rows], ~filled[rows]))].tolist():
        members = weights.indices[weights.indptr[row] : weights.indptr[row + 1]]
        if group[members].max() < 0:
            group[members] = len(kept)
            kept.append(row)
    used |= cliques & is_among(shapes.signature, shapes.signature[kept])
    used |= covers & is_among(complement, shapes.signature[kept])
    return group, filled[kept]
