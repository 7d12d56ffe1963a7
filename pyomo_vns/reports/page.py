"""The parts of a page that needs no network. Every text that enters is escaped here."""

import base64
import hashlib
import html
import json
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..io.printing import number, printable
from ..version import __version__
from .document import Bar, Document, Drawing, Picture, Strip, Table, labelled

MAX_ROWS = 5000  # of a table, and points of a picture; a browser would crawl with more
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1d2733; max-width: 62em; margin: auto; padding: 2em }
h1 { margin-bottom: .2em } h2 { margin: 1.3em 0 .3em; font-size: 1.15em }
h1, td, p { overflow-wrap: break-word }
p.lead { font-size: 1.2em; margin-top: 0 } p.note, footer { color: #5a6775 } footer { margin-top: 2em }
div.scroll { max-height: 32em; overflow: auto } table { border-collapse: collapse }
th, td { padding: .2em .8em; text-align: left; border-bottom: 1px solid #e1e6ec }
th { position: sticky; top: 0; background: #f2f5f8 } .number { text-align: right; white-space: nowrap }
th button { all: unset; cursor: pointer } th button:focus-visible { outline: 2px solid #1f6fb2 }
th[aria-sort=ascending] button::after { content: " \\25b2" }
th[aria-sort=descending] button::after { content: " \\25bc" }
tr.marked { background: #e7f1fa } progress { width: 11em; accent-color: #1f6fb2 }
svg { width: 100%; max-width: 46em; font-size: 12px } svg line { stroke: #e1e6ec } svg text { fill: #5a6775 }
circle { fill: #fff; stroke: #7d8996 } circle.marked { fill: #1f6fb2; stroke: #1f6fb2 }
figure { margin: .5em 0; break-inside: avoid } figcaption { font-weight: 600 } figure svg { max-width: none }
rect { fill: #cfe3f5; stroke: #1f6fb2; stroke-width: .6 } rect.whole { fill: #f6dcd8; stroke: #b8867f }
figure svg text { fill: #1d2733; font-size: 11px }
@media print { div.scroll { max-height: none } }
"""
_SCRIPT = """
for (const button of document.querySelectorAll("th button")) button.addEventListener("click", () => {
  const head = button.parentNode, body = head.closest("table").tBodies[0];
  const way = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const cell = row => row.cells[head.cellIndex], value = row => Number(cell(row).dataset.value ?? -Infinity);
  const order = (a, b) => (value(a) > value(b)) - (value(a) < value(b))
    || cell(a).textContent.localeCompare(cell(b).textContent, undefined, {numeric: true});
  for (const other of head.parentNode.cells) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", way > 0 ? "ascending" : "descending");
  body.append(...[...body.rows].sort((a, b) => way * order(a, b)));
});
"""
_WIDTH = 720  # of a picture
_HEIGHT = 340
_LEFT = 84  # its margins
_BOTTOM = 46
_EDGE = 16
_STRIP = 760  # the width of the longest, which leaves room for its note
_LETTER = 6.2  # the width of one
MAX_STRIPS = 1500


def text(words: Any) -> str:
    """Any text, as HTML."""
    return html.escape(printable(str(words)))


def as_html(document: Document) -> str:
    """A document for a notebook, as plain tables."""
    parts: list[Sequence[Sequence[str]]] = [[*labelled("table", document.reading), *document.facts]]
    parts += [
        [table.header, *table._replace(rows=table.rows[: table.lines]).texts] for table in document.shown
    ]
    return "".join(html_table(rows) for rows in parts if rows)


def html_table(rows: Sequence[Sequence[str]]) -> str:
    """Rows of text as a plain table."""
    lines = ("".join(f"<td>{text(cell)}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def as_page(document: Document) -> str:
    """A document as a page to send. Its policy lets a browser run our one script, and fetch nothing."""
    title = document.title
    lead = document.lead
    sections = [_heading("How the table was read", " ".join(document.reading))] * bool(document.reading)
    sections += map(_part, document.sections())
    digest = base64.b64encode(hashlib.sha256(_SCRIPT.encode()).digest()).decode()
    policy = f"default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{text(title)}</title><style>{_STYLE}</style></head>\n"
        f'<body><h1>{text(title)}</h1><p class="lead">{text(lead)}</p>\n{"".join(sections)}'
        f"<footer>Made by pyomo-vns {__version__}</footer><script>{_SCRIPT}</script></body></html>\n"
    )


def _part(part: Table | Picture | Drawing) -> str:
    if isinstance(part, Drawing):
        return _drawing(part)
    return _scatter(part.table) if isinstance(part, Picture) else _section(part)


def _drawing(drawing: Drawing) -> str:
    longest: dict[int, float] = {}
    for strip in drawing.strips:
        longest[strip.scale] = max(longest.get(strip.scale, 0), strip.length)
    note = "What no piece covers is red."
    if len(drawing.strips) > MAX_STRIPS:
        note += f" These are the first {MAX_STRIPS:,} of {len(drawing.strips):,} bars; a workbook has all."
    strips = drawing.strips[:MAX_STRIPS]
    return _heading(drawing.title, note) + "".join(
        _strip(strip, _STRIP / (longest[strip.scale] or 1), drawing.spacing) for strip in strips
    )


def _strip(strip: Strip, scale: float, spacing: float) -> str:
    """Pieces that are too thin to tell apart are drawn as one, and a name is written where it has room."""
    parts = [f'<rect class=whole x="1" y="1" height="22" width="{scale * strip.length:.1f}"/>']
    start = 1.0
    for name, length, count in strip.pieces:
        is_thin = scale * length < 3 and count > 1
        width = scale * (count * (length + spacing) - spacing if is_thin else length)
        label = f"{count} x {name}" if is_thin else name
        for _ in range(1 if is_thin else count):
            tip = f"<title>{text(label)}: {number(length)}</title>"
            parts.append(f'<rect x="{start:.1f}" y="1" height="22" width="{width:.1f}">{tip}</rect>')
            if _LETTER * len(label) < width:
                parts.append(
                    f'<text x="{start + width / 2:.1f}" y="16" text-anchor="middle">{text(label)}</text>'
                )
            start += width + scale * spacing
    parts.append(f'<text x="{_STRIP + 10}" y="16">{text(strip.note)}</text>')
    caption = f"<figcaption>{text(strip.title)}</figcaption>" * bool(strip.title)
    attributes = f'viewBox="0 0 {_STRIP + 200} 24" role="img" aria-label="{text(strip.note)}"'
    picture = f"<svg {attributes}>{''.join(parts)}</svg>"
    return f"<figure>{caption}{picture}</figure>\n"


def _section(table: Table) -> str:
    """A table that a click on a heading sorts."""
    rows = table.rows[:MAX_ROWS]
    note = table.note
    if len(rows) < len(table.rows):
        note += f" These are the first {MAX_ROWS:,} of {len(table.rows):,} lines; a workbook has all."
    numeric = [any(isinstance(row[at], int | float) for row in rows) for at in range(len(table.header))]
    heads = "".join(
        f"<th{' class=number' * is_number}><button>{text(head)}</button></th>"
        for head, is_number in zip(table.header, numeric, strict=True)
    )
    body = "".join(
        f"<tr{' class=marked' * (at < table.marked)}>{''.join(map(_cell, row))}</tr>\n"
        for at, row in enumerate(rows)
    )
    whole = f"<table><thead><tr>{heads}</tr></thead><tbody>\n{body}</tbody></table>"
    return f"{_heading(table.title, note)}<div class=scroll>{whole}</div>\n"


def _heading(title: str, note: str) -> str:
    return f"<h2>{text(title)}</h2>" + f"<p class=note>{text(note)}</p>" * bool(note)


def _cell(cell: Any) -> str:
    if isinstance(cell, Bar):
        return (
            f'<td data-value="{cell.share}"><progress value="{cell.share}"></progress> {cell.share:.0%}</td>'
        )
    if isinstance(cell, bool):
        return f"<td>{'yes' if cell else 'no'}</td>"
    if isinstance(cell, int | float):
        return f'<td class=number data-value="{json.dumps(float(cell))}">{number(cell)}</td>'
    return f"<td>{'' if cell is None else text(cell)}</td>"


def _scatter(table: Table) -> str:
    """A picture of rows of a name, an x and a y. The marked points are filled."""
    if not (rows := table.rows[:MAX_ROWS]):
        return ""
    xs, ys = (_ticks([row[axis] for row in rows]) for axis in (1, 2))
    right = _WIDTH - 3 * _EDGE
    floor = _HEIGHT - _BOTTOM

    def place(x: float, y: float) -> tuple[str, str]:
        return (
            f"{np.interp(x, xs[[0, -1]], [_LEFT, right]):.1f}",
            f"{np.interp(y, ys[[0, -1]], [floor, _EDGE]):.1f}",
        )

    def label(words: str, where: str, anchor: str = "middle") -> str:
        return f'<text {where} text-anchor="{anchor}">{text(words)}</text>'

    parts = [
        label(table.header[1], f'x="{(_LEFT + right) / 2}" y="{_HEIGHT - 6}"'),
        label(table.header[2], f'transform="translate(12 {floor / 2}) rotate(-90)"'),
    ]
    for tick, (x, _) in zip(xs, (place(tick, 0) for tick in xs), strict=True):
        parts += [
            f'<line x1="{x}" x2="{x}" y1="{_EDGE}" y2="{floor}"/>',
            label(f"{tick:,.9g}", f'x="{x}" y="{floor + 18}"'),
        ]
    for tick, (_, y) in zip(ys, (place(0, tick) for tick in ys), strict=True):
        parts += [f'<line x1="{_LEFT}" x2="{right}" y1="{y}" y2="{y}"/>']
        parts += [label(f"{tick:,.9g}", f'x="{_LEFT - 8}" y="{y}" dy="4"', "end")]
    for at, (name, *values) in reversed(list(enumerate(rows))):
        (x, y) = place(*values)
        tip = f"{name}: {number(values[0])}, {number(values[1])}"
        kind = " class=marked" * (at < table.marked)
        parts.append(f'<circle cx="{x}" cy="{y}" r="4"{kind}><title>{text(tip)}</title></circle>')
    attributes = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{text(table.title)}"'
    picture = f"<svg {attributes}>{''.join(parts)}</svg>"
    return _heading(table.title, table.note) + picture + "\n"


def _ticks(values: Sequence[float]) -> np.ndarray:
    """About six round numbers that span the values."""
    least = min(values)
    most = max(values)
    rough = ((most - least) or abs(most) or 1) / 6
    step = next(
        step for factor in (1, 2, 5, 10) if (step := factor * 10.0 ** math.floor(math.log10(rough))) >= rough
    )
    first = math.floor(least / step)
    return step * (float(first) + np.arange(max(math.ceil(most / step) - first, 1) + 1))
