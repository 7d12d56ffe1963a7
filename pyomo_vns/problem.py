"""The problem as plain data, and the check that every returned solution passes."""

import copy
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .model.arguments import mask_of, matrix_of, names_of, precision_of, vector_of
from .model.digest import fingerprint
from .model.labels import aligned, aligned_weights, labels_of
from .model.numeric import EXACT_RANGE, exact_floats, is_whole, rounded_once, with_entries
from .model.rows import Rows, Written
from .model.sources import Average, EarlierPlan, SourceTable, SourceWorkbook, without_profit

OFF_ZERO = 1e-8  # a continuous variable that is nearer to a bound is taken to be at it
RATIO_TOLERANCE = 1e-6  # of a ratio whose denominator can come near 0, as a share of its terms

# The items of a denominator, the sign of the weight of each, and the bounds at which they make it 0.
Corner = tuple[np.ndarray, np.ndarray, np.ndarray]


class Denominator(NamedTuple):
    """The terms that a row is divided by."""

    columns: np.ndarray  # -1 for a constant
    coefficients: np.ndarray
    precision: float = 0.0  # the epsilon of the ratio's numbers, if that is coarser than float64
    zero: Corner | None = None  # if its bounds let it be 0, and the ratio then has no value


class OrderedSet(NamedTuple):
    """Variables in order, of which only `level` neighbours may be nonzero."""

    members: list[int | None]  # items. One that is fixed is None at 0, and -1 at any other value
    level: int


class Digits(NamedTuple):
    """An integer as its least value and some binaries, each of which adds its size."""

    item: int
    least: int
    sizes: list[int]
    is_unary: bool  # so that the binaries are taken in order


class Stated(NamedTuple):
    """A model in its user's terms, which is the map back from the problem that it was rewritten as.

    Its rules are its constraints and then its ordered sets. The problem begins with the items and the rows of
    `base`, and all its items after the user's own are helpers.
    """

    base: "Problem"  # a row for each constraint, which for a ratio is its numerator with no limit
    items: int  # the user's variables. The other items of `base` are any digits, and then the products
    names: list[str]  # by rule
    limits: np.ndarray  # by rule: the demand and the capacity that the user wrote
    offsets: np.ndarray  # by row: what constants and fixed variables add to its load
    denominators: dict[int, Denominator]  # by row
    products: Sequence[tuple[int, int, str]] = ()  # a binary, another item, and the component that has them
    sets: Sequence[OrderedSet] = ()
    digits: Sequence[Digits] = ()  # of the integers in products

    @property
    def has_helpers(self) -> bool:
        """Whether it needs variables that its user did not write."""
        return bool(self.products or self.sets or self.digits)


class Problem:
    """A knapsack, or any other linear model, as arrays.

    It maximises or minimises `profits @ x + constant` subject to `demands <= weights @ x <= capacities`. Any
    number may be negative. The data is copied and read-only, and each argument is kept in the attribute of
    its name. pandas objects are aligned by label.

    Parameters
    ----------
    profits
        The profit of each of the n items.
    weights
        An m x n matrix, dense or from scipy.sparse. It is kept as a `scipy.sparse.csr_array`.
    capacities
        The upper limit of each row, or one for all. `numpy.inf` stands for none.
    demands
        The lower limit of each row, or one for all. By default there is none.
    sense
        "max" or "min".
    constant
        A number that is added to the objective.
    lower
        The least value of each variable, or one for all. It may be `-numpy.inf`.
    upper
        The greatest value of each variable, or one for all. It may be `numpy.inf`.
    integer
        True, or a mask in which False marks a continuous variable.
    pair_profits
        An n x n matrix. Each entry adds `pair_profits[i, j] * x[i] * x[j]`, where both items are binary.
    name
        A label for results and messages. The search never reads it.
    item_names
        A label for each item.
    row_names
        A label for each row.

    Attributes
    ----------
    n : int
        The number of items.
    m : int
        The number of rows.

    Raises
    ------
    ValueError
        If shapes or labels do not agree, a number is not finite, or whole numbers are too large to be added
        up exactly.

    Examples
    --------
    >>> import pyomo_vns
    >>> pyomo_vns.Problem(profits=[10, 13, 7], weights=[[3, 4, 2]], capacities=[6])
    Problem(max, 3 items, 1 rows, 3 nonzeros)
    """

    # What the arrays cannot hold. Their defaults and types stand here, so that old pickles load.
    _written: tuple[Any, ...] | None = None  # the fields of a `Written`, from a Pyomo model
    _precisions: tuple[float, float] = (0.0, 0.0)  # of the weights and the bounds, if they came as float32
    _exact_profits: tuple[tuple[int, Fraction], ...] = ()  # sums of terms that no float holds
    _table: SourceTable | None = None
    _earlier: EarlierPlan | None = None
    _workbook: SourceWorkbook | None = None
    _stated: Stated | None = None  # if it comes from a Pyomo model whose rules are not just its rows
    _undefined_at: tuple[tuple[Corner, np.ndarray], ...] = ()  # where the ratio behind some rows is 0/0
    pair_profits: sparse.coo_array | None = None

    def __init__(
        self,
        profits: ArrayLike,
        weights: Any,
        capacities: ArrayLike,
        *,
        demands: ArrayLike = -np.inf,
        sense: Literal["max", "min"] = "max",
        constant: float = 0.0,
        lower: ArrayLike = 0,
        upper: ArrayLike = 1,
        integer: ArrayLike = True,
        pair_profits: Any = None,
        name: str = "",
        item_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
    ) -> None:
        if sense not in ("max", "min"):
            raise ValueError(f"sense must be 'max' or 'min', not {sense!r}")
        self.sense = sense
        self.name = name
        is_frame = getattr(weights, "ndim", 0) == 2 and labels_of(weights) is not None
        items = labels_of(profits) or (labels_of(weights, 1) if is_frame else None)
        weights = aligned_weights(weights, items)
        rows = labels_of(weights) if is_frame else labels_of(capacities) or labels_of(demands)
        if (
            row_names is not None
            and rows
            and not is_frame
            and set(map(str, rows)) == set(map(str, row_names))
        ):
            rows = list(row_names)
        if row_names is None and is_frame and rows and all(isinstance(label, str) for label in rows):
            row_names = rows
        capacities = aligned(capacities, rows, "capacities")
        demands = aligned(demands, rows, "demands")
        lower = aligned(lower, items, "lower")
        upper = aligned(upper, items, "upper")
        integer = aligned(integer, items, "integer")
        pair_profits = aligned(aligned(pair_profits, items, "pair_profits"), items, "pair_profits", axis=1)
        self.profits = vector_of(aligned(profits, None, "profits"), "profits")
        self.weights = matrix_of(weights, len(self.profits))
        self.m, self.n = self.weights.shape
        self.capacities = vector_of(capacities, "capacities", self.m, "rows of weights", allow=np.inf)
        self.demands = vector_of(demands, "demands", self.m, "rows of weights", allow=-np.inf)
        self.lower = vector_of(lower, "lower", self.n, "items", allow=-np.inf)
        self.upper = vector_of(upper, "upper", self.n, "items", allow=np.inf)
        self.integer = mask_of(integer, self.n)
        self.constant = float(vector_of([constant], "constant")[0])
        self.item_names = names_of(item_names, "item_names", self.n)
        self.row_names = names_of(row_names, "row_names", self.m)
        self._precisions = precision_of(weights), max(precision_of(capacities), precision_of(demands))
        if pair_profits is not None:
            self.pair_profits = _pairs(pair_profits, self)
        self._require_domains()
        self._require_exact_sums()

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Load a pickle of any release. The first had no `integer`, and the second two fields for a table.

        Pickles of 0.3.0 look for `SourceTable` and `Average` in this module.
        """
        state = {"integer": np.ones(state["n"], bool), **state}
        if "_columns" in state:
            state["_table"] = SourceTable(state.pop("_columns"), state.pop("_rule_rows", 0))
        vars(self).update(state)

    def __repr__(self) -> str:
        name = f"{self.name!r}, " if self.name else ""
        return f"Problem({name}{self.sense}, {self.n} items, {self.m} rows, {self.weights.nnz} nonzeros)"

    def objective(self, x: ArrayLike) -> float:
        """Compute the objective value of a solution, feasible or not.

        Parameters
        ----------
        x
            A value for each item.

        Returns
        -------
        float
            The value, with the constant and any pair profits.

        Examples
        --------
        >>> Problem([10, 13, 7], [[3, 4, 2]], [6]).objective([0, 1, 1])
        20.0
        """
        amounts = np.asarray(x, float)
        terms = self.profits * amounts
        if self.pair_profits is not None:
            left, right, bonuses = pair_terms(self)
            taken = taken_pairs(self, amounts)
            is_binary = ((amounts == 0) | (amounts == 1)).all()
            shares = 1 if is_binary else amounts[left[taken]] * amounts[right[taken]]
            terms = np.append(terms, bonuses[taken] * shares)
        return rounded_once(np.append(terms, self.constant))

    def is_feasible(self, x: ArrayLike, feasibility_tol: float | None = None) -> bool:
        """Check a solution against the domains and the rows, as the solver checks its own.

        Parameters
        ----------
        x
            A value for each item.
        feasibility_tol
            The relative error that each number in a row may have. By default whole numbers have none.

        Returns
        -------
        bool
            Whether every variable is within its domain and every row holds.

        Examples
        --------
        >>> Problem([10, 13, 7], [[3, 4, 2]], [6]).is_feasible([1, 1, 0])
        False
        """
        point = np.asarray(x, float)
        return is_solution(self, rows_of(self, feasibility_tol), point) and is_defined(self, point)

    @cached_property
    def is_knapsack(self) -> bool:
        """Whether this is the textbook problem: maximise, binary x, only <= rows and no negative number."""
        return bool(
            self.sense == "max"
            and self.integer.all()
            and self.pair_profits is None
            and (self.lower == 0).all()
            and (self.upper == 1).all()
            and (self.demands <= 0).all()
            and all((part >= 0).all() for part in (self.profits, self.weights.data, self.capacities))
        )

    def _require_domains(self) -> None:
        if not (is_whole(self.lower) & is_whole(self.upper))[self.integer].all():
            raise ValueError("lower and upper must be whole numbers, except where integer is False")
        is_paired = np.zeros(self.n, bool)
        left, right, _ = pair_terms(self)
        is_paired[left] = is_paired[right] = True
        if len(bad := np.flatnonzero(is_paired & ~binaries_of(self))):
            name = repr(self.item_names[bad[0]]) if self.item_names else bad[0]
            raise ValueError(f"pair_profits has a product with item {name}, which is not binary")

    def _reach(self) -> np.ndarray:
        """How far the integers can add to a sum, also when they are counted from their lower bounds."""
        reach = np.maximum(np.abs(self.lower), np.abs(self.upper)) - np.minimum(self.lower, 0)
        return np.where(self.integer & np.isfinite(reach), reach, 0)

    def _require_exact_objective(self) -> None:
        profits = self.profits
        reach = self._reach()
        if self.pair_profits is not None:
            profits = np.append(profits, self.pair_profits.data)
            reach = np.append(reach, np.ones(self.pair_profits.nnz))
        if _may_round(profits, reach):
            raise ValueError(_too_large("the objective"))

    def _require_exact_sums(self) -> None:
        """Refuse integer data whose sums float64 could round, since it could not be checked exactly."""
        reach = self._reach()
        if reach.max(initial=0) >= EXACT_RANGE:
            raise ValueError("lower and upper must be below 2^53")
        self._require_exact_objective()
        weights = self.weights
        if max(weights.data.max(initial=0), -weights.data.min(initial=0)) * reach.sum() < EXACT_RANGE:
            return
        for row in np.flatnonzero(abs(weights) @ reach >= EXACT_RANGE):
            span = slice(*weights.indptr[row : row + 2])
            if _may_round(weights.data[span], reach[weights.indices[span]]):
                raise ValueError(_too_large(f"row {self.row_names[row] if self.row_names else row}"))


def pair_terms(problem: Problem) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The two items and the profit of each product."""
    pairs = problem.pair_profits
    return (
        (np.zeros(0, int), np.zeros(0, int), np.zeros(0))
        if pairs is None
        else (pairs.row, pairs.col, pairs.data)
    )


def taken_pairs(problem: Problem, x: np.ndarray) -> np.ndarray:
    """Which of the `pair_terms` have both of their items in a solution."""
    left, right, _ = pair_terms(problem)
    is_taken = x != 0
    return is_taken[left] & is_taken[right]


def binaries_of(problem: Problem) -> np.ndarray:
    """By variable: whether it can only be 0 or 1."""
    return problem.integer & (problem.lower >= 0) & (problem.upper <= 1)


def averages_of(problem: Problem) -> dict[int, Average]:
    """The rows that limit an average or a share."""
    return (problem._table and problem._table.averages) or {}


def offsets_of(problem: Problem) -> dict[int, float]:
    """The rows that limit the changes, each with what a reader adds to its load and to its bounds."""
    return (problem._table and problem._table.offsets) or {}


def own_items(problem: Problem) -> int:
    """The number of the user's variables. Any items after them are helpers."""
    return problem.n if problem._stated is None else problem._stated.items


def row_names_of(problem: Problem) -> Sequence[str]:
    """The name of each row, or "row 0" and so on."""
    return problem.row_names or [f"row {row}" for row in range(problem.m)]


def written_rows(problem: Problem) -> Written:
    """The rows as the user wrote them, before any terms were merged."""
    if problem._written is not None:
        return Written(*problem._written)
    weights = problem.weights
    terms = sparse.csr_array((weights.data, weights.indices, weights.indptr), (problem.m, problem.n + 1))
    return Written(terms, problem.demands, problem.capacities, *problem._precisions)


def rows_of(problem: Problem, tolerance: float | None, whole: Any = False) -> Rows:
    """The rows with their margins, under this `feasibility_tol`."""
    return Rows(written_rows(problem), tolerance, ~problem.integer, whole)


def is_solution(problem: Problem, rows: Rows, x: np.ndarray) -> bool:
    """Whether x is within its domains and every row holds."""
    if x.shape != (problem.n,):
        return False
    allowed = np.isfinite(x) & (is_whole(x) | ~problem.integer) & (problem.lower <= x) & (x <= problem.upper)
    return bool(allowed.all()) and rows.hold(x)


def is_defined(problem: Problem, x: np.ndarray) -> bool:
    """Whether each ratio has a value at a solution. Near 0/0, any ratio is within the margins of its rows."""
    for (items, signs, ends), rows in problem._undefined_at:
        if not (signs * (x[items] - ends) > OFF_ZERO + 1e-12 * np.abs(ends)).any():
            return False
        terms, demands, capacities, *_ = written_rows(problem)
        terms = terms[rows]
        point = np.append(x, 1.0)
        loads = terms @ point
        noise = RATIO_TOLERANCE * (with_entries(terms, np.abs(terms.data)) @ np.abs(point))
        if (loads > capacities[rows] + noise).any() or (loads < demands[rows] - noise).any():
            return False
    return True


def accepted(problem: Problem, rows: Rows, points: np.ndarray) -> np.ndarray:
    """`is_solution` for many whole-numbered points. Only those near a limit are checked one by one."""
    terms, demands, capacities, *_ = written_rows(problem)
    exact = is_whole(terms.data).all()
    holds = np.zeros(len(points), bool)
    for first in range(0, len(points), 1000):
        x = np.vstack([points[first : first + 1000].T, np.ones(len(points[first : first + 1000]))])
        loads = (terms @ x).T
        sizes = (with_entries(terms, np.abs(terms.data)) @ np.abs(x)).T
        error = 1e-9 * sizes * ((sizes >= EXACT_RANGE) | (not exact))
        holds[first : first + 1000] = ((loads + error <= capacities) & (loads - error >= demands)).all(axis=1)
    holds &= ((problem.lower <= points) & (points <= problem.upper)).all(axis=1)
    holds[~holds] = [is_solution(problem, rows, x.astype(float)) for x in points[~holds]]
    return holds


def tidied(problem: Problem, x: np.ndarray) -> np.ndarray:
    """A nearly feasible x within its bounds, with its integers whole. If all are, as an integer array."""
    x = np.clip(np.where(problem.integer, np.rint(x), x), problem.lower, problem.upper) + 0.0
    return x.astype(np.int64) if problem.integer.all() else x


def amounts_of(problem: Problem, x: np.ndarray) -> list[float]:
    """A solution as Python numbers, of which the integers are of type int."""
    if x.dtype.kind == "i":
        return x.tolist()
    return [
        int(amount) if whole else amount
        for amount, whole in zip(x.tolist(), problem.integer[: len(x)], strict=True)
    ]


def digest_of(problem: Problem) -> str:
    """A fingerprint of the numbers, whatever the file or the layout. Stored files depend on this recipe."""
    weights = problem.weights
    parts: list[ArrayLike] = [[problem.n, problem.m, problem.constant], problem.profits]
    parts += [weights.indptr, weights.indices, weights.data, problem.capacities, problem.demands]
    parts += [problem.lower, problem.upper, np.flatnonzero(~problem.integer), *pair_terms(problem)]
    return fingerprint(problem.sense, parts)


def with_domains(problem: Problem, lower: np.ndarray, upper: np.ndarray, integer: np.ndarray) -> Problem:
    """The problem with other domains. Its rows stay as they were written."""
    variant = copy.copy(problem)
    variant.lower = lower
    variant.upper = upper
    variant.integer = integer
    vars(variant).pop("is_knapsack", None)
    variant._require_exact_sums()
    return variant


def _pairs(pair_profits: Any, problem: Problem) -> sparse.coo_array | None:
    """The checked pair profits. The entries stay apart, as they were given, so that no sum is rounded."""
    pairs = sparse.coo_array(
        pair_profits
        if sparse.issparse(pair_profits)
        else np.atleast_2d(exact_floats(pair_profits, "pair_profits")),
        copy=True,
    )
    if pairs.shape != (problem.n, problem.n):
        raise ValueError(f"pair_profits has shape {pairs.shape}, but must be {problem.n} x {problem.n}")
    pairs.data = exact_floats(pairs.data, "pair_profits")
    pairs.eliminate_zeros()
    if len(bad := np.flatnonzero(~np.isfinite(pairs.data))):
        raise ValueError(f"pair_profits[{pairs.row[bad[0]]}, {pairs.col[bad[0]]}] must be a finite number")
    pairs.data.flags.writeable = False
    return pairs if pairs.nnz else None


def _may_round(coefficients: np.ndarray, reach: np.ndarray) -> bool:
    """Whether a sum of whole numbers can lose digits. A common power of two costs no precision."""
    span = (np.abs(coefficients) * reach).sum()
    if span < EXACT_RANGE or not is_whole(coefficients).all():
        return not np.isfinite(span)
    return not np.isfinite(span) or bool(np.fmod(coefficients, 2 * np.spacing(span / 2)).any())


def _too_large(what: str) -> str:
    return f"the sums of {what} can pass 2^53, where they are no longer exact; use larger units for it"


def account_of(problem: Problem, has_other_goals: bool = False) -> list[str]:
    """How the table of a problem was read, in sentences. Any other problem has none."""
    account = problem._table.account if problem._table else ""
    if has_other_goals:
        account = without_profit(account)
    return account.split("\n") if account else []


def resource_count(problem: Problem) -> int:
    """The rows that a reader sees as resources. The rules of an item table come after them."""
    if problem._stated is not None:
        return problem._stated.base.m
    return problem.m - (problem._table.rule_rows if problem._table else 0)
