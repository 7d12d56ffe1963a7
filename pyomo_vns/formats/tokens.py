"""A text file as one sequence of numbers that remembers its lines."""

import functools
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..errors import FileFormatError
from ..io.numbers import is_number, mark_among, parse_number, require_exact
from ..io.text import fault
from ..model.numeric import EXACT_RANGE

_PLAIN = re.compile(r"[-+0-9.eE\s]*")
_COMMENT = re.compile(r"#|//")


class Tokens:
    """The numbers of some (line number, text) pairs. Comments and leading title lines are skipped."""

    def __init__(self, path: Path, lines: Iterable[tuple[int, str]], decimal: str | None) -> None:
        self.path = path
        kept: list[tuple[int, str]] = []
        self.last_line = 1
        for line, text in lines:
            text = _COMMENT.split(text, 1)[0].strip()
            if text and (kept or is_number(text.split(None, 1)[0].rstrip(",;"))):
                kept.append((line, text))
            self.last_line = line if text else self.last_line
        if decimal is None and any("," in text for _, text in kept):
            words = [(line, word) for line, text in kept for word in text.split()]
            decimal = mark_among(words, None, functools.partial(fault, path))
        rows = [self._numbers(line, text, decimal or ".") for line, text in kept]
        self.values = np.concatenate([np.zeros(0), *rows])
        self.line_lengths = [len(row) for row in rows]
        self._starts = np.cumsum([0, *self.line_lengths])
        self._lines = [line for line, _ in kept]

    def begin_lines(self, positions: Iterable[int]) -> bool:
        """Whether a line begins, or the text ends, at each of these positions."""
        return bool(np.isin(np.fromiter(positions, np.int64), self._starts).all())

    def fault(self, position: int, message: str) -> FileFormatError:
        """The error for the number at a position, with its line."""
        row = int(np.searchsorted(self._starts, position, side="right")) - 1
        return fault(self.path, self._lines[row] if row < len(self._lines) else self.last_line, message)

    def _numbers(self, line: int, text: str, decimal: str) -> np.ndarray:
        words = text.split()
        if decimal == "." and _PLAIN.fullmatch(text):
            try:
                numbers = np.array(words, float)
                if np.abs(numbers).max() < EXACT_RANGE:
                    return numbers
            except ValueError:
                pass
        numbers = np.zeros(len(words))
        for index, word in enumerate(words):
            number = parse_number(word, decimal)
            if number is None:
                raise fault(self.path, line, f"expected a number, but found {word[:40]!r}")
            require_exact(self.path, line, word, number)
            numbers[index] = number
        return numbers


class Cursor:
    """Reads tokens in order, and notes where the parts of a layout end."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self.position = 0
        self.part_ends: list[int] = []
        self.row_ends: list[range] = []

    @property
    def left(self) -> int:
        """How many numbers are still to be read."""
        return len(self.tokens.values) - self.position

    def take(self, count: int, what: str) -> np.ndarray:
        """Read so many numbers. `what` names them in an error."""
        if count > self.left:
            found = f"after {self.left} of {count} numbers" if count > 1 else "here"
            raise self.tokens.fault(len(self.tokens.values), f"expected {what}, but the data ends {found}")
        self.position += count
        return self.tokens.values[self.position - count : self.position]

    def count(self, what: str, most: int, least: int = 0) -> int:
        """Read the number of some things, which must be whole and within these limits."""
        number = self.take(1, f"the number of {what}")[0]
        if number != int(number) or not least <= number <= most:
            raise self.tokens.fault(
                self.position - 1,
                f"expected the number of {what}, a whole number from {least} to {most:,}, "
                f"but found {number:.15g}",
            )
        return int(number)

    def end_part(self) -> None:
        """Note that a line break would be expected here."""
        self.part_ends.append(self.position)

    def vector(self, count: int, what: str) -> np.ndarray:
        """Read a part that is a vector."""
        values = self.take(count, what)
        self.end_part()
        return values

    def matrix(self, rows: int, columns: int, what: str) -> np.ndarray:
        """Read a part that is a matrix, row by row."""
        self.row_ends.append(range(self.position, self.position + rows * columns, columns))
        return self.vector(rows * columns, what).reshape(rows, columns)

    def finish(self) -> None:
        """Require that no number is left."""
        if self.left:
            raise self.tokens.fault(
                self.position, f"expected the end of the data, but {self.left} more numbers follow"
            )
