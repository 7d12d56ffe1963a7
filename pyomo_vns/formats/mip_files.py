"""MPS and LP files, read by HiGHS."""

import itertools
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..io.numbers import require_exact
from ..io.text import fault

_LAST_WORD = {"mps": "ENDATA", "lp": "end"}
_MPS_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?|inf(inity)?)", re.IGNORECASE)
_MPS_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "SOS", "ENDATA")
_LONG_WHOLE = re.compile(r"(?<![\w.])(\d{16,20})(\.0*)?(?![\d.]|[eE][+-]?\d)")
_DECIMAL = re.compile(r"(?<![\w.])\d*\.?(\d*)(?<=\d)(?:[eE]([+-]?\d+))?")
_SENSES = {word: word[:3] for word in ("MAX", "MAXIMIZE", "MAXIMISE", "MIN", "MINIMIZE", "MINIMISE")}
_SENSE_COMMENT = re.compile(r"\*\s*SENSE\s*:\s*(\w+)", re.IGNORECASE)  # as PuLP writes it
# HiGHS takes any line that starts with one of these for the head of a section.
_MPS_TRAPS = re.compile(r"(?<!\S)(NAME|OBJSENSE?|OBJNAME|QSECTION|QCMATRIX|CSECTION)(?!\S)", re.IGNORECASE)
_LP_SECTION = re.compile(
    r"^[ \t]*(bin|binary|binaries|gen|generals?|integers?|bounds?|semi|semis|semi-continuous|sos|end"
    r"|st|st\.|s\.t\.|subject to|such that)(?!\S)(?![ \t]*:)",
    re.IGNORECASE | re.MULTILINE,
)
_LP_COMMENT = re.compile(r"\\\*.*?\*\\|\\[^\n]*", re.DOTALL)


def parse_mip_file(path: Path, text: str, kind: str) -> dict[str, Any]:
    """The arguments of a Problem."""
    lines = text.rstrip().split("\n")
    if not re.search(rf"(^|\s){_LAST_WORD[kind]}\s*$", text, re.IGNORECASE | re.MULTILINE):
        raise fault(path, len(lines), f"expected {_LAST_WORD[kind]!r}, but the file ends here")
    for line, content in enumerate(lines, 1):
        for whole, _ in _LONG_WHOLE.findall(content.partition("\\")[0]) if content[:1] != "*" else ():
            require_exact(path, line, whole, float(whole))
    arguments = _parse_mps(path, text, lines) if kind == "mps" else _parse_lp(path, text)
    # Some solvers then drop the lower bound of 0, and others keep it.
    if len(crossed := np.flatnonzero((arguments["lower"] == 0) & (arguments["upper"] < 0))):
        name = arguments["item_names"][crossed[0]]
        remedy = "a bound MI or LO" if kind == "mps" else f"a bound such as '-inf <= {name}'"
        raise fault(
            path,
            None,
            f"{name!r} has a negative upper bound, and its lower bound is still 0; give it {remedy}",
        )
    _refuse_slips(path, arguments)
    return arguments


def _refuse_slips(path: Path, arguments: dict[str, Any]) -> None:
    """Refuse a slip such as "(x", "x/2", "x," or "X" for x, which HiGHS would take for a new variable."""
    names = arguments["item_names"]
    is_used = (arguments["profits"] != 0) | (np.diff(arguments["weights"].indptr) > 0)
    used = {name.casefold(): name for name in itertools.compress(names, is_used)}
    for name, in_use in zip(names, is_used.tolist(), strict=True):
        is_open = name.count("(") != name.count(")")
        meant = used.get(re.sub(r"/[\d.]+$|,$", "", name.strip("()") if is_open else name).casefold(), name)
        if meant != name and (not in_use or meant.casefold() != name.casefold()):
            raise fault(
                path, None, f"{name!r} reads as a variable apart from {meant!r}; mend it, or rename it"
            )


def _read_by_highs(path: Path, text: str, kind: str) -> dict[str, Any]:
    from ..lp.reader import read_model  # not before it is needed: see `lp/highs.py`

    try:
        return read_model(text, kind, path.name)
    except ValueError as error:
        raise fault(path, None, str(error)) from None


def _parse_mps(path: Path, text: str, lines: list[str]) -> dict[str, Any]:
    lines, originals = _with_safe_names(text, lines)
    _check_mps_numbers(path, lines)
    arguments = _read_by_highs(path, "\n".join(_with_plain_objective(path, lines)), "mps")
    for names in ("item_names", "row_names") if originals else ():
        arguments[names] = arguments[names] and [originals.get(name, name) for name in arguments[names]]
    return arguments


def _with_safe_names(text: str, lines: list[str]) -> tuple[list[str], dict[str, str]]:
    """The lines with a stand-in for each name that reads as a keyword, and the name behind each stand-in."""
    stand_ins: dict[str, str] = {}

    def stand_in(found: re.Match[str]) -> str:
        if (name := found[0]) not in stand_ins:
            # It is as long as the name, so that a file in fixed columns stays one.
            candidates = (f"~{count:0{len(name) - 1}}" for count in itertools.count())
            stand_ins[name] = next(
                one for one in candidates if one not in text and one not in stand_ins.values()
            )
        return stand_ins[name]

    safe = list(lines)
    rows = next((index for index, line in enumerate(lines) if line.strip().upper() == "ROWS"), len(lines))
    for index in range(rows, len(lines)):
        if _MPS_TRAPS.search(line := lines[index]) and _is_data(line):
            safe[index] = _MPS_TRAPS.sub(stand_in, line)
    return safe, {stand_in: name for name, stand_in in stand_ins.items()}


def _is_data(line: str) -> bool:
    """Whether a line of an MPS file is not the head of a section. Free files need not indent their data."""
    words = line.split()
    if len(words) == 2 and _MPS_TRAPS.fullmatch(words[0]):
        return bool(_MPS_NUMBER.fullmatch(words[1]))
    return len(words) > 1


def _parse_lp(path: Path, text: str) -> dict[str, Any]:
    arguments = _read_by_highs(path, text, "lp")
    weights = arguments["weights"]
    names = arguments["item_names"]
    arguments["profits"], weights.data = _as_typed(text, arguments["profits"], weights.data)
    _, *parts = _LP_SECTION.split(_LP_COMMENT.sub(" ", text))
    binaries: set[str] = set()
    for keyword, body in zip(parts[::2], parts[1::2], strict=True):
        if keyword in names:
            raise fault(path, None, f"the variable {keyword!r} reads as the head of a section; rename it")
        if keyword.lower().startswith("bin"):
            binaries.update(body.split())
    # HiGHS lets a bound widen a binary.
    is_binary = np.array([name in binaries for name in names])
    arguments["lower"] = np.where(is_binary, np.maximum(arguments["lower"], 0), arguments["lower"])
    arguments["upper"] = np.where(is_binary, np.minimum(arguments["upper"], 1), arguments["upper"])
    return arguments


def _as_typed(text: str, *sums: np.ndarray) -> tuple[np.ndarray, ...]:
    """The sums of repeated terms without the noise of floats, so with no more places than the terms have."""
    places = max((len(digits) - int(power or 0) for digits, power in set(_DECIMAL.findall(text))), default=0)
    if not 0 < places <= 12:
        return sums
    return tuple(np.where(np.abs(part) < 10.0 ** (15 - places), part.round(places), part) for part in sums)


def _with_plain_objective(path: Path, lines: list[str]) -> list[str]:
    """The sense in the one form that HiGHS reads, and the row that OBJNAME names as the first N row."""
    given: dict[str, tuple[int, str]] = {}
    kept = list(lines)
    section = ""
    free_rows = {}
    for index, text in enumerate(lines):
        words = text.split()
        if (comment := _SENSE_COMMENT.match(text)) and comment[1].upper() in _SENSES:
            given.setdefault("OBJSENS", (index + 1, comment[1]))
        if not words or text.startswith("*"):
            continue
        opens = words[0].upper() in ("OBJSENSE", "OBJSENS", "OBJNAME") and len(words) <= 2
        if opens or (len(words) <= 2 and words[0].upper() in _MPS_SECTIONS):
            section = words[0].upper()
            words = words[1:]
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
        first = min(free_rows.values())
        named = free_rows[name]
        kept[first], kept[named] = kept[named], kept[first]
    if "OBJSENS" in given:
        line, word = given["OBJSENS"]
        if word.upper() not in _SENSES:
            raise fault(path, line, f"expected MAX or MIN after OBJSENSE, but found {word[:40]!r}")
        rows = next((index for index, text in enumerate(kept) if text.strip().upper() == "ROWS"), 0)
        kept[rows:rows] = ["OBJSENSE", "    " + _SENSES[word.upper()]]
    return kept


def _check_mps_numbers(path: Path, lines: list[str]) -> None:
    """Refuse a word where a number belongs, which HiGHS would read as 0."""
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
