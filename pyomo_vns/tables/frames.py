"""The columns of a pandas DataFrame, of any type, for `from_table` and `allocate` alike."""

from typing import Any

import numpy as np

from .categories import Categories
from .cells import Cell, as_cell, as_text
from .grid import Column, numbers_of
from .sheet import Sheet
from .units import Measure, measure_of
from .words import heading_named


def series_of(frame: Any) -> list[tuple[str, Any]]:
    """Each column with its heading as text. An index with a name of its own comes first, as a column."""
    heads = [_heading(head) for head in frame.columns]
    levels = [
        (_heading(name), frame.index.get_level_values(level))
        for level, name in enumerate(frame.index.names)
        if name is not None and _heading(name) not in heads
    ]
    return [*levels, *((head, frame.iloc[:, place]) for place, head in enumerate(heads))]


def _heading(head: Any) -> str:
    parts = head if isinstance(head, tuple) else [head]
    return " ".join(as_text(as_cell(part)) for part in parts).strip()


def coded(series: Any) -> tuple[np.ndarray, list[Cell]]:
    """A code for each row of a column, and the cell that each code stands for. A missing value is ""."""
    if (kind := _float_type(series.dtype)) is not None:
        values, codes = np.unique(series.to_numpy(kind, na_value=np.nan), return_inverse=True)
        return codes, [as_cell(value) for value in values]
    try:
        codes, values = series.factorize()
    except (TypeError, NotImplementedError):  # lists have no hash
        codes = np.where(series.isna(), -1, np.arange(len(series)))
        values = series
    if (kind := _float_type(getattr(getattr(series.dtype, "categories", None), "dtype", None))) is not None:
        values = np.asarray(values, kind)
    cells = [as_cell(value) for value in (values if kind else values.tolist())]
    return (codes, cells) if (codes >= 0).all() else (codes % (len(cells) + 1), [*cells, ""])


class FrameColumns:
    """The `Columns` of a frame or of one partition, of which only those that are asked for are read."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame
        self._series = series_of(frame)
        self._numbers: dict[str, np.ndarray] = {}
        self._categories: dict[str, Categories] = {}
        self._units: dict[str, list[Cell]] = {}
        self.heads = [head for head, _ in self._series]
        self.count = len(frame)

    def series(self, head: str) -> Any:
        """A column as pandas has it."""
        return self._series[heading_named(head, self.heads)][1]

    def missing(self, head: str) -> int:
        """How many values a column lacks."""
        return int(self.series(head).isna().sum())

    def has_more_values(self, head: str, most: int) -> bool:
        """Whether a column has more than so many different values. It makes no text of them."""
        try:
            return self.series(head).nunique() > most
        except (TypeError, NotImplementedError):  # lists have no hash
            return False

    def numbers(self, head: str) -> np.ndarray:
        """The numbers of a column, with NaN for an empty cell."""
        if head not in self._numbers:
            self._numbers[head] = self._read_numbers(head)
        return self._numbers[head]

    def _read_numbers(self, head: str) -> np.ndarray:
        series = self.series(head)
        if series.dtype.kind not in "biuf":
            codes, self._units[head] = coded(series)

            def unexpected(code: int, what: str) -> ValueError:
                return self.unexpected(int((codes == code).argmax()), head, what)

            # A partition cannot tell a decimal comma from a thousands separator.
            if (
                code := next((code for code, cell in enumerate(self._units[head]) if "," in str(cell)), -1)
            ) >= 0:
                raise unexpected(code, "a number with no comma")
            return numbers_of(Column(head, 0, self._units[head]), ".", unexpected)[codes]
        if (kind := _float_type(series.dtype)) in (np.float16, np.float32):
            values, codes = np.unique(series.to_numpy(kind), return_inverse=True)
            numbers = values.astype(str).astype(float)[codes]  # by their digits, as in `as_cell`
        else:
            numbers = np.array(series.to_numpy(float))
        if (is_endless := np.isinf(numbers)).any():
            raise self.unexpected(int(is_endless.argmax()), head, "a finite number")
        return numbers

    def measure(self, head: str) -> Measure:
        """What a limit needs to know of a column."""
        numbers = self.numbers(head)
        return measure_of(head, self._units.get(head, ()), numbers)

    def categories(self, head: str) -> Categories:
        """The values of a column."""
        if head not in self._categories:
            codes, cells = coded(self.series(head))
            self._categories[head] = Categories(codes, list(map(as_text, cells)))
        return self._categories[head]

    def unexpected(self, item: int, head: str, what: str) -> ValueError:
        """The error for a cell that does not hold what it should."""
        label = self._frame.index[item : item + 1].tolist()[0]
        found = as_text(as_cell(self.series(head).array[item]))
        return ValueError(f"row {label!r}: expected {what} under {head!r}, but found {found[:100]!r}")


def _float_type(dtype: Any) -> Any:
    """The numpy type behind a plain, masked, sparse or Arrow type of floats, or None for any other."""
    inner = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", dtype))
    return inner.type if getattr(inner, "kind", "") == "f" else None


def frame_sheet(frame: Any) -> Sheet:
    """The cells of a DataFrame. An index of text with no name comes first, as a column with no heading."""
    if not (hasattr(frame, "columns") and hasattr(frame, "iloc")):
        raise TypeError(
            f"from_table takes a pandas DataFrame, not {type(frame).__name__}. Use read(path) for a file."
        )
    columns = series_of(frame)
    if frame.index.dtype.kind not in "iu" and not any(frame.index.names):
        columns.insert(0, ("", frame.index.to_flat_index()))
    cells = []
    for head, series in columns:
        codes, values = coded(series)
        cells.append([head, *map(values.__getitem__, codes.tolist())])
    return Sheet(list(zip(*cells, strict=True)) or [()], index=frame.index.tolist())
