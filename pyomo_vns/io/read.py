"""Reading instance files."""

import os
import re
from pathlib import Path
from typing import Any

from ..problem import Problem
from .item_table import find_header, parse_item_table
from .layouts import LAYOUTS, parse, recognise
from .mip_files import parse_mip_file
from .pisinger_csv import HEAD, parse_pisinger_csv
from .text import fault, read_text
from .tokens import Tokens

FORMATS = (*LAYOUTS, "pisinger-csv", "csv", "mps", "lp")

_SUFFIXES = {".csv": "csv", ".tsv": "csv", ".mps": "mps", ".lp": "lp"}
_BLOCK = re.compile(r"^[ \t]*problem[ \t]+(\S+)\.dat[ \t]*$", re.IGNORECASE | re.MULTILINE)
_MPS = re.compile(r"^ROWS[ \t]*$", re.IGNORECASE | re.MULTILINE)
_LP = re.compile(r"^[ \t]*(subject to|such that|s\.?t\.?)[ \t]*$", re.IGNORECASE | re.MULTILINE)


def read(path: str | os.PathLike[str], format: str | None = None, *, decimal: str | None = None) -> Problem:
    """The one problem in a file. See `read_all`."""
    problems = read_all(path, format, decimal=decimal)
    if len(problems) > 1:
        raise fault(
            Path(path), None, f"expected one problem, but the file holds {len(problems)}; use read_all"
        )
    return problems[0]


def read_all(
    path: str | os.PathLike[str], format: str | None = None, *, decimal: str | None = None
) -> list[Problem]:
    """The problems in a file, whose format is recognised unless `format` names it (docs/file-formats.md).

    `decimal`, "." or ",", is needed only where the numbers leave it open. An optimum that the file states is
    not kept. A file that cannot be read raises FileFormatError.
    """
    if format is not None and format not in FORMATS:
        raise ValueError(f"unknown format {format!r}; the formats are {', '.join(FORMATS)}")
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")
    path = Path(path)
    text = read_text(path)
    plain = Path(path.stem) if path.suffix.lower() == ".gz" else path
    format = format or ("pisinger-csv" if HEAD.search(text, 0, 2000) else None)
    found = _parse(path, text, format or _SUFFIXES.get(plain.suffix.lower()) or _sniff(text), decimal)
    # A dot inside a name, as in OR5x100-0.25_1, starts no suffix.
    stem = plain.stem if plain.suffix[1:].isalpha() else plain.name
    problems = []
    for index, arguments in enumerate(found, 1):
        try:
            problems.append(Problem(**{"name": stem if len(found) == 1 else f"{stem}#{index}", **arguments}))
        except ValueError as error:
            raise fault(path, None, str(error)) from None
    return problems


def _sniff(text: str) -> str | None:
    if find_header(text):
        return "csv"
    if _BLOCK.search(text):
        return "mknap2"
    return "mps" if _MPS.search(text) else "lp" if _LP.search(text) else None


def _parse(path: Path, text: str, format: str | None, decimal: str | None) -> list[dict[str, Any]]:
    if format == "csv":
        return [parse_item_table(path, text, decimal)]
    if format == "pisinger-csv":
        return parse_pisinger_csv(path, text)
    if format in ("mps", "lp"):
        return [parse_mip_file(path, text, format)]
    if format == "mknap2" and _BLOCK.search(text):
        return _named_blocks(path, text, decimal)
    tokens = Tokens(path, enumerate(text.split("\n"), 1), decimal)
    return recognise(tokens) if format is None else parse(tokens, format)[0]


def _named_blocks(path: Path, text: str, decimal: str | None) -> list[dict[str, Any]]:
    """OR-Library's mknap2: prose, then a block under each `problem NAME.DAT`, set off by plus signs."""
    prose, *pieces = _BLOCK.split(text)
    problems, first_line = [], prose.count("\n") + 1
    for name, block in zip(pieces[::2], pieces[1::2], strict=True):
        lines = [
            (line, text) for line, text in enumerate(block.split("\n"), first_line) if text.strip(" \t+")
        ]
        tokens = Tokens(path, lines or [(first_line, name)], decimal)
        problems.append({**parse(tokens, "mknap2")[0][0], "name": name.lower()})
        first_line += block.count("\n")
    return problems
