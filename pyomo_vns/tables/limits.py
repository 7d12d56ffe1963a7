"""Limits in an analyst's words, such as "count per club <= 3". They are matched, and never evaluated."""

import difflib
import itertools
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from .amounts import amount, unit_shown
from .cells import Cell, as_cell, key_of
from .words import advice, heading_named

SIGNS = {"<=": "<=", "=<": "<=", "≤": "<=", ">=": ">=", "=>": ">=", "≥": ">=", "==": "=", "=": "="}
SIGN = re.compile("|".join([*SIGNS, "<", ">"]))
SIDES = {"<=": [1], ">=": [0], "=": [0, 1]}  # in a pair of a demand and a capacity
FORM = "WHAT [per COLUMN] [where COLUMN is VALUE] <= NUMBER, or with >= or ="
_QUOTED = re.compile(r"""(?<![^\s])("[^"]*"|'[^']*'|“[^”]*”)(?!\w)""")
MAX_LENGTH = 500  # of a limit, whose readings are all tried


class Limit(NamedTuple):
    """A limit on the sum or the average of a column, or on the count of the items."""

    text: str  # as it was written
    column: str | None  # None for the count
    sign: str
    number: Cell  # which may have a unit, and may depend on the table's decimal mark
    average: bool = False
    per: str | None = None
    where: str | None = None
    value: str = ""
    origin: str = ""  # where the file states it, such as "cell C6". It is empty for one that the user gives
    label: str = ""  # the words beside its number, which may state a unit
    per_tags: bool | None = None  # whether the cells after `per` are lists of tags, once that is known
    where_tags: bool | None = None

    @property
    def columns(self) -> list[str]:
        """The headings that it mentions."""
        return [head for head in (self.column, self.per, self.where) if head is not None]

    @property
    def subject(self) -> tuple[object, ...]:
        """What it limits, which is equal for two limits on the same sum or average."""
        return self.column, self.average, self.per, self.where, key_of(self.value)

    @property
    def is_percentage(self) -> bool:
        """Whether its number is in per cent."""
        return unit_shown(as_cell(self.number)) == "%"

    @property
    def is_plain(self) -> bool:
        """Whether it is on the sum of a whole column, as a capacity is."""
        return self.columns == [self.column] and not self.average

    def name(self, part: str | None = None) -> str:
        """The name of its row, or of that for one value of the column after `per`."""
        name = "average " * self.average + (self.column or "count")
        name += f" per {self.per}" if self.per else ""
        name += f" where {self.where} is {self.value}" if self.where else ""
        return name if part is None else f"{name}: {part}"

    def states(self, number: float) -> bool:
        """Whether its number is this one, with either decimal mark."""
        return any(amount(as_cell(self.number), mark) == number for mark in ".,")

    def refusal(self, message: str) -> ValueError:
        """The error for a fault in it."""
        origin = f" ({self.origin})" if self.origin else ""
        return ValueError(f"in the limit {self.text!r}{origin}: {message}")

    def under(self, rules: Mapping[str, str]) -> "Limit":
        """The limit with what the user's rules say of the tags in its columns."""
        has_tags = {"tags": True, "category": False}
        per_tags, where_tags = (has_tags.get(rules.get(head or "", "")) for head in (self.per, self.where))
        return self._replace(per_tags=per_tags, where_tags=where_tags)

    def no_such_value(self, values: Iterable[str]) -> ValueError:
        """The error for a value after `is` that its column does not have."""
        hint = advice(self.value, list(values), "its values are")
        return self.refusal(f"the column {self.where!r} has no value {self.value!r}; {hint}")


def tighten(pair: list[float], sign: str, level: float) -> None:
    """Let a limit hold too, in a pair of a demand and a capacity."""
    for side in SIDES[sign]:
        pair[side] = min(pair[side], level) if side else max(pair[side], level)


def parse_limits(texts: Iterable[str] | str | None, heads: Sequence[str]) -> list[Limit]:
    """Some limits on a table with these headings."""
    if isinstance(texts, dict):
        raise TypeError("limits must be a list of text, such as ['cost <= 700']; a dict goes to capacities")
    listed = [texts] if isinstance(texts, str) else () if texts is None else texts
    return [parse_limit(text, heads) for text in listed]


def parse_limit(text: str, heads: Sequence[str]) -> Limit:
    """One limit on a table with these headings."""
    if not isinstance(text, str):
        raise TypeError(f"a limit must be text, such as 'cost <= 700', not {text!r}")
    limit = Limit(text[:MAX_LENGTH], None, "", "")
    masked = _QUOTED.sub(lambda quoted: "_" * len(quoted[0]), text)
    if not (signs := list(SIGN.finditer(masked))) or len(text) > MAX_LENGTH:
        raise limit.refusal(f"expected {FORM}")
    sign = signs[-1]
    if sign[0] not in SIGNS or masked[: sign.start()].endswith("!"):
        raise limit.refusal(f"expected <=, >= or =, but found {sign[0] if sign[0] not in SIGNS else '!='!r}")
    limit = limit._replace(sign=SIGNS[sign[0]], number=text[sign.end() :].strip())
    complaint = f"expected {FORM}"
    # A heading may itself hold "per" or "where", so the readings with the fewest keywords come first.
    for what, per, where, value in _readings(text[: sign.start()], masked[: sign.start()]):
        try:
            average, column = _what(what, heads)
            per, where = (None if part is None else _heading(part, heads) for part in (per, where))
            return limit._replace(column=column, average=average, per=per, where=where, value=_bare(value))
        except ValueError as error:
            complaint = str(error)
    raise limit.refusal(complaint)


def _readings(text: str, masked: str) -> Iterator[tuple[str, str | None, str | None, str]]:
    """Each way to cut a text into what is limited, the columns after `per` and `where`, and the value."""

    def spans(word: str) -> list[tuple[int, int]]:
        return [found.span() for found in re.finditer(rf"(?<=\s){word}(?=\s)", masked, re.IGNORECASE)][:4]

    end = len(text), len(text)
    clauses = [(where, verb) for where in spans("where") for verb in spans("is") if verb > where]
    for (where, verb), per in itertools.product([(end, end), *clauses], [None, *spans("per")]):
        condition = None if where == end else text[where[1] : verb[0]]
        if per is None:
            yield text[: where[0]], None, condition, text[verb[1] :]
        elif per < where:
            yield text[: per[0]], text[per[1] : where[0]], condition, text[verb[1] :]


def _what(text: str, heads: Sequence[str]) -> tuple[bool, str | None]:
    first, _, rest = " ".join(text.split()).partition(" ")
    if first.lower() == "count" and not rest:
        return False, None
    try:
        return False, _heading(text, heads)
    except ValueError:
        if first.lower() == "average" and rest:
            return True, _heading(rest, heads)
        if not difflib.get_close_matches(first.lower(), ["count", "average"], cutoff=0.75):
            raise
    raise ValueError(f"expected 'count', a column, or 'average' and a column, but found {text.strip()!r}")


def _heading(text: str, heads: Sequence[str]) -> str:
    return heads[heading_named(_bare(text), heads)]


def _bare(text: str) -> str:
    text = text.strip()
    return text[1:-1] if _QUOTED.fullmatch(text) else text
