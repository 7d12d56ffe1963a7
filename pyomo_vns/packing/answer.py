"""From a packing to what `pack` returns."""

import itertools
from typing import Any

import numpy as np

from ..engine.clock import Clock
from ..io.printing import number
from ..packed import Bin, Packed, Pattern
from ..result import Status
from .instance import Packing
from .order import Order

DIGITS = 13  # of a sum of sizes; the rest would be only rounding


def packed_of(
    order: Order, packing: Packing | None, status: Status, objective: float | None, bound: float, clock: Clock
) -> Packed:
    """The answer, with the bins in the order of their patterns, and the most frequent pattern first."""
    resources = order.sizes.shape[1]
    names = order.item_names or [" x ".join(map(number, sizes)) for sizes in order.sizes.tolist()]
    bins, patterns = ([], []) if packing is None else _bins_and_patterns(order, packing, names)
    missing = order.units - (0 if packing is None else packing.placed)
    return Packed(
        objective=objective,
        bound=bound,
        status=status,
        bins=bins,
        patterns=patterns,
        left_out=np.repeat(np.arange(len(missing)), missing).tolist(),
        runtime=clock.elapsed,
        item_names=list(names),
        kind_names=list(
            order.kind_names or [" x ".join(map(number, rooms)) for rooms in order.capacities.tolist()]
        ),
        resource_names=list(
            order.resource_names
            or (["size"] if resources == 1 else [f"resource {k}" for k in range(resources)])
        ),
        sizes=order.sizes,
        capacities=order.capacities,
        kerf=order.kerf,
        goal="greatest load"
        if order.is_balance
        else "profit"
        if order.profits is not None
        else "bins"
        if order.costs is None
        else "cost",
        reading=list(order.reading),
        sources=list(order.sources),
    )


def _bins_and_patterns(order: Order, packing: Packing, names: Any) -> tuple[list[Bin], list[Pattern]]:
    """Bins are alike if they are of one kind, and their items have the same names and sizes."""
    firsts: dict[tuple[Any, ...], int] = {}
    looks = np.array(
        [
            firsts.setdefault((name, *sizes), item)
            for item, (name, sizes) in enumerate(zip(names, order.sizes.tolist(), strict=True))
        ],
        np.int64,
    )
    homes, items = packing.units()
    items = items[np.lexsort((looks[items], -order.sizes[items, 0], homes))]
    ends = np.searchsorted(homes, np.arange(len(packing.kinds) + 1)).tolist()
    loads = packing.contents @ order.sizes
    pieces = np.diff(ends)[:, None]
    # The last piece needs a cut too, unless less than that is left.
    wastes = np.maximum(order.capacities[packing.kinds] - loads - order.kerf * pieces, 0)
    scale = np.where(np.isfinite(wastes), order.capacities[packing.kinds], loads)
    alike: dict[tuple[int, bytes], list[tuple[Bin, Any]]] = {}
    parts = zip(
        packing.kinds.tolist(),
        itertools.pairwise(ends),
        _tidy(loads, loads),
        _tidy(wastes, scale),
        strict=True,
    )
    for kind, (start, end), load, waste in parts:
        alike.setdefault((kind, looks[items[start:end]].tobytes()), []).append(
            (Bin(kind, items[start:end].tolist(), load), waste)
        )
    groups = sorted(alike.values(), key=lambda group: (-len(group), group[0][0].kind, group[0][1]))
    patterns = [Pattern(*group[0][0], group[0][1], len(group)) for group in groups]
    return [one for group in groups for one, _ in group], patterns


def _tidy(values: np.ndarray, sizes: np.ndarray) -> list[Any]:
    """For each row a number, or a tuple of several, without the digits that only rounding has put there."""
    scales = 10.0 ** np.clip(DIGITS - np.ceil(np.log10(np.maximum(sizes, 1e-200))), 0, 22)
    values = np.rint(values * scales) / scales
    return values[:, 0].tolist() if values.shape[1] == 1 else list(map(tuple, values.tolist()))
