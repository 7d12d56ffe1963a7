"""The tuned numbers of the large neighbourhood search."""

from dataclasses import dataclass

from ...workers.protocol import MILLISECOND
from ...workers.selector import Share


@dataclass(frozen=True)
class LnsParams:
    """The parameters of the large neighbourhood search (LNS), tuned on generated textbook models."""

    max_lp_work: int = 350 * MILLISECOND  # for the first LP; these searches solve LPs by the hundred
    share_alone: Share = Share(favour=3.0)
    share_as_helper: Share = Share(
        0.15, 30.0, is_helper=True
    )  # it seldom beats our others, and takes over if so

    # Diving.
    max_dive_depth: int = 200  # in LPs
    fractional_per_rounding: int = 30  # one more integer is rounded at a time for so many that are fractional
    max_dive_noise: float = 0.6  # on the order of rounding; each dive draws its own, and the first has none
    kept_share: tuple[float, float] = (-0.3, 0.9)  # of the incumbent; a draw below 0 is a dive from scratch

    # Sub-MIPs.
    first_size: int = 10  # the integers that stay free
    first_size_divisor: int = 10  # and one more for so many in the model
    min_size: int = 5
    size_growth: float = 1.25  # after a sub-MIP that was finished with no gain; one cut short shrinks by it
    first_patience: int = 60 * MILLISECOND  # the work of a sub-MIP
    patience_growth: float = 1.05  # after each that gains nothing
    patience_growth_with_no_solution: int = 4
    max_growths_with_no_solution: int = 10
    min_gain: float = 1e-4  # that a proximity search asks for, as a share of the objective
    disagreement_bonus: float = 0.5  # for freeing an integer that the LP rounds to another value
    reduced_cost_bonus: float = 0.5  # for freeing the one of least reduced cost
    order_noise: tuple[float, float] = (0.1, 0.75)  # the range of the noise on those scores
    walk_starts: int = 2  # integers from which a neighbourhood along the rows begins
    walk_length: int = 6
