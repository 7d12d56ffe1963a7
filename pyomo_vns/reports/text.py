"""Documents and tables as text for a terminal, where a table may also be CSV or Markdown."""

import csv
import io
import re
from collections.abc import Sequence

from ..io.printing import printable
from .document import Document, labelled

STYLES = ("text", "csv", "markdown")
_FIGURE = re.compile(r"-|[-+]?(inf|[0-9.]+(e[-+]?[0-9]+)?)%?")
_MARKDOWN = re.compile(r"[\\|<`]|(?<=\])\(")

Rows = Sequence[Sequence[str]]


def spreadsheet_text(text: str) -> str:
    """Keep a name from being run as a formula by the spreadsheet that opens it."""
    return "'" + text if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def render(header: Sequence[str], rows: Rows, style: str = "text") -> str:
    """A table whose first column holds names and whose other columns hold figures."""
    header, *rows = [list(map(printable, row)) for row in (header, *rows)]
    if style == "csv":
        text = io.StringIO()
        lines = [
            [
                cell if place and _FIGURE.fullmatch(cell) else spreadsheet_text(cell)
                for place, cell in enumerate(row)
            ]
            for row in (header, *rows)
        ]
        csv.writer(text, lineterminator="\n").writerows(lines)
        return text.getvalue().removesuffix("\n")
    if style == "markdown":
        rule = ["---", *["--:"] * (len(header) - 1)]
        lines = [[_MARKDOWN.sub(r"\\\g<0>", cell) for cell in row] for row in (header, rule, *rows)]
        return "\n".join("| " + " | ".join(line) + " |" for line in lines)
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    # A last column of changes or contents is prose, and would push its heading out of sight.
    left = {0, len(header) - 1} if header[-1] in ("changes", "contents") else {0}
    return "\n".join(
        "  ".join(
            cell.ljust(widths[at]) if at in left else cell.rjust(widths[at]) for at, cell in enumerate(row)
        ).rstrip()
        for row in (header, *rows)
    )


def as_text(document: Document) -> str:
    """A document for a terminal: how its table was read, its facts, and then its tables."""
    facts = [*labelled("table", document.reading), *document.facts]
    parts = ["\n".join(f"{label:<10} {printable(text)}" for label, text in facts)]
    for table in document.shown:
        rest = len(table.rows) - table.lines
        lines = [table.note, render(table.header, table._replace(rows=table.rows[: table.lines]).texts)]
        lines += [f"and {rest} more, which a report or a workbook lists"] * (rest > 0)
        parts.append("\n".join(filter(None, lines)))
    return "\n\n".join(filter(None, parts))
