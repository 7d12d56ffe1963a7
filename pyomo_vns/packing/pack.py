"""Packing from a list of items, with no model."""

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TextIO

import numpy as np

from ..engine.clock import Clock
from ..engine.log import Log
from ..options import Options
from ..packed import Packed
from .order import Axis, Order, keys_of, one_for_each, sets_of

OPTIONS = ("time_limit", "max_iterations", "target", "rel_gap", "abs_gap", "seed", "threads", "highs_assist")


def pack(
    sizes: Any,
    capacities: Any = None,
    *,
    quantities: Any = None,
    costs: Any = None,
    available: Any = None,
    profits: Any = None,
    apart: Any = None,
    kerf: float = 0,
    goal: str = "cost",
    sheet: str | None = None,
    stock_sheet: str | None = None,
    rules: Mapping[str, str] | None = None,
    decimal: str | None = None,
    ignore_rest: bool = False,
    tee: bool | TextIO = False,
    **options: Any,
) -> Packed:
    """Put items into bins, or cut pieces from stock, at the least cost.

    With no limit, the run ends on a proof or after a fixed budget of work, and it can be repeated exactly.

    Parameters
    ----------
    sizes
        A number, or a row of resources, for each item. It may also be a table, as a DataFrame or a file,
        or an instance file that holds its own capacities.
    capacities
        The same for one kind of bin, or for each kind. With a table of items it may be a table of stock, or
        a capacity for each heading. The columns of numbers that both tables have are the resources.
    quantities
        The number of units of each item. The default is 1.
    costs
        The cost of a bin of each kind. The default is 1, which counts the bins, and with `profits` it is 0.
    available
        The number of bins of each kind. By default there is no limit.
    profits
        The profit of a unit of each item. Units may then stay out, and the profit less the cost is maximised.
    apart
        Sets of items, by index or by name. A bin takes at most one unit of each set.
    kerf
        What the saw takes between two pieces, in the unit of the sizes.
    goal
        "cost", or "balance" to make the greatest load of the `available` bins least, in the first resource.
    sheet
        The sheet of a workbook that holds the items, if the titles do not tell.
    stock_sheet
        The same for the stock.
    rules
        What some columns mean, by heading: "resource", "match", "name", "quantity", "replicas", "profit",
        "apart", "cost", "available" or "ignore".
    decimal
        The decimal mark of the files, "." or ",". It is needed only where the numbers leave it open.
    ignore_rest
        True ignores whatever in a table could change the answer and has no role, which is otherwise refused.
    tee
        True prints the log. A stream gets the log instead.
    **options
        `time_limit`, `max_iterations`, `target`, `rel_gap`, `abs_gap`, `seed`, `threads` and
        `highs_assist`, as in `solve`.

    Returns
    -------
    Packed
        The bins, their patterns, and a valid bound.

    Raises
    ------
    ValueError
        If an item fits no bin, there is too little stock, or an argument or a table is wrong.

    Examples
    --------
    >>> import pyomo_vns
    >>> packed = pyomo_vns.pack([4, 8, 1, 4, 2], 10)
    >>> print(packed.status, packed.objective, sorted(one.load for one in packed.bins))
    optimal 2.0 [9.0, 10.0]
    """
    parsed = Options.parse(options)
    clock = Clock(parsed.time_limit)
    if parsed != Options(**{name: getattr(parsed, name) for name in OPTIONS}):
        raise ValueError(f"pack takes only the options {', '.join(OPTIONS)}")
    with clock.compiling():
        from .solving import pack_order  # which imports numba
        from .sources import Reading, is_path, read_order
    reading = Reading(sheet, stock_sheet, rules, decimal, ignore_rest)
    order = read_order(sizes, capacities, reading, np.inf if goal == "balance" else None)
    items = Axis("items", len(order.sizes), order.item_names, keys_of(sizes))
    kinds = Axis("kinds of bin", len(order.capacities), order.kind_names, keys_of(capacities))
    changes: dict[str, Any] = {
        "kerf": float(one_for_each(kerf, "kerf", Axis("saws", 1))[0]),
        "is_balance": goal == "balance",
        "sources": [Path(given).resolve() for given in (sizes, capacities) if is_path(given)],
    }
    if quantities is not None:
        changes["quantities"] = one_for_each(quantities, "quantities", items, whole=True)
    if profits is not None:
        changes["profits"] = one_for_each(profits, "profits", items)
    if costs is not None:
        changes["costs"] = one_for_each(costs, "costs", kinds)
    if available is not None:
        changes["available"] = one_for_each(available, "available", kinds, whole=True, may_be_infinite=True)
    if apart is not None:
        changes["apart"] = [*order.apart, *sets_of(apart, items)]
    order = dataclasses.replace(order, **changes)
    _require_sense(order, goal)
    return pack_order(order, parsed, clock, Log.to(tee))


def _require_sense(order: Order, goal: str) -> None:
    if goal not in ("cost", "balance"):
        raise ValueError(f"goal must be 'cost' or 'balance', not {goal!r}")
    if order.kerf and order.sizes.shape[1] > 1:
        raise ValueError("a kerf needs one resource, the length")
    if order.is_balance and (order.available is None or np.isinf(order.available).any()):
        raise ValueError("goal='balance' needs the number of bins; give available= (--available)")
    if order.is_balance and (order.kerf or order.profits is not None or order.costs is not None):
        raise ValueError(
            "goal='balance' takes no kerf, costs or profits; leave them out, or ignore their columns"
        )
