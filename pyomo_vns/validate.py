"""Holding the heuristic against HiGHS."""

import dataclasses
import math
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .engine.clock import Clock
from .io.render import number, percent, render, render_html
from .lp.reference import Reference, holds_exactly, solve_with_highs
from .model.rows import CONTINUOUS_ERROR
from .options import NON_NEGATIVE, Options, seed_list
from .plugin.extract import extract
from .presolve.objective import in_units
from .presolve.products import linearised
from .problem import Problem
from .result import Result, Status
from .solve import solve_on_clock

REPORT_FORMAT_VERSION = 1
_HEADER = ("instance", "optimum", "least gap", "mean gap", "deviation", "hits", "heuristic s", "HiGHS s")


@dataclass(frozen=True)
class ValidationReport:
    """Gaps are shares of the optimum. A run with no solution has an infinite gap.

    Where HiGHS proves no optimum, `optimum` is None and the true one is from `best` to `bound`. Then the
    gaps and hits are to `best`, and the `_at_most` gaps are to `bound`. Otherwise the two kinds are equal.
    """

    name: str
    optimum: float | None
    infeasible: bool
    best: float | None
    bound: float | None
    seeds: tuple[int, ...]
    objectives: tuple[float | None, ...]
    least_gap: float
    least_gap_at_most: float
    mean_gap: float
    mean_gap_at_most: float
    deviation: float
    hits: int
    heuristic_time: float  # the mean of a run
    highs_time: float
    faults: tuple[str, ...]  # infeasible answers, and claims that the other solver refutes
    unbounded: bool = False
    heuristic_used_highs: bool = False  # for LPs and subproblems, so the two solvers are not independent

    def to_dict(self) -> dict[str, Any]:
        """The report as JSON-ready data. A number that is not finite becomes None."""
        items = dataclasses.asdict(self).items()
        data = {key: None if isinstance(v, float) and not math.isfinite(v) else v for key, v in items}
        return {"version": REPORT_FORMAT_VERSION, **data}

    def summary(self) -> str:
        return report_table([self])

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return render_html([_HEADER, _cells(self), *([note] for note in _notes(self))])


def validate(
    model_or_problem: Any, *, seeds: int | Iterable[int] = 5, highs_time_limit: float = 60, **options: Any
) -> ValidationReport:
    """Run the heuristic with several seeds, and HiGHS with zero gap. A model's values are left as they were.

    `seeds` is the seeds, or their number, counted from the option `seed`. The options go to the heuristic.
    """
    limit = NON_NEGATIVE.check("highs_time_limit", highs_time_limit)
    parsed = Options.parse(options)
    seeds, tolerance = seed_list(seeds, parsed.seed), parsed.feasibility_tol
    problem = model_or_problem if isinstance(model_or_problem, Problem) else extract(model_or_problem).problem
    results = []
    for seed in seeds:
        own = dataclasses.replace(parsed, seed=seed, highs_assist=False)  # HiGHS cannot validate itself
        results.append(solve_on_clock(problem, own, Clock()))
        if results[-1].status is Status.INTERRUPTED:
            raise KeyboardInterrupt
    return compare(problem, results, solve_with_highs(problem, limit, tolerance), tolerance)


def compare(
    problem: Problem, results: Sequence[Result], reference: Reference, tolerance: float | None = None
) -> ValidationReport:
    sign = 1 if problem.sense == "max" else -1
    checked = [result.x is not None and holds_exactly(problem, result.x, tolerance) for result in results]
    objectives = [result.objective if ok else None for result, ok in zip(results, checked, strict=True)]
    found = [value for value in (*objectives, reference.objective) if value is not None]
    best = max(found, key=lambda value: sign * value, default=None)
    linear = linearised(problem).problem
    units = in_units(linear, np.arange(linear.n), 1.0)
    noise = units.unit / 2 if units.whole else 1e-13 * float(abs(linear.profits).sum())
    if problem.profits[~problem.integer].any():
        amounts = np.max([np.ones(problem.n), *(np.abs(r.x) for r in results if r.x is not None)], axis=0)
        noise = CONTINUOUS_ERROR * float(np.abs(problem.profits) @ amounts)

    def beaten(claim: float | None) -> bool:
        return best is not None and (claim is None or sign * (best - claim) > noise)

    faults = []
    for result, ok in zip(results, checked, strict=True):
        if result.x is not None and not ok:
            faults.append(f"seed {result.seed}: the solution is not feasible")
        elif reference.unbounded or result.status is Status.UNBOUNDED:
            claimed = result.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
            if claimed and reference.finished and reference.unbounded != (result.status is Status.UNBOUNDED):
                faults.append(f"seed {result.seed}: the solvers disagree on whether it is unbounded")
        elif beaten(result.bound):
            faults.append(f"seed {result.seed}: a solution of {number(best)} refutes the bound or the status")
    bound, infeasible = reference.bound, reference.infeasible and best is None
    if (reference.infeasible or bound is not None) and beaten(bound):
        bound = None
        faults += ["HiGHS: a checked solution refutes its bound or its status"] * reference.finished
    proven = best is not None and bound is not None and sign * (bound - best) <= noise

    def gaps_to(goal: float | None) -> list[float]:
        if infeasible or reference.unbounded:
            return [0.0] * len(results)
        shortfalls = [math.inf if goal is None or v is None else sign * (goal - v) for v in objectives]
        return [0.0 if short <= noise else short / abs(goal) if goal else math.inf for short in shortfalls]

    gaps, widest = gaps_to(best), gaps_to(bound)
    return ValidationReport(
        name=problem.name,
        optimum=best if proven else None,
        infeasible=infeasible,
        best=best,
        bound=bound,
        seeds=tuple(result.seed for result in results),
        objectives=tuple(objectives),
        least_gap=min(gaps),
        least_gap_at_most=min(widest),
        mean_gap=statistics.fmean(gaps),
        mean_gap_at_most=statistics.fmean(widest),
        deviation=statistics.pstdev(gaps) if max(gaps) < math.inf else math.inf,
        hits=gaps.count(0),
        heuristic_time=statistics.fmean(result.runtime for result in results),
        highs_time=reference.seconds,
        faults=tuple(faults),
        unbounded=reference.unbounded,
        heuristic_used_highs=any({"HiGHS", "decomposition"} & {r.found_by, r.bound_by} for r in results),
    )


def report_table(reports: Sequence[ValidationReport], style: str = "text") -> str:
    table = render(_HEADER, [_cells(report) for report in reports], style)
    notes = [] if style == "csv" else [note for report in reports for note in _notes(report)]
    return "\n\n".join([table, "\n".join(notes)]) if notes else table


def _cells(report: ValidationReport) -> list[str]:
    if report.optimum is not None or report.infeasible or report.unbounded:
        optimum = (
            "infeasible" if report.infeasible else "unbounded" if report.unbounded else number(report.optimum)
        )
        gaps = [percent(report.least_gap), percent(report.mean_gap)]
    else:
        optimum = f"{number(report.best)} to {number(report.bound)}"
        pairs = ((report.least_gap, report.least_gap_at_most), (report.mean_gap, report.mean_gap_at_most))
        gaps = [f"{percent(low)} to {percent(high)}" for low, high in pairs]
    hits = f"{report.hits}/{len(report.seeds)}"
    times = [f"{report.heuristic_time:.3f}", f"{report.highs_time:.3f}"]
    return [report.name or "problem", optimum, *gaps, percent(report.deviation), hits, *times]


def _notes(report: ValidationReport) -> list[str]:
    notes = [f"FAULT, {fault}" for fault in report.faults]
    if report.heuristic_used_highs:
        notes.append("this model needs HiGHS inside the heuristic too, so the check is not independent")
    if report.optimum is None and not (report.infeasible or report.unbounded):
        notes.append(
            "HiGHS reached its limit or its tolerances without a proof, "
            "so the gaps are intervals; hits are of the best found"
        )
    return [f"{report.name or 'problem'}: {note}." for note in notes]
