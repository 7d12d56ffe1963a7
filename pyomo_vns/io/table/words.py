"""The words by which the columns and rows of an item table are recognised."""

import difflib
import re
from collections.abc import Sequence

PROFIT = ("profit", "profits")
VALUE = (
    "value",
    "values",
    "npv",
    "net present value",
    "benefit",
    "benefits",
    "net benefit",
    "net value",
    "net profit",
)
NAME = ("name", "item", "item name")
OTHER_NAMES = (
    "project",
    "project name",
    "projects",
    "items",
    "product",
    "product name",
    "title",
    "initiative",
)
QUANTITY = ("quantity", "qty", "quantities", "units", "count", "stock")
RULES = {
    "max quantity": tuple(f"{most} {word}" for most in ("max", "maximum") for word in QUANTITY),
    "min quantity": tuple(f"{least} {word}" for least in ("min", "minimum") for word in QUANTITY),
    "group": ("group", "groups"),
    "requires": ("requires", "depends on", "prerequisite", "prerequisites"),
    "excludes": ("excludes", "conflicts", "conflicts with"),
    "required": ("required", "mandatory", "must have"),
}
YES, NO = (
    ("yes", "y", "true", "x", "1", "1.0", "required"),
    ("", "-", "no", "n", "false", "0", "0.0", "optional"),
)
NO_LIMIT = ("unlimited", "no limit", "none", "inf", "infinity", "n/a")

IDENTIFIER = re.compile(
    r"(\w+ )?(id|code|sku|ref|reference|index)|((item|project|row) )?(no|nr|number|#)|unnamed.*"
)
LIST = re.compile(r"\s*[;|\n,]\s*|\s+or\s+", re.IGNORECASE)  # what parts the names in a cell
_SEPARATORS, _UNIT = re.compile(r"[\s_:.*-]+"), re.compile(r"\(.*?\)|\[.*?\]|[$€£¥]")
_MOST = "capacity|capacities|budgets?|limits?|available|availability|maximum|max"
ROWS = {
    "minimum": re.compile(
        r"(minimum|min)( (required|requirements?|use))?|demands?|at least|lower (limit|bound)"
    ),
    "capacity": re.compile(
        rf"((total|upper|resources?|{_MOST}) )*({_MOST})( resources?)?|at most|upper bound"
    ),
    "average": re.compile(r"average|mean"),
    "total": re.compile(r"(.* )?(sub ?)?totals?( .*)?|sum"),
}


def plain(text: object) -> str:
    """A heading or a label without its case, its punctuation and its unit."""
    return _SEPARATORS.sub(" ", _UNIT.sub(" ", str(text).lower())).strip()


def kind_of_row(label: str) -> str | None:
    """What a row with this label holds, if it is not an item."""
    return next((kind for kind, pattern in ROWS.items() if pattern.fullmatch(label)), None)


def rule_hinted_at(head: str) -> str | None:
    """The rule whose stem a heading has. "Required by" and "dependants" point the other way."""
    if re.search(r"\b(by|for|of)$|depend[ae]nts", head):
        return None
    if re.search(r"\b(depend|requir|prereq|predecess)", head):
        return "requires"
    return "excludes" if re.search(r"\b(exclu|conflict|incompat)", head) else None


def heading_named(wish: str, heads: Sequence[str], what: str = "column") -> int:
    """The place of a heading that is given in any letter case, with or without its unit."""
    for form in (str.strip, lambda text: text.strip().casefold(), plain):
        if (
            len(found := [place for place, head in enumerate(heads) if head and form(head) == form(wish)])
            == 1
        ):
            return found[0]
    known = {head.casefold(): head for head in heads if head}
    nearest = difflib.get_close_matches(wish.casefold(), known, n=1, cutoff=0.5)
    listing = ", ".join(map(repr, list(known.values())[:12]))
    hint = f"did you mean {known[nearest[0]]!r}?" if nearest else f"the {what}s are {listing}"
    raise ValueError(f"there is no {what} {wish!r}; {hint}")
