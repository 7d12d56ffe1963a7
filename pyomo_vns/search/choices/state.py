"""The data of the search over choices.

Every decision is a group of options, of which one is taken: a lone item has the options in and out. A term is
on while any of its triggers holds, and stands for an implied variable. Options and terms both have a
profit and a column in the priced rows; the terms are numbered after the options.
"""

from typing import NamedTuple

import numpy as np

from ...kernel.arrays import Lines

LONGEST_MOVE = 48  # in options
DRAWS, STRIDE = 2**12, 256  # random thresholds, and how many a sweep reads in a row
ROUND_WORK = 2000  # between two changes of the prices, with few rows


class Choices(NamedTuple):
    groups: int
    options: int
    column_count: int
    row_count: int
    group: np.ndarray  # by option
    first: np.ndarray  # by group: its first option; one more closes the last
    fallback: np.ndarray  # by option: what its group takes if it is pushed out; -1 for any other
    profit: np.ndarray
    columns: Lines
    capacity: np.ndarray
    fee: np.ndarray
    far: np.ndarray  # by row: the slack or violation of a good many items
    wall: np.ndarray  # by row: what a unit of violation beyond that costs on top of its price
    terms: Lines  # by option: its entries in `triggers`, with -1 where its absence is the trigger
    triggers: Lines  # by term: the options, with the same signs
    term_at: np.ndarray  # by entry of `triggers`
    excludes: Lines  # by option
    rows: Lines  # by row: the options in it


class State(NamedTuple):
    info: np.ndarray
    taken: np.ndarray  # by group
    best: np.ndarray
    moved_at: np.ndarray  # by group: the last move that changed it
    trail: np.ndarray  # of the move under way: pairs of the option taken and the one given up
    slack: np.ndarray
    dual: np.ndarray  # by row: what a unit is thought to be worth
    price: np.ndarray  # what a unit of violation costs
    least_price: np.ndarray
    most_price: np.ndarray
    holding: np.ndarray  # by term: the triggers that hold
    holder: np.ndarray  # and the XOR of their entries in `triggers`, which is the entry if there is one
    # Estimates at the duals, which decide what is tried:
    worth: np.ndarray  # by option, with its terms, given the other groups; by term
    loss: np.ndarray  # by option: of pushing it out
    blocked: np.ndarray  # by option: the losses of those that it would push out
    shortlist: np.ndarray  # for each row, from `rows.start`: the options that are worth a look
    listed: np.ndarray  # by row: how many
    draws: np.ndarray  # from the exponential distribution
