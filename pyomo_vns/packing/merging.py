"""Taking like items for one item with a quantity, which removes their symmetry."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from .instance import Instance, Packing, packing_of


class Merged(NamedTuple):
    """An instance whose like items are merged, with the ways to and from the one that it was made of."""

    instance: Instance
    source: Instance
    groups: np.ndarray  # by item of the source: its merged item

    def merge(self, packing: Packing) -> Packing:
        """A packing of the source, in the merged items."""
        entries = packing.contents.tocoo()
        return packing_of(
            packing.kinds, entries.row, self.groups[entries.col], len(self.instance.most), entries.data
        )

    def split(self, packing: Packing) -> Packing:
        """A packing in the items of the source. Units that must be placed are dealt out first."""
        source = self.source
        bins, groups = packing.units()
        order = np.argsort(groups, kind="stable")
        lots = np.argsort(np.tile(self.groups, 2), kind="stable")
        ends = np.cumsum(np.append(source.least, source.most - source.least)[lots])
        firsts = np.cumsum(self.instance.most) - self.instance.most
        ordered = groups[order]
        places = firsts[ordered] + np.arange(len(ordered)) - np.searchsorted(ordered, ordered)
        items = lots[np.searchsorted(ends, places, "right")] % len(source.most)
        return packing_of(packing.kinds, bins[order], items, len(source.most))


def merged(source: Instance) -> Merged:
    """Merge the items that have the same sizes, profit, bins and foes, and the replicas that keep apart."""
    count = len(source.most)
    marks = np.random.default_rng(0).integers(2**62, size=count)
    foes = source.foes.astype(np.int64) @ marks  # a sum that wraps round, and tells sets apart
    alone = source.but(limits=np.broadcast_to(source.most, source.limits.shape)).fitting
    has_limit = ((source.fitting > 0) & (source.fitting < alone)).any(axis=0)
    bins = np.random.default_rng(1).integers(2**62, size=len(source.costs)) @ (source.fitting > 0)
    shared = np.column_stack([source.sizes, (source.profits + 0.0).view(np.int64), bins])
    friends = labels_of_rows(np.column_stack([shared, foes, has_limit * marks]))
    replicas = labels_of_rows(np.column_stack([shared, foes + marks, (source.most > 1) * marks]))
    is_replica = np.bincount(replicas)[replicas] > 1
    _, first, groups = np.unique(
        np.where(is_replica, count + replicas, friends), return_index=True, return_inverse=True
    )
    least = np.bincount(groups, source.least).astype(np.int64)
    most = np.bincount(groups, source.most).astype(np.int64)
    limits = np.where(
        (has_limit | is_replica)[first], source.fitting[:, first], most * (source.fitting[:, first] > 0)
    )
    instance = source.but(
        sizes=source.sizes[first],
        least=least,
        most=most,
        profits=source.profits[first],
        limits=limits,
        foes=sparse.csr_array(source.foes[first][:, first]),
    )
    return Merged(instance, source, groups)


def labels_of_rows(rows: np.ndarray) -> np.ndarray:
    """A number from 0 up for each row of a matrix, which is the same for equal rows."""
    order = np.lexsort(rows.T)
    ordered = rows[order]
    labels = np.empty(len(rows), np.int64)
    labels[order] = np.cumsum(np.append(False, (ordered[1:] != ordered[:-1]).any(axis=1)))
    return labels
