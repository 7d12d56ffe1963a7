"""What an answer has to tell, in no particular format. Each renderer takes a `Document`."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..io.printing import number

Fact = tuple[str, str]  # a label and a text. An empty label goes on with the fact before it


class Table(NamedTuple):
    """A table for a reader. A cell is a text, a number, a `Bar` or None."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""
    marked: int = 0  # how many of its first rows stand out
    lines: int = 1000  # the most that a terminal or a notebook shows

    @property
    def texts(self) -> list[list[str]]:
        """The rows, with each number as text."""
        return [[cell if isinstance(cell, str) else number(cell) for cell in row] for row in self.rows]


class Picture(NamedTuple):
    """A scatter plot of a table whose rows are a name, an x and a y. The marked points are filled."""

    table: Table


class Strip(NamedTuple):
    """A bar with pieces laid along it."""

    title: str
    note: str
    scale: int  # strips with the same number are drawn to one scale
    length: float
    pieces: Sequence[tuple[str, float, int]]  # a name, a length, and how many such follow each other


class Drawing(NamedTuple):
    """Strips, one below the other."""

    title: str
    strips: Sequence[Strip]
    spacing: float = 0.0  # between two pieces


class Bar(NamedTuple):
    """A cell that shows a share as a bar."""

    share: float


class Document(NamedTuple):
    """The facts and the tables of one answer. Its large parts are made only if a format asks for them."""

    title: str
    lead: str  # the answer in a sentence
    reading: Sequence[str]  # how its table was read
    facts: Sequence[Fact]
    shown: Sequence[Table]  # in a terminal or a notebook
    data: Callable[[], dict[str, Any]]  # for JSON
    sheets: Callable[[], Sequence[Table]]  # for a workbook. The first is the CSV file
    sections: Callable[[], Sequence[Table | Picture | Drawing]] = list  # for a page


def summary_table(facts: Sequence[Fact]) -> Table:
    """Some facts as a table."""
    return Table("Summary", ("fact", "text"), facts)


def labelled(label: str, texts: Sequence[str]) -> list[Fact]:
    """Some texts as facts under one label."""
    return [("" if place else label, text) for place, text in enumerate(texts)]
