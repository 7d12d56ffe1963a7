"""The limit that a label such as "Max cost" or "Budget" states, where it has only one sensible meaning."""

import re
from collections.abc import Sequence

from . import words
from .cells import Cell, as_text
from .limits import Limit
from .units import with_remarks

_SIGNS = {
    "<=": re.compile(
        r"\b(max(imum)?|limit|caps?|ceiling|capacity|availab(le|ility)|budget|allowed"
        r"|at most|up to|no more than)\b"
    ),
    ">=": re.compile(r"\b(min(imum)?|at least|floor)\b"),
}
_FILLERS = re.compile(
    r"\b(total|overall|of|on|the|our|is|annual|upper|funds|capital|resources?|choose|pick|select|selected)\b"
)
_COUNT = re.compile(r"\b(number|no|count|items?|projects?|products?)\b")


def limit_labelled(
    label: str, number: Cell, resources: Sequence[str], heads: Sequence[str], profit: str
) -> Limit | None:
    """The limit on one of the `resources` or on the count. `heads` are those of all columns."""
    text = words.plain(with_remarks(label))
    signs = [sign for sign, pattern in _SIGNS.items() if pattern.search(text)]
    if len(signs) != 1:
        return None
    what, _, per = _FILLERS.sub(" ", _SIGNS[signs[0]].sub(" ", text)).partition(" per ")
    groups = [head for head in heads if per and words.plain(head) == per.strip()]
    if per and len(groups) != 1:
        return None
    what, averages = re.subn(r"\b(average|mean)\b", " ", what)
    is_money = "budget" in text or bool(words.MONEY.fullmatch(what.strip()))
    is_count = bool(per) and not what.strip() and not is_money  # as in "Max per region"
    columns = [None] if is_count else _columns_named(what.split(), resources, profit, is_money)
    if len(columns) != 1 or (averages and columns[0] is None):
        return None
    limit = Limit(
        "", columns[0], signs[0], number, bool(averages), per=groups[0] if per else None, label=label
    )
    return limit._replace(text=f"{limit.name()} {limit.sign} {as_text(number)}")


def _columns_named(
    what: list[str], resources: Sequence[str], profit: str, is_money: bool
) -> Sequence[str | None]:
    """The columns that the rest of a label may mean, with None for the count."""
    stems = {word.removesuffix("s") for word in what}
    own = {head: {word.removesuffix("s") for word in words.plain(head).split()} for head in resources}
    if named := [head for head in own if stems == own[head]] or [
        head for head in own if stems and stems < own[head]
    ]:
        return named
    if what and all(map(_COUNT.fullmatch, what)):
        return [None]
    if what and not (is_money and len(what) == 1 and words.MONEY.fullmatch(what[0])):
        return []
    costs = [head for head in (*resources, profit) if is_money and words.MONEY.search(words.plain(head))]
    return costs or ([] if what else resources)
