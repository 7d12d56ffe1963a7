"""A table in partitions that hold their groups whole: one in this process, or many on Dask."""

import math
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm

from ..engine.clock import Clock
from ..errors import FileFormatError, missing_extra
from ..lp.threads import POLL_SECONDS
from .layout import Layout, part_of
from .params import PARAMS
from .part import Part
from .search import Selection

FEW_PARTS = 5  # a file of up to so many is read whole, unless a client is there
ORDER = "_pyomo_vns_order"  # a column that makes the order after a shuffle the same on every run


class InMemory:
    """A pandas DataFrame, as one partition."""

    def __init__(self, frame: Any) -> None:
        self.heads, self._frame = list(frame.columns), frame

    def each_frame(self, job: Callable[[Any], Any]) -> list[Any]:
        """The result of a job on each partition as it came."""
        return [job(self._frame)]

    def arrange(self, layout: Layout, rows: int) -> None:
        """Make the parts."""
        self._part = part_of(self._frame, 0, layout)

    def each_part(self, job: Callable[[Part], Any]) -> list[Any]:
        """The result of a job on each part."""
        return [job(self._part)]

    def chosen(self, selection: Selection) -> Any:
        """The rows that a solution takes."""
        return self._frame[selection.taken(self._part)]


class OnDask:
    """A Dask DataFrame. Every task is a pure function, so Dask can do the work of a lost worker again."""

    def __init__(self, frame: Any, client: Any, clock: Clock, gathers: bool) -> None:
        """With `gathers`, the chosen rows come as a pandas DataFrame."""
        self.heads, self._frame, self._client, self._clock = list(frame.columns), frame, client, clock
        self._gathers, self._passes = gathers, 0

    def each_frame(self, job: Callable[[Any], Any]) -> list[Any]:
        """The result of a job on each partition as it came."""
        from dask import delayed

        return self._results(
            self._client.compute([delayed(job, pure=False)(one) for one in self._frame.to_delayed()])
        )

    def arrange(self, layout: Layout, rows: int) -> None:
        """Bring the rows of each group together, and make the parts."""
        frame = self._frame.map_partitions(_numbered, meta=self._frame._meta.assign(**{ORDER: np.int64(0)}))
        if layout.group is not None:
            frame = frame.shuffle(layout.group, npartitions=math.ceil(rows / PARAMS.part_rows))
        self._frames = self._client.compute(frame.map_partitions(_in_order, meta=frame._meta).to_delayed())
        self._parts = [
            self._client.submit(part_of, one, number, layout, pure=False)
            for number, one in enumerate(self._frames)
        ]

    def each_part(self, job: Callable[[Part], Any]) -> list[Any]:
        """The result of a job on each part."""
        return self._results([self._client.submit(_do, job, part, pure=False) for part in self._parts])

    def chosen(self, selection: Selection) -> Any:
        """The rows that a solution takes."""
        import dask.dataframe as dd
        import pandas as pd

        pairs = zip(self._frames, self._parts, strict=True)
        pieces = [
            self._client.submit(_taken, selection.taken, frame, part, self._gathers, pure=False)
            for frame, part in pairs
        ]
        if self._gathers:
            return _in_order(pd.concat(self._results(pieces))).drop(columns=ORDER)
        self._wait(pieces)
        return dd.from_delayed(pieces, meta=self._frame._meta, verify_meta=False)

    def _results(self, futures: list[Any]) -> list[Any]:
        self._wait(futures)
        return self._client.gather(futures)

    def _wait(self, futures: list[Any]) -> None:
        from distributed import wait

        self._passes += 1
        with tqdm(
            total=len(futures), desc=f"pass {self._passes}", unit="part", delay=1, leave=False, disable=None
        ) as bar:
            while waiting := [future for future in futures if not future.done()]:
                if self._clock.stop.requested:
                    raise KeyboardInterrupt
                if failed := [future for future in futures if future.status == "error"]:
                    failed[0].result()
                bar.update(len(futures) - len(waiting) - bar.n)
                try:
                    wait(waiting, 10 * POLL_SECONDS)
                except TimeoutError:
                    continue


@contextmanager
def partitions_of(table: Any, clock: Clock, threads: int) -> Iterator[InMemory | OnDask]:
    """The table on the current Dask client. With none, a large one gets a client in this process."""
    try:
        import pandas as pd
    except ImportError:
        raise missing_extra("pandas", "allocate") from None
    client, is_path = _current_client(), isinstance(table, str | os.PathLike)
    if not is_path and not isinstance(table, pd.DataFrame) and not hasattr(table, "to_delayed"):
        raise TypeError(
            f"allocate takes a pandas or Dask DataFrame or a path to Parquet, not {type(table).__name__}"
        )
    if is_path and client is None and (small := _if_small(Path(table))) is not None:
        table = small
    if isinstance(table, pd.DataFrame) and (client is None or len(table) <= PARAMS.part_rows):
        yield InMemory(table)
        return
    try:
        import dask.dataframe as dd
        from distributed import Client
    except ImportError:
        raise missing_extra("dask", "A table of this size") from None
    gathers = client is None or isinstance(table, pd.DataFrame)
    if isinstance(table, pd.DataFrame):
        table = dd.from_pandas(table, chunksize=PARAMS.part_rows, sort=False)
    elif is_path:
        with _reading(table):
            table = dd.read_parquet(os.fspath(table), split_row_groups="adaptive", blocksize="64MiB")
    with ExitStack() as own:
        client = client or own.enter_context(
            Client(processes=False, n_workers=1, threads_per_worker=threads, dashboard_address=None)
        )
        yield OnDask(table, client, clock, gathers)


def _current_client() -> Any:
    try:
        return sys.modules["distributed"].default_client()
    except (KeyError, ValueError):
        return None


def _if_small(path: Path) -> Any:
    try:
        from pyarrow import dataset
    except ImportError:
        raise missing_extra("parquet", "A Parquet file") from None
    path.stat()
    with _reading(path):
        files = dataset.dataset(path, format="parquet", partitioning="hive")
        return files.to_table().to_pandas() if files.count_rows() <= FEW_PARTS * PARAMS.part_rows else None


@contextmanager
def _reading(path: Any) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise
    except (ValueError, OSError, NotImplementedError) as error:
        raise FileFormatError(f"{path}: expected Parquet ({error})") from None


def _numbered(frame: Any, partition_info: Any = None) -> Any:
    return frame.assign(**{ORDER: (partition_info["number"] << 32) + np.arange(len(frame))})


def _in_order(frame: Any) -> Any:
    return frame.iloc[np.argsort(frame[ORDER].to_numpy())]


def _do(job: Callable[[Part], Any], part: Part) -> Any:
    return job(part)


def _taken(taken: Callable[[Part], np.ndarray], frame: Any, part: Part, with_order: bool) -> Any:
    return frame[taken(part)].drop(columns=[] if with_order else ORDER)
