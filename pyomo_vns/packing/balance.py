"""The goal of even loads: the greatest made least, or the least made greatest."""

import math
from typing import NamedTuple

import numpy as np

from ..model.numeric import EPSILON

LEEWAY = 1e-13  # of a level, which roundings may have lifted past a whole number
MAX_LEEWAY = 1e-6


class Balance(NamedTuple):
    """A bin's level in a resource is `(load - base) / rate`. The loss is the greatest of `sign * level`."""

    sign: int  # -1 makes the least level greatest
    bases: np.ndarray  # by kind and resource
    rates: np.ndarray  # likewise; 0 where a resource does not count
    least_loss: float = -math.inf  # below which nothing is gained
    is_stepped: bool = False  # whether the loss is rounded up to a whole number

    def loss(self, kinds: np.ndarray, loads: np.ndarray) -> float:
        """The loss of bins of these kinds, with these loads."""
        rates = self.rates[kinds]
        levels = (loads - self.bases[kinds])[rates > 0] / rates[rates > 0]
        return self._settled(float((self.sign * levels).max(initial=-math.inf)))

    def _settled(self, loss: float) -> float:
        loss = max(loss, self.least_loss)
        return float(np.ceil(loss - min(LEEWAY * abs(loss), MAX_LEEWAY))) if self.is_stepped else loss

    def loads_at(self, loss: float) -> np.ndarray:
        """By kind and resource, the most load that has no more than this loss, or with sign -1 the least."""
        if self.is_stepped:
            loss = math.floor(loss)
            loss += min(LEEWAY * abs(loss), MAX_LEEWAY)
        error = 2 * EPSILON * (np.abs(self.bases) + np.abs(self.rates * loss))
        return self.sign * np.floor(self.sign * self.bases + self.rates * loss + error)

    def loss_beyond(self, loss: float) -> float:
        """The least loss above this one that whole loads can have."""
        counts = self.rates > 0
        loads = self.loads_at(loss) + self.sign
        return self._settled(float((self.sign * (loads - self.bases)[counts] / self.rates[counts]).min()))

    def capacities(self, loss: float, most: np.ndarray) -> np.ndarray:
        """The capacities, up to some given ones, within which the greatest level is at most this loss."""
        return np.where(self.rates > 0, np.clip(self.loads_at(loss), 0, most), most).astype(np.int64)
