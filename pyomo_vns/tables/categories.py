"""The values of a column as categories, which are text. A cell with several tags belongs to each."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from .cells import DASHES, key_of

_BETWEEN_TAGS = re.compile(r"\s*(?:[;|,\n]|(?<=[^\W\d_])\s*/(?=\s*[^\W\d_]))\s*")
_PRINTED_LIST = re.compile(r"""\[(|['"].*['"]|[-\d., ]+)\]""", re.DOTALL)  # as Dask and CSV files keep a list


class Categories:
    """The rows of a column by their value."""

    def __init__(self, codes: np.ndarray, texts: Sequence[str]) -> None:
        """`codes` has the place in `texts` of the cell of each row."""
        self.codes = codes
        self.texts = texts
        self._members: dict[bool, dict[str, np.ndarray]] = {}

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Categories":
        """The categories of some cells."""
        codes: dict[str, int] = {}
        return cls(np.array([codes.setdefault(cell, len(codes)) for cell in cells], int), list(codes))

    def holding(self, value: str, has_tags: bool) -> np.ndarray:
        """A mask of the rows whose cell is this value, or has it among its tags."""
        key = key_of(value)
        holds = [key == key_of(text) or key in map(key_of, tags_of(text, has_tags)) for text in self.texts]
        return np.array(holds, bool)[self.codes]

    def members(self, has_tags: bool) -> dict[str, np.ndarray]:
        """By the key of each value, its rows in rising order."""
        if has_tags not in self._members:
            order = np.argsort(self.codes.astype(np.min_scalar_type(len(self.texts))), kind="stable")
            ends = np.cumsum(np.bincount(self.codes, minlength=len(self.texts)))
            parts = defaultdict(list)
            for text, rows in zip(self.texts, np.split(order.astype(np.int32), ends), strict=False):
                for key in dict.fromkeys(map(key_of, tags_of(text, has_tags))):
                    parts[key].append(rows)
            self._members[has_tags] = {
                key: rows[0] if len(rows) == 1 else np.sort(np.concatenate(rows))
                for key, rows in parts.items()
            }
        return self._members[has_tags]


def tags_of(text: str, has_tags: bool) -> list[str]:
    """The values that a cell belongs to. An empty one belongs to none."""
    if has_tags and _PRINTED_LIST.fullmatch(text):
        return [part.strip("'\"") for part in re.findall(r"'[^']*'|\"[^\"]*\"|[^\s,]+", text[1:-1])]
    parts = _BETWEEN_TAGS.split(text) if has_tags and text.lower() != "n/a" else [text]
    return [part for part in parts if part not in DASHES]


def values_among(texts: Iterable[str], has_tags: bool) -> dict[str, str]:
    """By its key, the first spelling of each value in some cells."""
    values: dict[str, str] = {}
    for text in texts:
        for tag in tags_of(text, has_tags):
            values.setdefault(key_of(tag), tag)
    return values


def holds_tags(head: str, texts: Iterable[str]) -> bool:
    """Whether the cells of a column are lists of tags, and not names with a comma such as "Salem, OR".

    Tags show in a semicolon or a bar, or in a part that also stands alone or in another position.
    """
    cells = {key_of(text): text for text in texts}
    lists = {text: list(map(key_of, tags_of(text, True))) for text in cells.values()}
    places = defaultdict(list)
    for text, tags in lists.items():
        for place, tag in enumerate(tags):
            places[tag].append((text, place if len(tags) > 1 else None))
    if any(map(_PRINTED_LIST.fullmatch, lists)):
        return True
    if any(len(tags) > 1 and re.search("[;|\n]", text) for text, tags in lists.items()):
        return True
    shared = {tag: found for tag, found in places.items() if len(found) > 1}
    if any(len({place for _, place in found}) > 1 and not tag.isdigit() for tag, found in shared.items()):
        return True
    for tag, ((first, _), (second, _), *_) in shared.items():
        raise ValueError(
            f"under {head!r}, {first!r} and {second!r} may be two values, "
            f"or lists that share the tag {tag!r}. "
            f"Say which with rules= (--rule), as '{head}=category' or '{head}=tags'"
        )
    return False
