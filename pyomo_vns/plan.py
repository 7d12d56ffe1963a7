"""What `allocate` returns."""

import importlib.util
import json
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .errors import missing_extra
from .io.files import replacing
from .io.printing import number, percent
from .model.sources import SourceTable
from .reports.document import Document, Table
from .reports.notebook import as_html
from .reports.pages.allocation import ShownAllocation, allocation_page
from .reports.parts import Page
from .reports.text import as_text
from .reports.words import use_of
from .reports.write import write_document
from .result import Resource, Status, relative_gap
from .tables.cells import as_cell
from .tables.frames import coded

PLAN_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """The rows that `allocate` has chosen. It prints as a summary.

    Attributes
    ----------
    chosen
        The chosen rows, with all their columns. It is a Dask DataFrame if a client of yours has read the
        table, and then needs that client. Otherwise it is a pandas DataFrame, in the table's order.
    objective
        Their total profit.
    bound
        A total that no plan beats.
    status
        The reason for which the search stopped.
    resources
        The use of each limit, apart from that on the groups. A limit is binding if it has a price.
    prices
        By the name of each of those limits, what one more unit of it would add to the objective.
    runtime
        The seconds that the call took, without compilation.
    """

    chosen: Any
    objective: float
    bound: float
    status: Status
    resources: list[Resource]
    prices: dict[str, float]
    runtime: float
    _decide: Callable[[Any], Any]
    _schema: Any = None  # of the Parquet files that the table came from
    _table: SourceTable | None = None  # the headings that the goal and the limits use
    _candidates: int = 0  # the rows of the table

    @property
    def gap(self) -> float | None:
        """The gap |bound - objective| / |objective|, as a fraction."""
        return relative_gap(self.objective, self.bound)

    def decide(self, rows: Any) -> Any:
        """Choose for new customers by the prices alone, with no solve.

        Parameters
        ----------
        rows
            A pandas DataFrame of candidates, with the columns of the table.

        Returns
        -------
        pandas.DataFrame
            The rows of each group whose profit is best, once the prices of what they use are taken off.
        """
        if hasattr(rows, "to_delayed"):
            raise TypeError("decide takes a pandas DataFrame; call compute() on a Dask one first")
        return self._decide(rows)

    def to_dict(self) -> dict[str, Any]:
        """Return all but the chosen rows as JSON-ready data."""
        return {
            "version": PLAN_FORMAT_VERSION,
            "status": self.status.value,
            "objective": self.objective,
            "bound": self.bound,
            "use": {row.name: row.load for row in self.resources},
            "prices": self.prices,
            "runtime": self.runtime,
        }

    def write(self, path: str | os.PathLike[str], *, title: str | None = None) -> None:
        """Write the plan to one file, a partition at a time. It appears whole or not at all.

        Parameters
        ----------
        path
            A file that ends in `.parquet` or `.csv` for the chosen rows, in `.json` for `to_dict`, or in
            `.html` for a page.
        title
            The title of a page. By default it is "Allocation". Other files have none.

        Raises
        ------
        ValueError
            If the suffix is another.
        """
        if plan_format(path := Path(path)) != ".parquet":
            write_document(path, self._document(), title)
            return
        with replacing(path) as draft:
            self._write_parquet(draft)

    def summary(self) -> str:
        """Return the values, and the use and the price of each limit, as text."""
        return as_text(self._document())

    def _document(self) -> Document:
        facts = [
            ("status", self.status.value),
            ("objective", number(self.objective)),
            ("bound", number(self.bound)),
            ("gap", percent(self.gap, 6)),
            ("time", f"{self.runtime:.3f} s"),
        ]
        rows = [(row.name, use_of(*row[1:4]), f"{self.prices[row.name] + 0.0:.6g}") for row in self.resources]
        limits = Table("Limits", ("limit", "use", "price"), rows)
        return Document([], facts, [limits], self.to_dict, self._sheets, self._page)

    def _page(self) -> Page:
        return allocation_page(
            ShownAllocation(
                table=self._table or SourceTable("", 0),
                candidates=self._candidates,
                pieces=self._pieces(),
                objective=self.objective,
                bound=self.bound,
                uses=self.resources,
                prices=self.prices,
                status=self.status,
                runtime=self.runtime,
            )
        )

    def _sheets(self) -> list[Table]:
        rows: Any = self._rows()  # which are read once, a partition at a time
        return [Table("Chosen", next(rows), rows)]

    def _pieces(self) -> Iterator[Any]:
        """The chosen rows, a partition at a time. An index with a name or with text becomes a column."""
        is_dask = hasattr(self.chosen, "to_delayed")
        for piece in (one.compute() for one in self.chosen.to_delayed()) if is_dask else [self.chosen]:
            is_named = any(name and name not in piece for name in piece.index.names)
            is_text = (
                piece.index.dtype.kind not in "iu" and not any(piece.index.names) and "index" not in piece
            )
            yield piece.reset_index(drop=not (is_named or is_text))

    def _write_parquet(self, path: Path) -> None:
        import pyarrow
        from pyarrow import parquet

        def tables() -> Iterator[Any]:
            return map(_arrow_table, self._pieces())

        # A piece may have other categories than the rest, or no value from which to tell a column's type.
        schema = pyarrow.unify_schemas([table.schema for table in tables()], promote_options="permissive")
        for field in self._schema or ():
            if field.name in schema.names and not pyarrow.types.is_dictionary(field.type):
                schema = schema.set(schema.get_field_index(field.name), field)
        schema = schema.with_metadata({**schema.metadata, b"pyomo-vns": json.dumps(self.to_dict())})
        with parquet.ParquetWriter(path, schema) as writer:
            for table in tables():
                writer.write_table(table.cast(schema))

    def _rows(self) -> Iterator[Sequence[Any]]:
        """The header, and then the cells of each chosen row."""
        for place, piece in enumerate(self._pieces()):
            if not place:
                yield list(piece.columns)
            yield from zip(*(_values(piece.iloc[:, at]) for at in range(piece.shape[1])), strict=True)

    def __str__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return as_html(self._document())

    def __repr__(self) -> str:
        return f"Plan(status='{self.status}', objective={self.objective}, bound={self.bound})"


def _arrow_table(piece: Any) -> Any:
    """A piece for Arrow. A column that Parquet cannot hold, such as one of mixed values, becomes text."""
    import pyarrow

    for head in piece.columns:
        series = piece[head]
        if hasattr(series, "sparse"):
            piece[head] = series = series.sparse.to_dense()
        try:
            is_stored = "interval" not in str(pyarrow.array(series, from_pandas=True).type)
        except (pyarrow.ArrowException, TypeError, OverflowError):
            is_stored = False
        if not is_stored:
            piece[head] = [None if value is None else str(value) for value in _values(series)]
    return pyarrow.Table.from_pandas(piece, preserve_index=False)


def _values(series: Any) -> list[Any]:
    """The values of a column, with None for a missing one, and a narrow float by its digits."""
    if series.dtype.kind == "f":
        codes, cells = coded(series)
        return [cells[code] for code in codes.tolist()]
    return [
        None if is_missing else as_cell(value) if isinstance(value, list | np.ndarray) else value
        for value, is_missing in zip(series.tolist(), series.isna(), strict=True)
    ]


def plan_format(path: Path) -> str:
    """The suffix of a plan's file. It raises if that kind of file cannot be written."""
    if (suffix := path.suffix.lower()) not in (".parquet", ".csv", ".json", ".html"):
        raise ValueError(
            f"{path}: a plan's file must end in .parquet, .csv or .json, or in .html for a report"
        )
    if suffix == ".parquet" and not importlib.util.find_spec("pyarrow"):
        raise missing_extra("parquet", "A Parquet file")
    return suffix
