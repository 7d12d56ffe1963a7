"""The data of the simulated annealing.

Every decision is a group of options, of which one is taken: a lone item has the options in and out. A term is
on while any of its triggers holds, and stands for an implied variable. Options and terms both have a
profit and a column in the penalised rows; the terms are numbered after the options.

Products of items come in layers: one for the objective, and one for each row that has any. Each item has a
gain in each layer, which is the sum of its products with the items that are taken.
"""

from typing import Any, NamedTuple

import numpy as np

from ...jit.arrays import record_type
from ...jit.sparse import SparseArrays

MAX_MOVE_LENGTH = 48  # in options
DRAWS = 2**12  # random thresholds
STRIDE = 256  # how many of them a sweep reads in a row
# The nanoseconds of each kind of step, fitted to timings.
ESTIMATE_WORK = 2
ENTRY_WORK = 3
REFRESH_WORK = 4
SKIP_WORK = 5
TERM_WORK = 6
STRIDE_WORK = 10
SWITCH_WORK = 12
LOOKUP_WORK = 20
PAIR_WORK = 1

INFO = record_type(
    [
        ("value", np.float64),
        ("violations", np.int64),  # of hard rows
        ("best_value", np.float64),
        ("cursor", np.int64),  # where the sweep goes on
        # Of the move under way:
        ("move", np.int64),  # its number
        ("length", np.int64),
        ("energy", np.float64),  # what it has gained so far
        # Of the present slice:
        ("work", np.int64),
        ("tried", np.int64),
        ("losses", np.int64),  # the moves that were kept at any loss
        ("uphill", np.int64),  # and at one that is large for the temperature
        ("sweeps", np.float64),
        # Set by the chain:
        ("step", np.float64),  # the least gain that counts as an improvement
        ("has_soft_rows", np.int64),
        ("temperature", np.float64),
        ("links", np.int64),
        ("sample", np.int64),
        ("strict", np.int64),
        ("optimism", np.float64),
        ("exchange_share", np.float64),
        ("slack_reward", np.float64),  # as a share of the dual
        ("rate", np.float64),  # at which the penalty weights change
        ("violated_share", np.float64),  # of the time, which they aim at for each row
        ("adaptation_work", np.int64),  # between two such changes
    ]
)


class Choices(NamedTuple):
    """The model as options, terms and rows. Workers share it, and none changes it."""

    groups: int
    options: int
    column_count: int
    row_count: int
    group: np.ndarray  # by option
    first: np.ndarray  # by group: its first option; one more closes the last
    fallback: np.ndarray  # by option: what its group takes if it is pushed out; -1 for any other
    profit: np.ndarray
    columns: SparseArrays
    capacity: np.ndarray
    soft_cost: np.ndarray
    far: np.ndarray  # by row: the slack or violation of a good many items
    far_penalty: np.ndarray  # by row: what a unit of violation beyond that costs on top of its penalty weight
    terms: SparseArrays  # by option: its entries in `triggers`, with -1 where its absence is the trigger
    triggers: SparseArrays  # by term: the options, with the same signs
    term_at: np.ndarray  # by entry of `triggers`
    excludes: SparseArrays  # by option
    rows: SparseArrays  # by row: the options in it
    layers: int  # 0 in a linear model. The layers after the first are the last rows
    layer_size: int  # the items, and one more that has no products
    item: np.ndarray  # by option. That further one stands for none
    pairs: SparseArrays  # by item: the places in `gain` that it adds to, in order


class State(NamedTuple):
    """What one chain changes as it goes."""

    info: np.ndarray  # of one INFO
    params: Any  # the `AnnealingParams` as a record
    taken: np.ndarray  # by group
    best: np.ndarray
    moved_at: np.ndarray  # by group: the last move that changed it
    trail: np.ndarray  # of the move under way: pairs of the option taken and the one given up
    slack: np.ndarray
    dual: np.ndarray  # by row: what a unit is thought to be worth
    penalty_weight: np.ndarray  # what a unit of violation costs
    min_penalty_weight: np.ndarray
    max_penalty_weight: np.ndarray
    holding: np.ndarray  # by term: the triggers that hold
    holder: np.ndarray  # and the XOR of their entries in `triggers`, which is the entry if there is one
    gain: np.ndarray  # by layer and item, as before the move under way
    pending: np.ndarray  # by layer: what the products of that move add
    # Estimates at the duals, which decide what is tried:
    worth: np.ndarray  # by option, with its terms, given the other groups; by term
    loss: np.ndarray  # by option: of pushing it out
    blocked: np.ndarray  # by option: the losses of those that it would push out
    shortlist: np.ndarray  # for each row, from `rows.start`: the options that are worth a look
    listed: np.ndarray  # by row: how many
    draws: np.ndarray  # from the exponential distribution
