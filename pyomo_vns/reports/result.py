"""The document of a result."""

import functools

from ..io.printing import number, percent
from ..problem import account_of
from .changes import difference
from .comparison import comparison_facts
from .document import Document, Fact, Table, labelled, summary_table
from .pages.result import result_page
from .reasons import reason_tables
from .solution import item_table, solution_facts
from .solved import Solved
from .words import first_of, limits_among

MAX_CELL_LENGTH = 32_000  # Excel's limit is 32,767 characters


def result_document(result: Solved) -> Document:
    """All that a result has to tell."""
    return Document(
        reading=_reading(result),
        facts=_facts(result),
        shown=[],
        data=result.to_dict,
        sheets=functools.partial(_sheets, result),
        page=functools.partial(result_page, result),
    )


def _reading(result: Solved) -> list[str]:
    return account_of(result.problem, has_other_goals=bool(result._goals))


def _facts(result: Solved, is_full: bool = False) -> list[Fact]:
    problem = result.problem
    facts = [("problem", problem.name)] if problem.name else []
    facts.append(("status", str(result.status)))
    if conflict := result._conflict if result.explanation is None else result.explanation.conflict:
        facts.append(("conflict", first_of(conflict)))
    if result.bound is not None:
        facts.append(("objective", "no solution found" if result.x is None else number(result.objective)))
        facts.append(("bound", number(result.bound)))
    if result.x is not None:
        facts.append(("gap", percent(result.gap)))
        if result._goals:
            facts.append(("goals", ", ".join(f"{name} {number(value)}" for name, value in result._goals)))
        facts += solution_facts(problem, result.x, limits_among(problem, result.resources))
    if (comparison := result.comparison) is not None:
        facts += comparison_facts(comparison, is_full)
    if result._ranked is not None:
        facts += _alternative_facts(result)
    return [*facts, ("time", f"{result.runtime:.3f} s")]


def _alternative_facts(result: Solved) -> list[Fact]:
    count = len(result.alternatives)
    facts = [("solutions", f"{count}, {'proven' if result._ranked else 'not proven'} to be the {count} best")]
    for rank, other in enumerate(result.alternatives[1:], 2):
        changes = difference(result.problem, result.x, other.x)
        facts.append((f"  {rank}", f"{number(other.objective)}: {changes}"))
    return facts


def _sheets(result: Solved) -> list[Table]:
    assert result.x is not None
    problem = result.problem
    uses = [
        (name, load, demand, capacity, capacity - load, binding)
        for name, load, demand, capacity, binding in limits_among(problem, result.resources)
    ]
    sheets = [
        item_table(problem, result.x),
        Table("Resources", ("resource", "used", "minimum", "capacity", "left", "binding"), uses),
        summary_table([*labelled("table", _reading(result)), *_facts(result, is_full=True)]),
    ]
    if len(result.alternatives) > 1:
        sheets.append(_alternatives(result))
    if result.explanation is not None:
        sheets += reason_tables(result.explanation)
    return sheets


def _alternatives(result: Solved) -> Table:
    rows = [
        (
            rank,
            one.objective,
            difference(result.problem, result.x, one.x),
            ", ".join(map(str, one.selected))[:MAX_CELL_LENGTH],
        )
        for rank, one in enumerate(result.alternatives, 1)
    ]
    return Table("Alternatives", ("rank", "objective", "changes", "selected"), rows)
