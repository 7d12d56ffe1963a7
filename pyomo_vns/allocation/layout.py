"""How the limits on a table become groups and long rows. Each function takes one pandas partition."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..io.table.amounts import amount, bare
from ..io.table.grid import as_text
from ..io.table.limits import Limit, tighten
from ..model.numeric import above_level
from .groups import Groups
from .params import PARAMS
from .part import Part

MAX_HINTS = 1000  # values of a partition, among which the nearest to a wrong one is looked for
MAX_COUNT = 2.0**30


class Scan(NamedTuple):
    """What a first pass finds in the columns that the limits mention."""

    rows: int
    # By limit, and each by its key: the values after `per` among its rows, or None if they are many,
    parts: list[dict[str, str] | None]
    conditions: list[dict[str, str]]  # and some of those after `where`, with its own if that occurs


class LongRow(NamedTuple):
    """One row of a limit."""

    limit: Limit
    part: str | None  # the value of the column after `per`
    level: float

    @property
    def name(self) -> str:
        """Its name, as for any table."""
        return self.limit.name(self.part)


class Layout(NamedTuple):
    """All that it takes to turn a partition into a `Part`."""

    profit: str
    sign: int
    group: str | None  # the column whose values are the groups
    least: int
    most: int
    rows: list[LongRow]
    demands: np.ndarray
    capacities: np.ndarray


def scan(frame: Any, profit: str, limits: Sequence[Limit]) -> Scan:
    """Check that no value is missing, and list the values that rows are made for."""
    for head in dict.fromkeys([profit, *(head for limit in limits for head in limit.columns)]):
        if missing := int(frame[head].isna().sum()):
            raise ValueError(f"the column {head!r} has missing values, {missing} or more; fill or drop them")
    for head in dict.fromkeys([profit, *(limit.column for limit in limits if limit.column)]):
        if not np.isfinite(_numbers(frame, head)).all():
            raise ValueError(f"the column {head!r} has a value that is not a finite number")
    found = Scan(len(frame), [], [])
    for limit in limits:
        rows: Any = slice(None)
        known: dict[str, str] = {}
        if limit.where is not None:
            codes, keys = _coded(frame, limit.where)
            rows, known = (
                (keys == limit.value.casefold())[codes],
                _by_key(frame[limit.where].unique()[:MAX_HINTS]),
            )
            known |= {limit.value.casefold(): limit.value} if np.any(rows) else {}
        values = () if limit.per is None else frame[limit.per][rows].unique()
        found.parts.append(None if len(values) > PARAMS.max_rows else _by_key(values))
        found.conditions.append(known)
    return found


def layout_of(scans: Sequence[Scan], profit: str, sense: str, limits: Sequence[Limit]) -> Layout:
    """The groups and the long rows for some limits."""
    parts = [_merged(found) for found in zip(*(one.parts for one in scans), strict=True)]
    group = _group_column(limits, parts, sum(one.rows for one in scans))
    counts, rows, bounds = [0.0, 1.0 if group is None else MAX_COUNT], list[LongRow](), list[list[float]]()
    for at, (limit, values) in enumerate(zip(limits, parts, strict=True)):
        level, known = _level(limit), _merged([one.conditions[at] for one in scans]) or {}
        if _counts_per(limit) and limit.per == group:
            tighten(counts, limit.sign, level)
            continue
        if limit.where is not None and limit.value.casefold() not in known:
            raise limit.no_such_value(known.values())
        if values is None or len(rows) + len(values) > 2 * PARAMS.max_rows:
            raise limit.refusal(
                "it makes too many rows. allocate takes a plain count per value of one column, and about "
                "a hundred other limits. For more, use read and solve"
            )
        for part in values.values() if limit.per else [None]:
            row, names = LongRow(limit, part, level), [other.name for other in rows]
            if is_new := limit.average or row.name not in names:
                rows.append(row)
                bounds.append([-np.inf, np.inf])
            tighten(
                bounds[-1 if is_new else names.index(row.name)], limit.sign, 0.0 if limit.average else level
            )
    least, most = math.ceil(counts[0]), math.floor(counts[1])
    crossed = [row.name for row, (low, high) in zip(rows, bounds, strict=True) if low > high]
    if crossed := crossed + [f"count per {group}"] * (least > most):
        raise ValueError(f"the limits cannot all be met: {crossed[0]} has its minimum above its maximum")
    demands, capacities = np.reshape(bounds, (-1, 2)).T
    return Layout(profit, 1 if sense == "max" else -1, group, least, most, rows, demands, capacities)


def _group_column(limits: Sequence[Limit], parts: Sequence[dict[str, str] | None], rows: int) -> str | None:
    """The column with the most values, among those with a count per value of 1 or with few rows for each."""
    suited = {
        limit.per: size
        for limit, size in zip(
            limits, (np.inf if values is None else len(values) for values in parts), strict=True
        )
        if _counts_per(limit) and (size**2 > rows or (limit.sign != ">=" and _level(limit) == 1))
    }
    return max(suited, key=suited.__getitem__, default=None)


def _counts_per(limit: Limit) -> bool:
    return limit.per is not None and limit.column is None and limit.where is None


def _merged(parts: Sequence[dict[str, str] | None]) -> dict[str, str] | None:
    return None if None in parts else dict(sorted(pair for part in parts for pair in (part or {}).items()))


def _coded(frame: Any, head: str) -> tuple[np.ndarray, np.ndarray]:
    """A code for each row, and the key of each code."""
    codes, found = frame[head].factorize()
    return codes, np.array([as_text(value).strip().casefold() for value in found], object)


def part_of(frame: Any, number: int, layout: Layout) -> Part:
    """The part for a partition that holds its groups whole. Its items are the partition's rows, in order."""
    count, keys, numbers = len(frame), dict[Any, Any](), dict[str, np.ndarray]()
    for limit in (row.limit for row in layout.rows):
        for head in {head for head in (limit.per, limit.where) if head is not None} - keys.keys():
            keys[head] = _coded(frame, head)
        if limit.column is not None and limit.column not in numbers:
            numbers[limit.column] = _numbers(frame, limit.column)
    everything, rows = np.arange(count, dtype=np.int32), []
    for limit, part, level in layout.rows:
        items = everything
        for column, value in ((limit.where, limit.value), (limit.per, part)):
            if column is not None and value is not None:
                items = items[(keys[column][1] == value.casefold())[keys[column][0][items]]]
        weights = np.ones(len(items)) if limit.column is None else numbers[limit.column][items]
        rows.append((items, above_level(weights, level) if limit.average else weights))
    codes, found = (everything, everything) if layout.group is None else frame[layout.group].factorize()
    lengths = np.bincount(codes, minlength=len(found))
    if (lengths < layout.least).any():
        raise ValueError(
            f"{layout.group} {found[lengths.argmin()]} has fewer than the {layout.least} rows that it needs"
        )
    if (
        lengths.max(initial=0) > PARAMS.max_group
        or min(lengths.max(initial=0), layout.most) > PARAMS.max_taken
    ):
        raise ValueError(
            f"{layout.group} {found[lengths.argmax()]} has {lengths.max()} rows. allocate takes up to "
            f"{PARAMS.max_taken} of at most {PARAMS.max_group} for each. For more, use read and solve"
        )
    groups = (
        np.append(0, np.cumsum(lengths)),
        np.argsort(codes, kind="stable"),
        np.full(len(found), layout.least),
        np.minimum(lengths, layout.most),
    )
    return Part(
        number,
        layout.sign * _numbers(frame, layout.profit),
        rows,
        Groups(*(array.astype(np.int32) for array in groups)),
    )


def _by_key(values: Any) -> dict[str, str]:
    return {(text := as_text(value).strip()).casefold(): text for value in values}


def _numbers(frame: Any, head: str) -> np.ndarray:
    try:
        if frame[head].dtype.kind in "mM":
            raise TypeError
        if frame[head].dtype == np.float32:  # in which 0.1 is 0.100000001
            wide = frame[head].to_numpy(float)
            scales = 10.0 ** np.clip(6 - np.floor(np.log10(np.where(wide != 0, np.abs(wide), 1))), 0, 22)
            return np.where(
                (short := np.rint(wide * scales) / scales).astype(np.float32) == wide, short, wide
            )
        return np.array(frame[head].to_numpy(float))
    except (TypeError, ValueError):
        raise ValueError(f"the column {head!r} must hold numbers, and not {frame[head].dtype}") from None


def _level(limit: Limit) -> float:
    if (level := amount(limit.number, ".")) is None or (bare(limit.number)[1] and not limit.average):
        raise limit.refusal(f"the limit must be a plain number, not {limit.number!r}")
    return level
