"""Tables as text, CSV, Markdown or HTML."""

import csv
import html
import io
import re
from collections.abc import Sequence

STYLES = ("text", "csv", "markdown")
_FIGURE = re.compile(r"-|[-+]?(inf|[0-9.]+(e[-+]?[0-9]+)?)%?")

Rows = Sequence[Sequence[str]]


def number(value: float | None) -> str:
    """An objective value or a load: whole numbers in full, others to 12 digits."""
    if value is None:
        return "-"
    return f"{value + 0.0:.0f}" if float(value).is_integer() and abs(value) < 1e18 else f"{value:.12g}"


def percent(share: float | None, digits: int = 4) -> str:
    """A share in percent, or a dash for None."""
    return "-" if share is None else f"{100 * share:.{digits}f}%"


def spreadsheet_text(text: str) -> str:
    """Keep a name from being run as a formula by the spreadsheet that opens it."""
    return "'" + text if text.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else text


def render(header: Sequence[str], rows: Rows, style: str = "text") -> str:
    """A table whose first column holds names and whose other columns hold figures."""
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
        return "\n".join("| " + " | ".join(row) + " |" for row in (header, rule, *rows))
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in (header, *rows)
    )


def render_html(rows: Rows) -> str:
    """An HTML table in which all text is escaped."""
    lines = ("<tr>" + "".join(f"<td>{html.escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return "<table>" + "".join(lines) + "</table>"
