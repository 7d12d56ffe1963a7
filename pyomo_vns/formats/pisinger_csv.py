"""Pisinger's hard knapsacks: for each a name, the lines n, c, z and time, and then `i,p,w,x` lines."""

import re
from pathlib import Path
from typing import Any

from ..io.text import MAX_ITEMS, fault

_SEPARATOR = re.compile(r"[\s,;|\"]+")
HEAD = re.compile(r"^\W*n[ \t,;]+\d+\W*\n\W*c[ \t,;]+\d+\W*$", re.IGNORECASE | re.MULTILINE)


def parse_pisinger_csv(path: Path, text: str) -> list[dict[str, Any]]:
    """The knapsacks in such a file, without their stated optima and solutions."""
    lines = [
        (line, _SEPARATOR.sub(" ", content.partition("#")[0]).split())
        for line, content in enumerate(text.split("\n"), 1)
    ]
    lines = [(line, words) for line, words in lines if words and words[0].strip("-")]
    starts = [index for index, (_, words) in enumerate(lines) if words[0].lower() == "n" and len(words) == 2]
    if not starts:
        raise fault(path, 1, "expected a line 'n' with the number of items")

    def whole(index: int, width: int, first: str | None = None) -> list[int]:
        line, words = lines[index] if index < len(lines) else (lines[-1][0], ["the end of the file"])
        if (
            len(words) != width
            or (first and words[0].lower() != first)
            or not all(map(str.isdecimal, words[1:]))
        ):
            wanted = f"item {first} as 'i,p,w,x'" if width == 4 else f"'{first}' and a whole number"
            raise fault(path, line, f"expected {wanted}, but found {' '.join(words)[:40]!r}")
        return list(map(int, words[1:]))

    problems = []
    for start, following in zip(starts, [*starts[1:], len(lines) + 1], strict=True):
        (items,) = whole(start, 2, "n")
        (capacity,) = whole(start + 1, 2, "c")
        at = start + 2
        while at < len(lines) and lines[at][1][0].lower() in ("z", "time"):
            at += 1
        if not 1 <= items <= MAX_ITEMS:
            raise fault(path, lines[start][0], f"expected from 1 to {MAX_ITEMS:,} items")
        profits, weights, _ = zip(*(whole(at + item, 4, str(item + 1)) for item in range(items)), strict=True)
        if at + items < following - 1:
            raise fault(path, lines[at + items][0], f"expected the end of the instance after {items} items")
        name = {"name": " ".join(lines[start - 1][1])} if start else {}
        problems.append({"profits": profits, "weights": [weights], "capacities": [capacity], **name})
    return problems
