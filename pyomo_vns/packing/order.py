"""What a user of `pack` asks for, in their own numbers, and the instance that it comes to."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..io.printing import number
from ..io.text import MAX_ITEMS
from ..model.numeric import as_typed, exact_floats, is_whole
from ..tables.words import advice
from .balance import Balance
from .instance import Instance
from .units import Objective, whole_losses, whole_room, whole_sizes

MAX_CELLS = 50_000_000  # items times kinds
MAX_APART = 100_000  # items, since each pair of them takes a bit
MAX_PAIRS = 50_000_000


@dataclass(frozen=True, eq=False)
class Order:
    """The items and the stock. A name or a number that the user has not given is None."""

    sizes: np.ndarray  # by item and resource
    capacities: np.ndarray  # by kind and resource
    quantities: np.ndarray | None = None
    profits: np.ndarray | None = None
    costs: np.ndarray | None = None
    available: np.ndarray | None = None
    apart: Sequence[Sequence[int]] = ()
    foes: Sequence[tuple[int, int]] = ()  # items that share no bin, though the units of one may
    allowed: np.ndarray | None = None  # by kind and item
    item_names: Sequence[str] | None = None
    kind_names: Sequence[str] | None = None
    resource_names: Sequence[str] | None = None
    reading: Sequence[str] = ()  # how its tables were read
    sources: Sequence[Path] = ()
    kerf: float = 0.0
    is_balance: bool = False

    def item(self, index: int) -> str:
        """An item, for a message."""
        sizes = ", ".join(map(number, self.sizes[index].tolist()))
        return f"item {repr(self.item_names[index]) if self.item_names else index} of size {sizes}"

    @property
    def units(self) -> np.ndarray:
        """The quantity of each item."""
        return (
            np.ones(len(self.sizes), np.int64)
            if self.quantities is None
            else np.minimum(self.quantities, MAX_ITEMS + 1).astype(np.int64)
        )


def numbers(given: Any, what: str, *, may_be_infinite: bool = False, whole: bool = False) -> np.ndarray:
    """An argument as an array of floats, none of which is negative or missing."""
    if isinstance(given, Mapping):
        given = list(given.values())
    elif isinstance(given, Iterable) and not hasattr(given, "__len__"):
        given = list(given)
    if getattr(given, "dtype", None) in (np.float32, np.float16):
        given = np.asarray(given).astype(str).astype(float)  # by its digits, or 0.1 would become 0.100000001
    values = exact_floats(given, what)
    is_valid = (values >= 0) & (np.isfinite(values) | may_be_infinite) & (is_whole(values) | (not whole))
    if not is_valid.all():
        place = np.argwhere(~is_valid)[0].tolist() if values.ndim else []
        kind = "a whole number" if whole else "a number"
        raise ValueError(f"{what}{place or ''} must be {kind}, 0 or more, but is {values[tuple(place)]:.15g}")
    return values


class Axis(NamedTuple):
    """The items or the kinds of bin, as other arguments may refer to them."""

    what: str
    count: int  # type: ignore[assignment]  # it hides a method of tuples, which nobody needs here
    names: Sequence[str] | None = None
    keys: list[Any] | None = None  # of the dict, or the index of the Series or DataFrame, that gave them


def keys_of(given: Any) -> list[Any] | None:
    """The keys of a dict, or the index of a Series or a DataFrame."""
    if isinstance(given, Mapping):
        return list(given)
    return list(given.index) if hasattr(given, "loc") else None


def one_for_each(given: Any, what: str, axis: Axis, **kind: bool) -> np.ndarray:
    """An argument with a number for each item or kind, or one for all."""
    values = numbers(given, what, **kind)
    if values.ndim and (keys := keys_of(given)) is not None:
        values = values[_places(keys, isinstance(given, Mapping), what, axis)]
    if values.ndim and values.shape != (axis.count,):
        raise ValueError(
            f"{what} must be one number, or one for each of the {axis.count} {axis.what},"
            f" but has shape {values.shape}"
        )
    return np.broadcast_to(values, axis.count)


def _places(keys: list[Any], is_dict: bool, what: str, axis: Axis) -> list[int]:
    """For each of the axis, its place among some keys. A Series beside a plain list keeps its order."""
    places = {str(key): place for place, key in enumerate(keys)}
    is_numbered = not is_dict and not any(isinstance(key, str) for key in keys)
    if keys == axis.keys or (not is_dict and axis.keys is None and (is_numbered or axis.names is None)):
        return list(range(len(keys)))
    for labels in (axis.keys or (), axis.names or range(axis.count)):
        if len(keys) == len(places) == axis.count and set(map(str, labels)) == set(places):
            return [places[str(label)] for label in labels]
    if is_numbered and keys == list(range(len(keys))):
        return keys
    raise ValueError(f"{what} must have a number for each name of the {axis.what}, and no other")


def order_of_arrays(sizes: Any, capacities: Any) -> Order:
    """The order with these sizes and capacities. A mapping or a labelled Series gives names too."""
    table = numbers(sizes, "sizes")
    if table.ndim not in (1, 2) or (table.ndim == 2 and not table.shape[1]):
        raise ValueError("sizes must have a number, or a row of numbers, for each item")
    if table.ndim == 2 and isinstance(sizes, Mapping) and np.isscalar(capacities):
        raise ValueError(
            "a dict of lists may hold columns or items; pass a DataFrame for columns,"
            " or else a capacity for each resource"
        )
    table = table[:, None] if table.ndim == 1 else table
    rooms = rooms_of(capacities, table.shape[1])
    kind_names = (
        _labels(capacities)
        if table.shape[1] == 1 or np.ndim(numbers(capacities, "capacities", may_be_infinite=True)) > 1
        else None
    )
    return Order(table, rooms, item_names=_labels(sizes), kind_names=kind_names)


def rooms_of(capacities: Any, resources: int) -> np.ndarray:
    """Capacities by kind and resource."""
    if capacities is None:
        raise ValueError("give the capacities of the bins (--capacity), or a table of the stock")
    rooms = numbers(capacities, "capacities", may_be_infinite=True)
    rooms = np.full((1, resources), rooms) if not rooms.ndim else rooms
    rooms = rooms.reshape((-1, 1) if resources == 1 else (1, -1)) if rooms.ndim == 1 else rooms
    if rooms.ndim != 2 or rooms.shape[1] != resources or not len(rooms):
        raise ValueError(
            f"capacities must have as many numbers for each kind of bin as sizes has for an item, {resources}"
        )
    return rooms


def _labels(given: Any) -> list[str] | None:
    labels = keys_of(given)
    return (
        list(map(str, labels))
        if labels and (isinstance(given, Mapping) or isinstance(labels[0], str))
        else None
    )


def sets_of(apart: Any, items: Axis) -> list[list[int]]:
    """Sets of items, which are given by name, by key or by index."""
    places: dict[Any, list[int]] = {}
    for index, name in enumerate(items.names or ()):
        places.setdefault(name, []).append(index)
    keys = [key for key in items.keys or () if not isinstance(key, str)]
    for index, key in enumerate(keys or range(items.count)):
        places.setdefault(key, []).append(index)

    def indices(item: Any) -> list[int]:
        if isinstance(item, Hashable) and places.get(str(item), places.get(item)) != places.get(item):
            raise ValueError(f"apart has {item!r}, which may be a name or an index; write a name as '{item}'")
        if isinstance(item, bool | float) or not isinstance(item, Hashable) or item not in places:
            known = list(items.names or map(str, keys)) or [f"0 to {items.count - 1}"]
            raise ValueError(
                f"apart names no item with {item!r}; {advice(str(item), known, 'the items are')}"
            )
        return places[item]

    sets = list(apart) if isinstance(apart, Iterable) else [apart]
    if any(isinstance(one, str) or not isinstance(one, Iterable) for one in sets):
        raise ValueError("apart must be a list of sets of items, such as [[0, 1, 2], [3, 4]]")
    return [[index for item in one for index in indices(item)] for one in sets]


def instance_of(order: Order) -> tuple[Instance, Objective]:
    """An order in whole numbers. Each piece and each bin grows by a kerf: n pieces need n - 1 cuts."""
    most = order.units
    count = len(most)
    kinds = len(order.capacities)
    if most.sum(dtype=float) > MAX_ITEMS or count * kinds > MAX_CELLS:
        raise ValueError(
            f"the limits are {MAX_ITEMS:,} units, and {MAX_CELLS:,} for the items times the kinds of bin"
        )
    columns, units = zip(
        *(whole_sizes(_plus(column, order.kerf), most) for column in order.sizes.T), strict=True
    )
    sizes = np.column_stack(columns)
    available = np.minimum(most.sum(), np.full(kinds, np.inf) if order.available is None else order.available)
    is_optional = order.profits is not None
    costs = np.full(kinds, float(not is_optional)) if order.costs is None else order.costs
    profits = np.zeros(count) if order.profits is None else order.profits
    losses, unit, is_exact = whole_losses(np.append(costs, profits), np.append(available, most))
    foes, is_apart = _foes(order.apart, order.foes, count)
    instance = Instance(
        sizes=sizes,
        least=most * (not is_optional),
        most=most * (profits > 0) if is_optional else most,
        profits=losses[kinds:],
        capacities=whole_room(_plus(order.capacities, order.kerf), np.array(units), most @ sizes),
        costs=losses[:kinds],
        available=available.astype(np.int64),
        limits=np.where(is_apart, 1, most)
        * (np.ones((kinds, 1), bool) if order.allowed is None else order.allowed),
        foes=foes,
        is_whole=is_exact,
    )
    if order.is_balance:
        rates = np.zeros(order.capacities.shape)
        rates[:, 0] = 1
        return instance.but(balance=Balance(1, 0 * rates, rates, 0.0, True), is_whole=True), Objective(
            0.0, units[0]
        )
    return instance, Objective(unit * float(instance.profits @ most), -unit) if is_optional else Objective(
        0.0, unit
    )


def _plus(values: np.ndarray, kerf: float) -> np.ndarray:
    """Some numbers with the kerf added as decimals, so that 0.1 and 0.2 make 0.3."""
    if not kerf:
        return values
    distinct, places = np.unique(values, return_inverse=True)
    sums = [
        float(as_typed(value) + as_typed(kerf)) if value < np.inf else value for value in distinct.tolist()
    ]
    return np.array(sums)[places].reshape(values.shape)


def _foes(
    apart: Sequence[Sequence[int]], foes: Sequence[tuple[int, int]], count: int
) -> tuple[sparse.csr_array, np.ndarray]:
    """The pairs of different items that share no bin, and the items whose own units share none."""
    sets = [*apart, *foes]
    lengths = np.array([len(one) for one in sets], np.int64)
    items = np.array([item for one in sets for item in one], np.int64)
    is_apart = np.bincount(items[: len(items) - 2 * len(foes)], minlength=count) > 0
    if len(np.unique(items)) > MAX_APART or lengths @ lengths > MAX_PAIRS:
        raise ValueError(f"apart may name at most {MAX_APART:,} items, in at most {MAX_PAIRS:,} pairs")
    members = sparse.csr_array(
        (np.ones(len(items), bool), items, np.append(0, np.cumsum(lengths))), (len(sets), count)
    )
    pairs = (members.T @ members).tocoo()
    differ = pairs.row != pairs.col
    return sparse.csr_array(
        (pairs.data[differ], (pairs.row[differ], pairs.col[differ])), (count, count)
    ), is_apart
