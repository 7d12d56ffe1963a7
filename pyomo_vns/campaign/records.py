"""The results file: JSON Lines, with a header and then a line for each finished run."""

import json
import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import FileFormatError

FORMAT = "pyomo-vns runs"
FORMAT_VERSION = 1


class Record(NamedTuple):
    """One finished run, as a line of the results file."""

    instance: str
    digest: str
    seed: int
    status: str
    objective: float | None
    bound: float | None
    runtime: float
    x: list[list[Any]] | None  # the nonzero items, and their values

    @property
    def key(self) -> tuple[str, str, int]:
        """What tells this run from any other of its campaign."""
        return self.instance, self.digest, self.seed


def sparse_solution(x: np.ndarray | None) -> list[list[Any]] | None:
    """A solution as two lists: its nonzero items, and their values."""
    return None if x is None else [np.flatnonzero(x).tolist(), x[x != 0].tolist()]


class ResultsFile:
    """Opens a file to go on with it. One of another kind, or of other options, is refused and left alone."""

    def __init__(self, path: Path, options: dict[str, Any]) -> None:
        self._path = path
        self.records: list[Record] = []
        header = (
            json.dumps({"format": FORMAT, "version": FORMAT_VERSION, "options": options}).encode() + b"\n"
        )
        data = path.read_bytes() if path.exists() else b""
        if header.startswith(data):  # new, or killed before its first run ended
            path.write_bytes(header)
            return
        first, *lines = data.split(b"\n")
        self._check_header(first, options)
        # A kill can leave the last line unfinished. That run did not count, and is made again.
        for number, line in enumerate(lines[:-1], 2):
            self._load(number, line)
        if not lines or (lines[-1] and _is_json(lines[-1])):
            self._load(len(lines) + 1, lines[-1] if lines else b"")
            self._write(b"\n")
        elif lines[-1]:
            os.truncate(path, len(data) - len(lines[-1]))

    def append(self, record: Record) -> None:
        """Add a run to the file."""
        self._write(json.dumps(record._asdict(), separators=(",", ":")).encode() + b"\n")
        self.records.append(record)

    def _write(self, data: bytes) -> None:
        with self._path.open("ab") as file:
            file.write(data)

    def _load(self, number: int, line: bytes) -> None:
        try:
            if line.strip():
                self.records.append(Record(**json.loads(line)))
        except (ValueError, TypeError):
            raise FileFormatError(f"{self._path}, line {number}: expected the JSON record of a run") from None

    def _check_header(self, line: bytes, options: dict[str, Any]) -> None:
        header = json.loads(line) if _is_json(line) else None
        if (
            not isinstance(header, dict)
            or header.get("format") != FORMAT
            or not isinstance(header.get("options"), dict)
        ):
            raise FileFormatError(
                f"{self._path}, line 1: expected the header of a results file; name another file"
            )
        if header.get("version") != FORMAT_VERSION:
            raise FileFormatError(
                f"{self._path}, line 1: format version {header.get('version')} needs a newer pyomo-vns"
            )
        changed = [
            f"{name} was {stored!r}, now {options.get(name)!r}"
            for name, stored in header["options"].items()
            if stored != options.get(name)
        ]
        if changed:
            raise ValueError(
                f"{self._path} holds runs with other options ({'; '.join(changed)}); name another file"
            )


def _is_json(line: bytes) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True
