"""Which limits are in force, and at what level, when the user's come on top of the table's."""

import math
from collections.abc import Callable, Sequence

from .limits import SIDES, Limit
from .units import Measure, level_of


def in_force(
    layers: Sequence[Sequence[Limit]],
    measure: Callable[[str], Measure],
    mark: str,
    is_mark_stated: bool,
    heads: Sequence[str],
) -> tuple[list[Limit], list[float]]:
    """The limits and their levels. Those of a layer all hold, in place of the same ones in earlier layers.

    Limits on whole columns come first, in the order of `heads`.
    """
    held: dict[tuple[object, int], list[tuple[Limit, float | ValueError]]] = {}  # by subject and side
    for layer in layers:
        new: dict[tuple[object, int], list[tuple[Limit, float | ValueError]]] = {}
        for limit in layer:
            before = held.get((limit.subject, SIDES[limit.sign][-1]), [(limit, math.inf)])[0][1]
            column = Measure() if limit.column is None else measure(limit.column)
            try:
                level: float | ValueError = level_of(
                    limit, column, mark, is_mark_stated, before if isinstance(before, float) else math.inf
                )
            except ValueError as error:
                level = error  # which does not matter if a later layer replaces the limit
            for side in SIDES[limit.sign]:
                new.setdefault((limit.subject, side), []).append((limit, level))
        held |= new
    sides: dict[tuple[int, float], tuple[Limit, list[int]]] = {}
    for (_, side), pairs in held.items():
        for limit, level in pairs:
            if isinstance(level, ValueError):
                raise level
            sides.setdefault((id(limit), level), (limit, []))[1].append(side)
    signs = {tuple(own): sign for sign, own in SIDES.items()}
    found = [
        (limit._replace(sign=signs[tuple(sorted(own))]), level) for (_, level), (limit, own) in sides.items()
    ]
    found.sort(key=lambda pair: heads.index(pair[0].column or "") if pair[0].is_plain else len(heads))
    return [limit for limit, _ in found], [level for _, level in found]
