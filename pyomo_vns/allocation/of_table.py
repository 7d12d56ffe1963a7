"""The allocation of a table, from its limits to the chosen rows."""

import functools
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..engine import blas
from ..engine.clock import Clock
from ..engine.driver import solve_job
from ..engine.log import Log
from ..model.numeric import EPSILON, EXACT_RANGE
from ..model.sources import Average, SourceTable
from ..options import Options, usable_cores
from ..plan import Plan
from ..reports.words import first_of
from ..result import Progress, Resource, Status
from ..tables.choices import Choices, stated_rules, sum_named
from ..tables.conditions import Is, tests_in
from ..tables.limits import Limit, averaged_heads, parse_limits
from ..tables.sums import Sum
from .conditions import settled_limits
from .csv_table import csv_frame, is_text_file
from .excerpts import Limits
from .layout import Layout, Scan, layout_of, part_of, refuse_rules, scan
from .part import Part, Prices
from .partitions import InMemory, OnDask, partitions_of
from .search import Allocation, Selection, added_up, load_kernels, totals_of


def allocate_table(table: Any, choices: Choices, options: Options, clock: Clock, log: Log) -> Plan:
    """Read, group, price, search and check."""
    load_kernels(clock, log)
    if is_text_file(table):
        table = csv_frame(Path(table), choices)
    with partitions_of(table, clock, options.threads or usable_cores()) as partitions:
        heads = partitions.heads
        profit = sum_named(str(choices.profit), heads, "profit")
        rules = stated_rules(choices.rules, heads)
        limits = [limit.under(rules) for limit in parse_limits(choices.limits, heads)]
        for limit in (limit for limit in limits if limit.counts_changes):
            raise limit.refusal("allocate takes no previous plan. For one, use read and solve")
        limits = settled_limits(partitions.each_frame, limits)
        scans = partitions.each_frame(
            functools.partial(_checked_scan, profit=profit, limits=limits, rules=rules)
        )
        if not (count := sum(one.rows for one in scans)) or not limits:
            raise ValueError(
                "allocate needs limits, such as limits=['cost <= 1000']" if count else "the table has no rows"
            )
        layout = layout_of(scans, profit, choices.sense or "max", limits)
        log.write(
            f"{clock.elapsed:8.2f}s {count} rows, {len(layout.rows)} limits"
            + f", grouped by {layout.group}" * bool(layout.group)
        )
        partitions.arrange(layout, count)
        keeper = _Keeper(partitions, layout, options, clock, log)
        search = Allocation(partitions.each_part, keeper.limits, keeper, options, clock, log, solve_job)
        with blas.on_one_thread(), clock.catching_ctrl_c():
            search.search()
        is_interrupted = keeper.status is Status.INTERRUPTED
        clock.resume()
        search.offer_empty_plan()
        status = Status.INTERRUPTED if is_interrupted else keeper.status or Status.ITERATION_LIMIT
        names = layout.names
        if keeper.selection is None:
            if status is Status.INTERRUPTED:
                raise KeyboardInterrupt
            clash = first_of(
                [
                    name
                    for name, unmet in zip(names, search.unmet, strict=True)
                    if unmet or not search.unmet.any()
                ]
            )
            raise ValueError(
                f"the limits cannot all be met: {clash}" if status is Status.INFEASIBLE
                else f"no plan that meets the limits was found ({status}); ease them, or raise time_limit"
            )  # fmt: skip
        chosen = partitions.chosen(keeper.selection)
    prices = dict(zip(names, (layout.sign * search.prices.by_row + 0.0).tolist(), strict=True))
    objective, bound = (
        layout.sign * value + 0.0 for value in (keeper.value, max(keeper.bound, keeper.value))
    )
    uses = keeper.resources(search.prices.by_row != 0)
    return Plan(
        chosen,
        objective,
        bound,
        status,
        uses,
        prices,
        clock.elapsed,
        functools.partial(_decide, layout, search.prices),
        partitions.schema,
        _headings_used(layout),
        count,
    )


def _headings_used(layout: Layout) -> SourceTable:
    """What the page of a plan needs to know of the goal and the limits."""
    limits = [row.limit for row in layout.rows]
    tests = (test for limit in limits for test in tests_in(limit.where))
    grouped = {test.head: bool(test.has_tags) for test in tests if isinstance(test, Is)}
    grouped |= {limit.per: bool(limit.per_tags) for limit in limits if limit.per}
    if layout.group and layout.has_few_groups:
        grouped[layout.group] = False
    no_items = np.zeros(0)
    return SourceTable(
        "",
        0,
        profit=layout.goal.name,
        name=layout.group,
        averages={
            place: Average(row.level, no_items, no_items)
            for place, row in enumerate(layout.rows)
            if row.limit.is_ratio
        },
        summed=tuple(
            dict.fromkeys([*layout.goal.heads, *(head for limit in limits for head in limit.summed)])
        ),
        grouped=tuple(grouped.items()),
        averaged=averaged_heads(layout.goal, limits),
        row_columns=tuple(limit.unit_column for limit in limits),
    )


def _checked_scan(frame: Any, profit: Sum, limits: Sequence[Limit], rules: Mapping[str, str]) -> Scan:
    refuse_rules(frame, profit, limits, rules)
    return scan(frame, profit, limits)


def _decide(layout: Layout, prices: Prices, frame: Any) -> Any:
    scan(frame, layout.goal, [row.limit._replace(per=None, where=None) for row in layout.rows])
    return frame[part_of(frame, 0, layout).choice(prices._replace(noise=0.0)).taken]


def _checked_sums(selection: Selection, part: Part) -> np.ndarray:
    """The `sums` of a solution, with each row's denominator. A group that it breaks makes them NaN."""
    taken = selection.taken(part)
    (starts, members, least, most) = part.groups
    counts = np.diff(np.append(0, np.cumsum(taken[members]))[starts])
    wholes = [
        part.bases[row][taken].sum() if row in part.bases else taken[items].sum()
        for row, (items, _) in enumerate(part.rows)
    ]
    sums = np.column_stack([part.sums(taken), [*wholes, taken.sum()]])
    return sums if ((least <= counts) & (counts <= most)).all() else sums * np.nan


class _Keeper:
    """Checks each solution in a pass of its own. A row of fractions may be off by the rounding of its sum."""

    def __init__(
        self, partitions: InMemory | OnDask, layout: Layout, options: Options, clock: Clock, log: Log
    ) -> None:
        self._partitions = partitions
        self._layout = layout
        self._options = options
        self._clock = clock
        self._log = log
        _, _, sizes, _, fractions = added_up(partitions.each_part(totals_of))
        if ((fractions == 0) & (sizes >= EXACT_RANGE)).any():
            raise ValueError(
                "the sums of a column can pass 2^53, where they are no longer exact; use larger units"
            )
        self._margins = (fractions[:-1] > 0) * 64 * EPSILON
        self.limits = Limits(layout.demands, layout.capacities, 2 * self._margins * sizes[:-1])
        self.value = -math.inf
        self.bound = math.inf
        self._sums = np.zeros(0)
        self.selection: Selection | None = None

    @property
    def status(self) -> Status | None:
        if self.bound <= self.value:
            return Status.INFEASIBLE if self.selection is None else Status.OPTIMAL
        value = None if self.selection is None else self.value
        return self._clock.reason_to_stop(self._options, objective=value, bound=self.bound)

    def offer(self, selection: Selection) -> bool:
        parts = np.array(self._partitions.each_part(functools.partial(_checked_sums, selection)))
        sums = np.apply_along_axis(math.fsum, 0, parts)
        loads = sums[:-1, 0]
        margins = self._margins * sums[:-1, 1]
        holds = bool(
            ((loads <= self.limits.capacities + margins) & (loads >= self.limits.demands - margins)).all()
            and np.isfinite(sums).all()
        )
        if holds and sums[-1, 0] > self.value:
            self.selection = selection
            self.value = float(sums[-1, 0])
            self._sums = sums
            self._report()
        return holds

    def tighten(self, bound: float) -> None:
        if bound < self.bound:
            self.bound = bound
            self._report()

    def resources(self, binding: np.ndarray) -> list[Resource]:
        """The use of each limit."""
        uses = []
        for at, row in enumerate(self._layout.rows):
            (load, _, whole) = self._sums[at].tolist()
            level = row.level * row.limit.is_ratio
            load = (level + load / whole if whole else 0.0) if row.limit.is_ratio else load
            bounds = float(self.limits.demands[at] + level), float(self.limits.capacities[at] + level)
            uses.append(Resource(self._layout.names[at], load, *bounds, bool(binding[at])))
        return uses

    def _report(self) -> None:
        sign = self._layout.sign
        objective = None if self.selection is None else sign * self.value
        self._log.progress(Progress(self._clock.elapsed, objective, sign * max(self.bound, self.value)), "")
