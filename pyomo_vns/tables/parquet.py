"""A Parquet file or a folder of them, for `read` and `allocate` alike."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import FileFormatError, missing_extra
from ..io.text import MAX_ITEMS, fault
from .cells import as_cell
from .sheet import Sheet

_UNNAMED_INDEX = re.compile(r"__index_level_\d+__|__null_dask_index__")


class Piece(NamedTuple):
    """Some row groups of one file."""

    fragment: Any
    counted: dict[str, range]  # by name, an index of pandas that only counts, and so is stored as its ends


class ParquetFiles:
    """Files with one schema: all the columns that any has, each in a type that holds all their values."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        try:
            import pyarrow
        except ImportError:
            raise missing_extra("parquet", "A Parquet file") from None
        self._path = path
        with _reading(path):
            files = _dataset(os.fspath(path))
            self._fragments = list(files.get_fragments())
            schemas = [fragment.physical_schema for fragment in self._fragments]
            partitions = [
                field for field in files.schema if not any(field.name in one.names for one in schemas)
            ]
            self._stored = {name for schema in schemas for name in schema.names}
            counted = [(name, pyarrow.int64()) for one in self._fragments[:1] for name in _counted(one)]
            parts = [pyarrow.schema(counted), *schemas, pyarrow.schema(partitions)]
            self.schema = pyarrow.unify_schemas(parts, promote_options="permissive").remove_metadata()
            self.count = sum(fragment.count_rows() for fragment in self._fragments)
        stored = (files.schema.pandas_metadata or {}).get("index_columns", [])
        self.index = [name for name, _ in counted] + [level for level in stored if level in self.schema.names]

    def gapped(self) -> list[str]:
        """The columns of whole numbers that may lack a value. pandas would round them to floats."""
        whole = {field.name for field in self.schema if str(field.type).endswith(("int32", "int64"))}
        names = set()
        for fragment in self._fragments:
            names |= self._stored - set(fragment.physical_schema.names)
            for group in fragment.row_groups:
                columns = map(group.metadata.column, range(group.metadata.num_columns))
                names |= {
                    column.path_in_schema
                    for column in columns
                    if column.statistics is None or column.statistics.null_count
                }
        return sorted(whole & names)

    def pieces(self, rows: int) -> list[Piece]:
        """The files in order, in pieces of about so many rows or of whole row groups."""
        pieces = []
        for fragment in self._fragments:
            groups = []
            start = end = 0
            for group in fragment.row_groups:
                groups.append(group.id)
                end += group.num_rows
                if end - start >= rows or group.id == fragment.num_row_groups - 1:
                    counted = {name: numbers[start:end] for name, numbers in _counted(fragment).items()}
                    pieces.append(Piece(fragment.subset(row_group_ids=groups), counted))
                    groups = []
                    start = end
        return pieces

    def table(self) -> Any:
        """All the rows, as a table of Arrow."""
        import pyarrow

        with _reading(self._path):
            tables = [table_of(piece, self.schema) for piece in self.pieces(self.count)]
            return pyarrow.concat_tables([self.schema.empty_table(), *tables])


def table_of(piece: Piece, schema: Any) -> Any:
    """The rows of a piece, as a table of Arrow."""
    table = piece.fragment.to_table(schema=schema)
    for name in piece.counted.keys() & set(schema.names):
        table = table.set_column(
            schema.get_field_index(name), schema.field(name), [list(piece.counted[name])]
        )
    return table


def frame_of(table: Any, index: list[str], gapped: list[str]) -> Any:
    """A table of Arrow for pandas, in which the `gapped` columns have a type that allows a missing value."""
    import pandas as pd

    frame = table.to_pandas()
    for name in gapped:
        frame[name] = pd.arrays.ArrowExtensionArray(table[name])
    if not index:
        return frame
    return frame.set_index(index).rename_axis(
        [None if _UNNAMED_INDEX.fullmatch(name) else name for name in index]
    )


def parquet_sheet(path: Path) -> Sheet:
    """The cells of a Parquet file or folder. An index that pandas has stored comes first."""
    files = ParquetFiles(path)
    if files.count > MAX_ITEMS:
        raise fault(path, None, f"the table has more than {MAX_ITEMS:,} rows; use allocate")
    table = files.table()
    columns = []
    for head in sorted(table.column_names, key=lambda head: head not in files.index):
        column = table[head]
        values = column.to_numpy() if str(column.type) in ("float", "halffloat") else column.to_pylist()
        columns.append(["" if _UNNAMED_INDEX.fullmatch(head) else head, *map(as_cell, values)])
    return Sheet(list(zip(*columns, strict=True)) or [()], path, index=range(1, files.count + 1))


def _dataset(path: str) -> Any:
    """The files, with the columns that their folders name. A value such as 01 keeps its column as text."""
    import pyarrow
    from pyarrow import dataset

    files = dataset.dataset(path, format="parquet", partitioning="hive")
    padded = {name for file in files.files for name in re.findall(r"([^/=]+)=(?:0\d|\+)[^/]*/", file)}
    if not padded or files.partitioning is None:
        return files
    fields = [
        field.with_type(pyarrow.string()) if field.name in padded else field
        for field in files.partitioning.schema
    ]
    return dataset.dataset(
        path, format="parquet", partitioning=dataset.partitioning(pyarrow.schema(fields), flavor="hive")
    )


def _counted(fragment: Any) -> dict[str, range]:
    schema = fragment.physical_schema
    levels = (schema.pandas_metadata or {}).get("index_columns", [])
    ranges = {
        level["name"]: range(level["start"], level["stop"], level["step"])
        for level in levels
        if isinstance(level, dict) and level["name"] not in (None, *schema.names)
    }
    return {str(name): numbers for name, numbers in ranges.items() if len(numbers) == fragment.count_rows()}


@contextmanager
def _reading(path: Any) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        Path(path).stat()  # for the usual message
        raise
    except (ValueError, TypeError, OSError, NotImplementedError) as error:
        raise FileFormatError(f"{path}: expected a Parquet file or a folder of like ones ({error})") from None
