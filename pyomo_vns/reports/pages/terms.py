"""The user's words and formats for the goal, the limits and the items."""

import re
from collections.abc import Iterable, Sequence

from ...model.sources import ColumnFormat, SourceTable
from ...tables import words
from ...tables.choices import sum_named
from ...tables.column_formats import format_in, format_of_sum
from ..figures import PLAIN, figure, in_full, under_heading
from ..parts import Axis, Figure

NO_HEADING = "Objective"  # for the goal of a problem with no table
SHARE = ColumnFormat(suffix="%", is_share=True)
# Headings of names that say what the items are, and whose plural ends in a plain "s".
NOUNS = """asset bid campaign candidate contract customer feature initiative investment job offer order player
product programme program project proposal site supplier task""".split()


class Terms:
    """How to speak of one problem. One with no table has plain words and plain numbers."""

    def __init__(self, table: SourceTable | None, goals: Sequence[str] = ()) -> None:
        self.table = table or SourceTable("", 0)
        self._goals = goals or [self.table.profit or NO_HEADING]
        self.goal = self._goals[0]
        noun = words.plain(self.table.name or "").removesuffix(" name").removesuffix("s")
        self.noun = noun if noun in NOUNS else "item"
        self.name_heading = self.table.name or "Item"
        self._formats = {} if self.table.formats is None else self.table.formats

    def format_of(self, heading: str) -> ColumnFormat:
        """The format of a column. A sum such as "revenue - cost" has that of its columns."""
        if heading in self._formats:
            return self._formats[heading]
        try:
            total = sum_named(heading, list(self._formats), "sum")
        except ValueError:
            return format_in(heading)
        return format_of_sum(total, self._formats)

    def limit_format(self, row: int, name: str) -> ColumnFormat:
        """The format of the use of a limit."""
        if row >= len(self.table.row_columns):
            return in_full(self._formats.get(name) or format_in(name))
        heading = self.table.row_columns[row]
        return PLAIN if heading is None else SHARE if heading == "%" else in_full(self.format_of(heading))

    def called(self, heading: str) -> str:
        """A heading for a sentence, in which the number carries the unit."""
        if not self._formats.get(heading, format_in(heading)).is_in_heading:
            return heading
        return words.BRACKETS.sub("", heading).strip() or heading

    def cell(self, heading: str, value: float | None) -> Figure:
        """A number under its column's heading."""
        return figure(value, under_heading(self.format_of(heading)))

    def cells(self, heading: str, values: Iterable[float | None]) -> list[Figure]:
        """Many numbers under their column's heading."""
        own = under_heading(self.format_of(heading))
        return [figure(value, own) for value in values]

    def axis(self, heading: str) -> Axis:
        """A column as a side of a picture."""
        return Axis(heading, self.format_of(heading))

    def total(self, heading: str, value: float | None) -> str:
        """A total for a sentence, such as "a total NPV of $1,990k"."""
        called = re.sub(r"(?i)^total\s+", "", self.called(heading))
        what = "an objective" if heading == NO_HEADING else f"a total {called}"
        return f"{what} of {figure(value, self.format_of(heading))}"

    def is_averaged(self, heading: str) -> bool:
        """Whether a column's total means nothing, so that its average is shown."""
        return heading not in self._goals and heading in self.table.averaged
