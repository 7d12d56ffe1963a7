"""The parts of a page. Their numbers are already text, in the formats of the user's columns."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from ..model.sources import ColumnFormat

MAX_ROWS = 5000  # of a listing, and points of a picture; a browser would crawl with more


class Figure(str):
    """A cell that holds a number. It stands to the right, and sorts by its value."""


class Bar(NamedTuple):
    """A cell that shows a share as a bar."""

    share: float


class Names(NamedTuple):
    """A cell with a list, in which no name can be taken for a part of its neighbour."""

    names: Sequence[str]


class Link(NamedTuple):
    """A cell that shows a plan of the page's `Chooser`."""

    label: str
    plan: int


Cell = str | Bar | Names | Link


class Listing(NamedTuple):
    """A table. The last cell of a short row takes the remaining columns."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    note: str = ""
    total: Sequence[Cell] = ()
    marked: Collection[int] = ()  # the rows that stand out
    minor: int = 0  # how many of its last columns play no part in the decision


class Lists(NamedTuple):
    """Some lists side by side, by their headings."""

    title: str
    lists: Mapping[str, Sequence[str]]
    note: str = ""


class Prose(NamedTuple):
    """Some sentences."""

    title: str
    sentences: Sequence[str]


class Axis(NamedTuple):
    """One side of a picture."""

    heading: str
    format: ColumnFormat


class Dot(NamedTuple):
    """A point of a picture."""

    name: str
    x: float
    y: float
    is_filled: bool = True
    label: str = ""  # written beside it, where there is room
    plan: int | None = None  # of the page's `Chooser`, which a click on it shows


class Picture(NamedTuple):
    """A scatter plot."""

    title: str
    across: Axis
    up: Axis
    dots: Sequence[Dot]
    note: str = ""
    is_joined: bool = False
    mark: tuple[str, float] | None = None  # the label and the place of an upright line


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


class Choice(NamedTuple):
    """One plan of a `Chooser`."""

    name: str
    lead: str
    rows: Sequence[int]  # those of the chooser's items that it takes
    amounts: Sequence[str]  # of each of those, if the items have a column for them
    listings: Sequence[Listing]


class Chooser(NamedTuple):
    """Plans of which the reader sees one at a time. They share one listing, which keeps the file small."""

    title: str
    items: Listing  # all that any plan takes. Any amounts are in its second column
    choices: Sequence[Choice]
    first: int = 0  # the plan that is shown when the page opens


Part = Listing | Lists | Prose | Picture | Drawing | Chooser


class Page(NamedTuple):
    """An answer, as it is sent to somebody."""

    title: str
    lead: str  # the decision in a sentence
    remarks: Sequence[str]  # sentences that follow it
    parts: Sequence[Part]
