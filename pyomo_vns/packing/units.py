"""From a user's numbers to the whole ones of an instance, and back."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..model.numeric import EXACT_RANGE
from ..presolve.objective import common_units

GRID = 2.0**46  # steps of the largest size, where sizes share no unit. It is finer than a row's tolerance
MOST_ROOM = 2.0**61  # so that sums of sizes cannot overflow
LEEWAY = 1e-13  # of a capacity, for the roundings between a user's numbers and its units


class Objective(NamedTuple):
    """The user's objective is `offset + slope * loss`."""

    offset: float
    slope: float

    @property
    def sign(self) -> int:
        """1 if it is maximised, and -1 if it is minimised."""
        return 1 if self.slope < 0 else -1

    def is_exact_at(self, loss: float) -> bool:
        """Whether the objective at a loss is computed without rounding."""
        terms = (self.offset, self.slope, loss)
        return (
            all(float(term).is_integer() for term in terms)
            and abs(self.offset) + abs(self.slope * loss) < EXACT_RANGE
        )

    def at(self, loss: float) -> float:
        """The objective at a loss, without the digits that only rounding would put there."""
        if not math.isfinite(loss):
            return self.slope * loss
        value = self.offset + self.slope * loss
        size = max(abs(self.offset), abs(self.slope * loss))
        return value if value.is_integer() else round(value, 13 - math.floor(math.log10(size))) + 0.0


def whole_sizes(sizes: np.ndarray, amounts: np.ndarray) -> tuple[np.ndarray, float]:
    """The sizes of the items in one resource as whole numbers, and their unit.

    Sizes that share no unit are rounded down to a fine grid, so that whatever fitted still does.
    """
    if not sizes.any():
        return sizes.astype(np.int64), 1.0
    for unit, multiples in common_units(sizes):
        if multiples @ amounts < MOST_ROOM and multiples.max() < EXACT_RANGE:
            return multiples.astype(np.int64), unit
    unit = max(sizes.max() / GRID, sizes @ amounts / MOST_ROOM)
    return np.floor(sizes / unit).astype(np.int64), float(unit)


def whole_room(capacities: np.ndarray, unit: Any, need: Any) -> np.ndarray:
    """Capacities in a unit. More room than all the items need would be of no use."""
    rooms = capacities / unit
    return np.floor(np.minimum(rooms + np.minimum(LEEWAY * np.abs(rooms), 0.5), need)).astype(np.int64)


def whole_losses(losses: np.ndarray, amounts: np.ndarray) -> tuple[np.ndarray, float, bool]:
    """Costs and profits in a unit, that unit, and whether all their sums are then whole numbers."""
    if not losses.any():
        return losses, 1.0, True
    for unit, multiples in common_units(losses):
        if multiples @ amounts < EXACT_RANGE:
            return multiples, unit, True
    return losses, 1.0, False
