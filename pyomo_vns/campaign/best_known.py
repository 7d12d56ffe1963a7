"""The best-known values of the public sets. They are for reports only: nothing in a solve reads them."""

import csv
import functools
from importlib import resources
from typing import NamedTuple


class Known(NamedTuple):
    """A public instance and its best-known value."""

    set: str
    group: str
    instance: str
    best: float


@functools.cache
def best_known() -> dict[str, Known]:
    """The public instances by the digest of their numbers, so that a file's name plays no part."""
    text = resources.files(__package__).joinpath("best_known.csv").read_text(encoding="utf-8")
    rows = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return {
        row["digest"]: Known(row["set"], row["group"], row["instance"], float(row["best"])) for row in rows
    }
