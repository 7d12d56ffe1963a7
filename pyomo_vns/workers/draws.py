"""Settings that a search draws anew for each of its attempts."""

import numpy as np

Range = tuple[float, float]  # from which each attempt draws a value, evenly on a log scale


def draw_from(draws: np.random.Generator, *ranges: Range) -> np.ndarray:
    """A value from each range."""
    return np.exp(draws.uniform(*np.log(ranges).T))
