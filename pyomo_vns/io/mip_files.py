"""MPS and LP files, read by HiGHS."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .numbers import require_exact
from .text import fault

_LAST_WORD = {"mps": "ENDATA", "lp": "end"}
_MPS_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_MPS_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "SOS", "ENDATA")
_LONG_WHOLE = re.compile(r"(?<![\w.])(\d{16,20})(\.0*)?(?![\d.]|[eE][+-]?\d)")
_DECIMAL = re.compile(r"(?<![\w.])\d*\.?(\d*)(?<=\d)(?:[eE]([+-]?\d+))?")
_SENSES = {
    "MAX": "MAX",
    "MAXIMIZE": "MAX",
    "MAXIMISE": "MAX",
    "MIN": "MIN",
    "MINIMIZE": "MIN",
    "MINIMISE": "MIN",
}


def parse_mip_file(path: Path, text: str, kind: str) -> dict[str, Any]:
    """The arguments of a Problem."""
    from ..lp.reader import read_model  # not before it is needed: see `lp/highs.py`

    lines = text.rstrip().split("\n")
    if not re.search(rf"(^|\s){_LAST_WORD[kind]}\s*$", text, re.IGNORECASE | re.MULTILINE):
        raise fault(path, len(lines), f"expected {_LAST_WORD[kind]!r}, but the file ends here")
    if kind == "mps":
        _check_mps_numbers(path, lines)
        text = "\n".join(_with_plain_objective(path, lines))
    for line, content in enumerate(lines, 1):
        for whole, _ in _LONG_WHOLE.findall(content.partition("\\")[0]) if content[:1] != "*" else ():
            require_exact(path, line, whole, float(whole))
    try:
        arguments = read_model(text, kind, path.name)
    except ValueError as error:
        raise fault(path, None, str(error)) from None
    if kind == "lp":
        weights = arguments["weights"]
        arguments["profits"], weights.data = _as_typed(text, arguments["profits"], weights.data)
    return arguments


def _as_typed(text: str, *sums: np.ndarray) -> tuple[np.ndarray, ...]:
    """HiGHS adds up the terms of a repeated variable in floats. Their sum has no more places than they do."""
    places = max((len(digits) - int(power or 0) for digits, power in set(_DECIMAL.findall(text))), default=0)
    if not 0 < places <= 12:
        return sums
    return tuple(np.where(np.abs(part) < 10.0 ** (15 - places), part.round(places), part) for part in sums)


def _with_plain_objective(path: Path, lines: list[str]) -> list[str]:
    """The sense in the one form that HiGHS reads, and the row that OBJNAME names as the first N row."""
    given: dict[str, tuple[int, str]] = {}
    kept, section, free_rows = list(lines), "", {}
    for index, text in enumerate(lines):
        words = text.split()
        if not words or text.startswith("*"):
            continue
        opens = words[0].upper() in ("OBJSENSE", "OBJSENS", "OBJNAME") and len(words) <= 2
        if opens or (len(words) <= 2 and words[0].upper() in _MPS_SECTIONS):
            section, words = words[0].upper(), words[1:]
        if section.startswith("OBJ"):
            kept[index] = "*"
            if words:
                given[section[:7]] = index + 1, words[0]
        elif section == "ROWS" and len(words) == 2 and words[0].upper() == "N":
            free_rows[words[1]] = index
    if "OBJNAME" in given:
        line, name = given["OBJNAME"]
        if name not in free_rows:
            raise fault(path, line, f"expected OBJNAME to name an N row, but found {name[:40]!r}")
        first, named = min(free_rows.values()), free_rows[name]
        kept[first], kept[named] = kept[named], kept[first]
    if "OBJSENS" in given:
        line, word = given["OBJSENS"]
        if word.upper() not in _SENSES:
            raise fault(path, line, f"expected MAX or MIN after OBJSENSE, but found {word[:40]!r}")
        rows = next((index for index, text in enumerate(kept) if text.strip().upper() == "ROWS"), 0)
        kept[rows:rows] = ["OBJSENSE", "    " + _SENSES[word.upper()]]
    return kept


def _check_mps_numbers(path: Path, lines: list[str]) -> None:
    """HiGHS reads a word where a number belongs as 0."""
    section = ""
    for line, text in enumerate(lines, 1):
        words = text.split()
        if not words or text.startswith("*") or "'MARKER'" in text.upper():
            continue
        if len(words) <= 2 and (words[0].upper() in _MPS_SECTIONS or not text[0].isspace()):
            section = words[0].upper()
            continue
        numbers = []
        if section in ("COLUMNS", "RHS", "RANGES"):
            numbers = words[-1:] + words[-3:-2] * (len(words) >= 5)
        elif section == "BOUNDS" and words[0].upper() in ("UP", "LO", "FX", "LI", "UI"):
            numbers = words[-1:]
        for word in numbers:
            if not _MPS_NUMBER.fullmatch(word):
                raise fault(path, line, f"expected a number, but found {word[:40]!r}")
