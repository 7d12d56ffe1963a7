"""From a presolved problem and its structure to options and terms, and solutions both ways."""

import numpy as np
from scipy import sparse

from ...jit.sparse import SparseArrays, sparse_arrays
from ...model.numeric import by_entry
from ...presolve.presolved import PresolvedProblem
from ...presolve.structure import Structure
from .params import AnnealingParams
from .scales import profit_scales, weight_scales
from .state import Choices

TRACE = 1e-300  # a weight that changes no sum


def _arrays(matrix: sparse.csr_array | sparse.csc_array) -> SparseArrays:
    return sparse_arrays(matrix, np.int32)


def _stacked(layers: list[sparse.csr_array], items: int) -> sparse.csr_array:
    """The layers side by side, each with a further item that has no products."""
    shape = items + 1, items + 1
    padded = [
        sparse.csr_array((one.data, one.indices, np.append(one.indptr, one.nnz)), shape) for one in layers
    ]
    if len(padded) > 1:
        return sparse.hstack(padded, "csr")
    return padded[0] if padded else sparse.csr_array(shape)


class Layout:
    """A presolved problem as `Choices`. The last option of each group is to take none of its items."""

    def __init__(self, presolved: PresolvedProblem, structure: Structure, params: AnnealingParams) -> None:
        self.presolved = presolved
        self.params = params
        self._structure = structure = structure.with_lone_groups()
        items = len(presolved.profits)
        group = structure.group
        groups = len(structure.required)
        self.decisions = decisions = np.flatnonzero(group >= 0)[np.argsort(group[group >= 0], kind="stable")]
        first = np.append(0, np.cumsum(np.bincount(group[decisions], minlength=groups) + 1))
        self.option = option = np.full(items, -1)  # by item
        option[decisions] = np.arange(len(decisions)) + group[decisions]
        self._group = np.repeat(np.arange(groups), np.diff(first))
        options = first[-1]
        self.none = first[1:] - 1
        required = self.none[structure.required]

        # x = base + spread @ (the options and terms that are on)
        implied = structure.implied >> 1
        terms = len(structure.implied)
        base = np.zeros(items)
        base[implied] = 1 - (structure.implied & 1)
        places = (
            np.concatenate([decisions, implied]),
            np.concatenate([option[decisions], options + np.arange(terms)]),
        )
        spread = sparse.csr_array((1 - 2 * base[places[0]], places), (items, options + terms))
        self.offset = float(presolved.profits @ base)
        weights = presolved.weights[structure.penalised]
        capacity = presolved.capacities[structure.penalised]
        matrix = weights @ spread
        capacity = capacity - weights @ base
        soft_cost = presolved.soft_costs[structure.penalised]
        if len(required):  # one more row, so that a group may be empty on the way to a first solution
            empty = sparse.csr_array(
                (np.ones(len(required)), required, [0, len(required)]), (1, options + terms)
            )
            matrix = sparse.vstack([matrix, empty], "csr")
            capacity = np.append(capacity, 0)
            soft_cost = np.append(soft_cost, np.inf)
        self.empty_group_row = len(capacity) - 1 if len(required) else None
        for row in presolved.pair_rows:
            # An item that weighs only through its products needs an entry too, or no repair would see it.
            own = np.where((row.weights == 0) & (np.diff(row.pairs.indptr) > 0), TRACE, row.weights)
            matrix = sparse.vstack([matrix, sparse.csr_array(own[None]) @ spread], "csr")
            capacity = np.append(capacity, row.capacity)
            soft_cost = np.append(soft_cost, np.inf)
        self._pairs = _stacked(presolved.all_pairs, items)
        self._item = np.full(options, items, np.int32)
        self._item[option[decisions]] = decisions

        links = structure.triggers
        signs = 2.0 * (links.indices & 1) - 1
        triggers = sparse.csr_array((signs, option[links.indices >> 1], links.indptr), (terms, options))
        self.profits = profit_scales(presolved, spread, triggers, len(decisions))
        self.weights = weight_scales(matrix, capacity, presolved.pair_rows, triggers, len(decisions), params)
        by_option = np.argsort(triggers.indices, kind="stable")
        starts = np.append(0, np.cumsum(np.bincount(triggers.indices, minlength=options)))
        fallback = np.where(
            np.diff(first)[self._group] == 2,
            2 * first[self._group] + 1 - np.arange(options),
            self.none[self._group],
        )
        fallback[np.isin(fallback, required) | (fallback == np.arange(options))] = -1
        self.choices = Choices(
            groups=groups,
            options=int(options),
            column_count=int(options + terms),
            row_count=len(capacity),
            group=self._group.astype(np.int32),
            first=first.astype(np.int64),
            fallback=fallback.astype(np.int64),
            profit=spread.T @ presolved.profits,
            columns=_arrays(matrix.tocsc()),
            capacity=capacity,
            soft_cost=soft_cost,
            far=self.weights.far,
            far_penalty=params.far_penalty * np.isinf(soft_cost) * self.profits.total / self.weights.span,
            terms=_arrays(sparse.csr_array((signs[by_option], by_option, starts), (options, len(signs)))),
            triggers=_arrays(triggers),
            term_at=by_entry(triggers, np.arange(terms)).astype(np.int32),
            excludes=_arrays(self._excludes(options)),
            rows=_arrays(matrix[:, :options].tocsr()),
            layers=len(presolved.all_pairs),
            layer_size=items + 1,
            item=self._item,
            pairs=sparse_arrays(self._pairs),
        )

    def _excludes(self, options: int) -> sparse.csr_array:
        """Which options exclude which. An item's absence stands for all the other options of its group."""
        literals = self._structure.exclusions
        members = sparse.csr_array(
            (np.ones(options), (self._group, np.arange(options))), (len(self.none), options)
        )

        def options_of(literal: np.ndarray) -> sparse.csr_array:
            option = self.option[literal >> 1]
            count = len(literal)
            own = sparse.csr_array((2.0 * (literal & 1) - 1, option, np.arange(count + 1)), (count, options))
            absent = np.flatnonzero(literal & 1 == 0)
            return (
                own
                + sparse.csr_array(
                    (np.ones(len(absent)), (absent, self._group[option[absent]])), (count, len(self.none))
                )
                @ members
            )

        pairs = (options_of(literals[:, 0]).T @ options_of(literals[:, 1])).tocsr()
        pairs = (pairs + pairs.T).tocsr()
        own = by_entry(pairs, np.arange(options))
        pairs.data *= (self._group[own] != self._group[pairs.indices]) | (own == pairs.indices)
        pairs.eliminate_zeros()
        return pairs

    def taken_in(self, x: np.ndarray) -> np.ndarray:
        """The option of each group in a solution of the presolved problem."""
        taken = self.none.copy()
        chosen = self.option[self.decisions[x[self.decisions] != 0]]
        taken[self._group[chosen]] = chosen
        return taken.astype(np.int32)

    def gains_at(self, taken: np.ndarray) -> np.ndarray:
        """The gains by layer and item, for an option of each group."""
        is_taken = np.zeros(self._pairs.shape[0])
        is_taken[self._item[taken]] = 1
        return is_taken @ self._pairs

    def solution_of(self, taken: np.ndarray) -> np.ndarray:
        """The solution of the presolved problem for an option of each group."""
        x = np.zeros(len(self.option), np.uint8)
        implied = self._structure.implied
        options = self.option[self.decisions]
        x[self.decisions] = taken[self._group[options]] == options
        x[implied >> 1] = (self._structure.triggers @ np.column_stack([1 - x, x]).ravel() > 0) == (
            implied & 1
        )
        return x
