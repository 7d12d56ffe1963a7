"""Numbers as people write them, with a decimal point or comma and with thousands separators."""

import math
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from ..model.numeric import EXACT_RANGE
from .text import fault

_GROUPING = " \u00a0\u202f\u2009'\u2019"


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_GROUPING}][0-9]{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?")


_STYLES = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def parse_number(text: str, decimal: str) -> float | None:
    """The number, or None if the text is not a finite one with this decimal mark."""
    text = text.replace("\u2212", "-")
    if not _STYLES[decimal].fullmatch(text):
        return None
    number = float(
        "".join("." if c == decimal else c for c in text if c == decimal or c not in ".," + _GROUPING)
    )
    return number if math.isfinite(number) else None


def is_number(text: str) -> bool:
    """Whether a text is a number with either decimal mark."""
    return any(parse_number(text, decimal) is not None for decimal in _STYLES)


def past_exact(text: str, number: float) -> str | None:
    """The complaint about a whole number that a float has rounded."""
    if abs(number) < EXACT_RANGE:
        return None
    digits = re.sub(f"[.,]0{{0,2}}$|[+\\-.,{_GROUPING}]", "", text)
    if digits.isdigit() and len(digits) <= 20 and int(digits) != abs(int(number)):
        return f"{text} is past 2^53 and cannot be kept exactly; use larger units"
    return None


def require_exact(path: Path, line: int, text: str, number: float) -> None:
    """Refuse a whole number that a float would round."""
    if message := past_exact(text, number):
        raise fault(path, line, message)


def mark_among(
    cells: Sequence[tuple[int, str]], usual: str | None, fail: Callable[[int, str], ValueError]
) -> str:
    """The decimal mark of a file, from its (line, number) cells. `usual` settles it if no cell does."""
    proof: dict[str, tuple[int, str]] = {}
    doubtful = None
    for line, text in cells:
        if "." in text or "," in text:
            marks = [decimal for decimal in _STYLES if parse_number(text, decimal) is not None]
            if len(marks) == 1:
                proof.setdefault(marks[0], (line, text))
            elif marks:
                doubtful = doubtful or (line, text)
    if len(proof) == 2:
        (_, first), (line, second) = proof.values()
        raise fail(line, f"expected one decimal mark, but {second!r} and {first!r} use different ones")
    if doubtful and not proof and usual is None:
        line, text = doubtful
        raise fail(
            line,
            f"{text!r} may have a decimal mark or a thousands separator; give decimal='.' or ',' (--decimal)",
        )
    return next(iter(proof), usual or ".")
