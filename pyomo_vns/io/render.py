"""Tables as text, CSV, Markdown or HTML."""

import csv
import html
import io
import logging
import re
from collections.abc import Sequence

STYLES = ("text", "csv", "markdown")
_FIGURE = re.compile(r"-|[-+]?(inf|[0-9.]+(e[-+]?[0-9]+)?)%?")
# The control characters, and those that turn the direction of a line round.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_MARKDOWN = re.compile(r"[\\|<`]|(?<=\])\(")

Rows = Sequence[Sequence[str]]


def number(value: float | None) -> str:
    """An objective value or a load: whole numbers in full, others to 12 digits."""
    if value is None:
        return "-"
    return f"{value + 0.0:.0f}" if float(value).is_integer() and abs(value) < 1e18 else f"{value:.12g}"


def percent(share: float | None, digits: int = 4) -> str:
    """A share in percent, or a dash for None."""
    return "-" if share is None else f"{100 * share:.{digits}f}%"


def printable(text: str) -> str:
    """A text with its control characters spelled out, so that a name cannot steer a terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def warn(message: str) -> None:
    """Log a warning, which may hold a user's names."""
    logging.getLogger("pyomo_vns").warning("pyomo-vns: %s", printable(message))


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
    # A last column of changes is prose, and would push its heading out of sight.
    left = {0, len(header) - 1} if header[-1] == "changes" else {0}
    return "\n".join(
        "  ".join(
            cell.ljust(widths[at]) if at in left else cell.rjust(widths[at]) for at, cell in enumerate(row)
        ).rstrip()
        for row in (header, *rows)
    )


def render_facts(facts: Sequence[tuple[str, str]]) -> str:
    """Lines of a label and a text each."""
    return "\n".join(f"{label:<10} {printable(text)}" for label, text in facts)


def render_html(rows: Rows) -> str:
    """An HTML table in which all text is escaped."""
    lines = ("<tr>" + "".join(f"<td>{html.escape(cell)}</td>" for cell in row) + "</tr>" for row in rows)
    return "<table>" + "".join(lines) + "</table>"
