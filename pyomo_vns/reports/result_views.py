"""A `Result` in words: its summary, its sheets and its page. That class is in a layer above this one."""

from typing import Any

from ..io.printing import number, percent
from .page import READING, page, section, sentences
from .report import solution_sections
from .solution_writer import item_table
from .summary import (
    NAMES_SHOWN,
    Table,
    account_of,
    difference,
    first_of,
    resource_count,
    selection,
    some_of,
    use_of,
)

MAX_CELL_LENGTH = 32_000  # Excel's limit is 32,767 characters


def sheets_of(result: Any) -> list[Table]:
    """The sheets of the workbook of a result that has a solution."""
    uses = [
        (name, load, demand, capacity, capacity - load, binding)
        for name, load, demand, capacity, binding in result.resources[: resource_count(result.problem)]
    ]
    return [
        item_table(result.problem, result.x),
        Table("Resources", ("resource", "used", "minimum", "capacity", "left", "binding"), uses),
        Table("Summary", ("fact", "text"), facts_of(result)),
        *_further_tables(result),
    ]


def _further_tables(result: Any) -> list[Table]:
    """The alternatives and the reasons, where there are any."""
    listed = [
        (
            rank,
            one.objective,
            difference(result.problem, result.x, one.x),
            ", ".join(map(str, one.selected))[:MAX_CELL_LENGTH],
        )
        for rank, one in enumerate(result.alternatives if result._runners_up else (), 1)
    ]
    tables = [Table("Alternatives", ("rank", "objective", "changes", "selected"), listed)] * bool(listed)
    return tables + ([] if result._explanation is None else result._explanation._tables())


def page_of(result: Any) -> str:
    """The report, as a page of HTML."""
    problem, further = result.problem, _further_tables(result)
    facts = [
        fact for fact in facts_of(result) if fact[0].strip().isalpha() and fact[0] not in ("use", "table")
    ]
    if result.x is None:
        lead, sections = f"There is no plan: the status is {result.status}.", list(map(section, further))
    else:
        goal = (problem._table and problem._table.profit) or "objective"
        proof = f"The best possible is within {percent(result.gap, 2)} of it."
        total = f"a total {goal} of {number(result.objective)}"
        lead = f"Choose {len(result.selected)} of {len(result.x)} items, for {total}. "
        lead += (
            "No plan is better." if result.objective == result.bound and result.status == "optimal" else proof
        )
        sections = solution_sections(problem, result.x, result.resources[: resource_count(problem)], further)
    return page(
        problem.name or "Plan",
        lead,
        [
            *sentences(READING, account_of(problem)),
            *sections,
            section(Table("Summary", ("fact", "text"), facts)),
        ],
    )


def facts_of(result: Any) -> list[tuple[str, str]]:
    """The lines of the summary, each as a label and a text."""
    problem = result.problem
    facts = [("" if place else "table", sentence) for place, sentence in enumerate(account_of(problem))]
    facts += [("problem", problem.name)] if problem.name else []
    facts.append(("status", result.status.value))
    if result._conflict:
        facts.append(("conflict", first_of(result._conflict)))
    if result.bound is not None:
        facts.append(("objective", "no solution found" if result.x is None else number(result.objective)))
        facts.append(("bound", number(result.bound)))
    if result.x is not None:
        resources = result.resources[: resource_count(problem)]
        facts.append(("gap", percent(result.gap)))
        if result._goals:
            facts.append(("goals", ", ".join(f"{name} {number(value)}" for name, value in result._goals)))
        facts.append(("selected", some_of(selection(problem, result.x), len(result.x))))
        facts.append(("binding", some_of([row.name for row in resources if row.binding], len(resources))))
        shown = resources if len(resources) <= NAMES_SHOWN else [row for row in resources if row.binding]
        for place, row in enumerate(shown[:NAMES_SHOWN]):
            facts.append(("" if place else "use", f"{row.name}: {use_of(*row[1:4])}"))
    if result._ranked is not None:
        count, proven = len(result.alternatives), "proven" if result._ranked else "not proven"
        facts.append(("solutions", f"{count}, {proven} to be the {count} best"))
        for rank, other in enumerate(result.alternatives[1:], 2):
            facts.append(
                (f"  {rank}", f"{number(other.objective)}: {difference(problem, result.x, other.x)}")
            )
    return [*facts, ("time", f"{result.runtime:.3f} s")]
