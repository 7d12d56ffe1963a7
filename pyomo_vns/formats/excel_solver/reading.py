"""The problem of a stored model, with the sentences that say how it was read."""

import decimal
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...io.printing import number, warn
from ...io.text import fault
from ...model.sources import EarlierPlan, SourceTable, SourceWorkbook
from ...problem import Problem
from .book import Book
from .build import Builder
from .linear import DIGITS
from .model import StoredModel
from .places import Cell, Refusal

LISTED = 12  # ranges or constraints in one sentence
_OTHER_WAY = "To read an item table instead, give profit= (--profit)"


def model_problem(path: Path, data: bytes, scope: str | None, name: str, remarks: Sequence[str]) -> Problem:
    """The model in the names of the sheet `scope`, or with None in those of the workbook."""
    with decimal.localcontext(decimal.Context(DIGITS)):
        try:
            book = Book(data)
        except MemoryError:
            raise
        except Exception as error:  # a damaged file can fail anywhere in a library
            raise fault(path, None, f"expected a workbook ({error})") from None
        try:
            model = StoredModel(book, scope)
            builder = Builder(book, model)
            problem = builder.problem(name)
        except (Refusal, ValueError) as error:
            raise fault(path, None, f"in the Solver model, {error}. {_OTHER_WAY}") from None
    doubts = _doubts(builder, problem)
    for doubt in doubts:
        warn(doubt)
    sentences = [*_sentences(builder), *doubts, *remarks]
    account = "\n".join(" ".join(sentence.split()) for sentence in sentences)
    goal = model.objective and builder.label_of(model.objective).short
    problem._table = SourceTable(account, 0, profit=goal or None)
    problem._workbook = SourceWorkbook(
        data, tuple((cell.sheet, cell.row, cell.column) for cell in model.decisions)
    )
    saved = [book.values.get(cell) for cell in model.decisions]
    if any(isinstance(value, decimal.Decimal) for value in saved):
        x = np.array([float(value) if isinstance(value, decimal.Decimal) else 0.0 for value in saved])
        # Solver leaves a whole number as 0.9999999997, and so would seem to have broken its own model.
        is_whole = problem.integer & np.isclose(x, x.round(), rtol=0, atol=1e-6)
        x = np.where(is_whole, x.round() + 0.0, x)
        if x.any() or problem.is_feasible(x):  # or else the zeros only wait for an answer
            problem._earlier = EarlierPlan("the answer saved in the sheet", x)
    return problem


def _sentences(builder: Builder) -> list[str]:
    model = builder.model
    count = len(model.decisions)
    decisions = "one decision" if count == 1 else f"{count:,} decisions"
    areas = _listed([area.address(model.sheet) for area in model.areas])
    sentences = [
        f"The Solver model of the sheet {model.sheet!r} has {decisions}, in {areas}.",
        _goal(builder),
    ]
    if model.constraints:
        sentences.append(f"Its constraints are {_listed([line.text for line in model.constraints])}.")
    if builder.rearranged:
        cells = _listed([area.address(model.sheet) for area in dict.fromkeys(builder.rearranged)])
        sentences.append(
            f"For {cells}, use and limit are not the sheet's numbers: "
            "all decisions count as use, and all constants as the limit."
        )
    if builder.without_floor.any():
        least = "is at least 0" if model.is_non_negative else "may be negative"
        sentences.append(f"A decision with no lower bound of its own {least}.")
    return sentences


def _goal(builder: Builder) -> str:
    model = builder.model
    if model.objective is None:
        return "It has no objective, so any plan that meets the constraints will do."
    label = builder.label_of(model.objective).short
    cell = model.objective.address(model.sheet) + (f" ({label})" if label else "")
    if model.target is not None:
        return f"It asks for any plan in which {cell} is {number(float(model.target))}."
    return f"It {'minimises' if model.goal == 'min' else 'maximises'} {cell}."


def _doubts(builder: Builder, problem: Problem) -> list[str]:
    """Where the answer may not be what the user expects."""
    model = builder.model
    calculation = builder.calculation
    doubts = []
    if model.ignores_integers and problem.integer.any():
        doubts.append("Solver's option to ignore integer constraints is on, but they are kept here.")
    if model.goal in ("max", "min") and not problem.profits.any() and problem.pair_profits is None:
        doubts.append("The objective depends on no decision, so all plans are equally good.")
    if outdated := sorted(step for step in calculation.outdated if isinstance(step, Cell)):
        cells = _listed([cell.address(model.sheet) for cell in outdated])
        doubts.append(f"The stored values of {cells} are out of date, so their formulas are used.")
    if calculation.unchecked:
        cells = _listed([cell.address(model.sheet) for cell in calculation.unchecked])
        doubts.append(
            f"The stored values of {cells} are used, though the workbook may not have been computed."
        )
    return doubts


def _listed(texts: Sequence[str]) -> str:
    more = len(texts) - LISTED
    return ", ".join(texts[:LISTED]) + (f" and {more:,} more" if more > 0 else "")
