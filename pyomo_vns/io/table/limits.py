"""Limits in an analyst's words, such as "count per club <= 3". They are matched, and never evaluated."""

import difflib
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from .words import heading_named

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
    number: str  # which may be a percentage, and may depend on the table's decimal mark
    average: bool = False
    per: str | None = None
    where: str | None = None
    value: str = ""

    @property
    def columns(self) -> list[str]:
        """The headings that it mentions."""
        return [head for head in (self.column, self.per, self.where) if head is not None]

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

    def refusal(self, message: str) -> ValueError:
        """The error for a fault in it."""
        return ValueError(f"in the limit {self.text!r}: {message}")

    def no_such_value(self, values: Iterable[str]) -> ValueError:
        """The error for a value after `is` that its column does not have."""
        known = {value.casefold(): value for value in values if value}
        nearest = difflib.get_close_matches(self.value.casefold(), known, n=1, cutoff=0.5)
        listing = ", ".join(map(repr, list(known.values())[:12]))
        hint = f"did you mean {known[nearest[0]]!r}?" if nearest else f"its values are {listing}"
        return self.refusal(f"the column {self.where!r} has no value {self.value!r}; {hint}")


def tighten(pair: list[float], sign: str, level: float) -> None:
    """Let a limit hold too, in a pair of a demand and a capacity."""
    for side in SIDES[sign]:
        pair[side] = min(pair[side], level) if side else max(pair[side], level)


def parse_limits(texts: Iterable[Limit | str] | str | None, heads: Sequence[str]) -> list[Limit]:
    """Some limits on a table with these headings."""
    if isinstance(texts, dict):
        raise TypeError("limits must be a list of text, such as ['cost <= 700']; a dict goes to capacities")
    listed = [texts] if isinstance(texts, str) else () if texts is None else texts
    return [text if isinstance(text, Limit) else _parse(text, heads) for text in listed]


def _parse(text: str, heads: Sequence[str]) -> Limit:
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
