"""The model that Excel's Solver stores in a workbook.

`finding` tells whether there is one, and `model` reads it from the names of the sheet. `calculation` follows
the formulas, `build` makes the problem, and `copying` writes an answer back. Those need openpyxl, and so are
imported late.
"""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ...errors import FileFormatError, missing_extra
from ...io.printing import warn
from ...io.text import fault
from ...model.sources import SourceWorkbook
from ...problem import Problem
from ...tables.cells import key_of
from .finding import Found, models_in


def workbook_problem(
    path: Path, name: str, sheet: str | int | None, keywords: Sequence[str], read_table: Callable[[], Problem]
) -> Problem:
    """The model that a workbook stores, or else its item table.

    `keywords` are those for tables that the user has given. Any of them asks for the table.
    """
    data = path.read_bytes()
    found = models_in(data)
    wanted = [] if keywords else _wanted(found, sheet)
    if not wanted:
        cause = (
            f"{keywords[0]} is given" if keywords else "it is hidden" if sheet is None else "sheet is given"
        )
        remarks = [f"{_called(scope)} is not used, since {cause}." for scope in found.scopes]
        return _table_with(remarks, read_table)
    if not found.is_xlsx:
        raise fault(
            path,
            None,
            "it stores a Solver model, which can be read only from an .xlsx file; save it as one. "
            "To read an item table instead, give profit= (--profit)",
        )
    if len(wanted) > 1:
        titles = ", ".join(map(repr, wanted))
        raise fault(
            path, None, f"the sheets {titles} each store a Solver model; choose with sheet= (--sheet)"
        )
    from .reading import model_problem

    remarks = [f"{_called(scope)} is not used." for scope in found.scopes if scope != wanted[0]]
    return model_problem(path, data, wanted[0], name, remarks)


def warn_of_models(path: Path) -> None:
    """Say that the models of a workbook are not used, for a reader that takes only tables."""
    for scope in models_in(path.read_bytes()).scopes:
        warn(f"{path}: {_called(scope)} is not used here; read and solve take it.")


def write_copy(path: Path, workbook: SourceWorkbook, x: Sequence[float]) -> None:
    """Write a copy of the workbook of a model, with a solution in its decision cells."""
    try:
        from .copying import write_filled
    except ImportError:
        raise missing_extra("excel", "A workbook") from None
    write_filled(path, workbook, x)


def saved_answer(path: Path, workbook: SourceWorkbook) -> np.ndarray | None:
    """The decisions in a copy of the workbook of a model, or None if a file stores no model."""
    data = path.read_bytes()
    found = models_in(data)
    if not (found.is_xlsx and found.scopes):
        return None
    from .reading import model_problem

    sheet = workbook.decisions[0][0]
    copy = model_problem(path, data, sheet if sheet in found.scopes else found.scopes[0], "", [])
    assert copy._workbook is not None
    if copy._workbook.decisions != workbook.decisions or copy._earlier is None:
        raise fault(path, None, "expected an answer in the same decision cells as the model has")
    return copy._earlier.x


def _wanted(found: Found, sheet: str | int | None) -> list[str | None]:
    """The models that the user may mean."""
    if sheet is None:
        visible = [scope for scope in found.scopes if scope not in found.hidden]
        return [scope for scope in visible if scope is not None] or visible
    titles = [title for title in found.titles if key_of(title) == key_of(str(sheet))]
    titles = titles or (found.titles[sheet:][:1] if isinstance(sheet, int) else [])
    return [scope for scope in found.scopes if scope in titles]


def _called(scope: str | None) -> str:
    return "The Solver model of the " + ("workbook" if scope is None else f"sheet {scope!r}")


def _table_with(remarks: Sequence[str], read_table: Callable[[], Problem]) -> Problem:
    """The item table. Its account, or else its refusal, ends with the remarks."""
    try:
        problem = read_table()
    except FileFormatError as error:
        if not remarks:
            raise
        raise FileFormatError(f"{str(error).rstrip('.')}. {' '.join(remarks)}") from None
    assert problem._table is not None
    problem._table = problem._table._replace(account="\n".join([problem._table.account, *remarks]))
    return problem
