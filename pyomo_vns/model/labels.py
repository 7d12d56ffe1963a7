"""Putting labelled arguments, such as pandas objects, in one order. pandas itself is never imported."""

from collections.abc import Sequence
from typing import Any


def labels_of(values: Any, axis: int = 0) -> list[Any] | None:
    """The labels along an axis of a pandas object; None for anything else."""
    return values.axes[axis].tolist() if hasattr(values, "iloc") else None


def aligned(values: Any, order: Sequence[Any] | None, what: str, axis: int = 0) -> Any:
    """The values in the order of these labels. A plain count of 0, 1, 2 is no label."""
    own = labels_of(values, axis)
    if own is None:
        return values
    places = list(range(len(own)))
    if order is not None and own != list(order):
        where = {str(label): place for place, label in enumerate(own)}
        if len(where) == len(own) == len(order) and where.keys() == set(map(str, order)):
            places = [where[str(label)] for label in order]
        elif places not in (own, list(order)) and len(own) == len(order):
            odd = sorted(where.keys() ^ set(map(str, order)))[:4]
            raise ValueError(
                f"the labels of {what} do not match those of the other arguments "
                f"({', '.join(odd) or 'some repeat'}); "
                "to go by position, pass .to_numpy()"
            )
    return values.take(places, axis=axis)


def aligned_weights(weights: Any, items: Sequence[Any] | None) -> Any:
    """Weights with the items as their columns, from a DataFrame that has them as columns or as rows."""
    if labels_of(weights) is None or getattr(weights, "ndim", 1) == 1:
        return aligned(weights, items, "weights")
    if (
        items is not None
        and list(items) != list(range(len(items)))
        and set(weights.index) == set(items) != set(weights.columns)
    ):
        weights = weights.T
    return aligned(weights, items, "weights", axis=1)
