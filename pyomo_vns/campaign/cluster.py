"""The workers of a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from ..errors import missing_extra
from .runner import Workers


@contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The workers of the Dask scheduler at this address, for as long as the block lasts."""
    with cluster_client(address) as client:
        # Dask reruns the task of a worker that dies. Two tasks a thread hide the trip to the scheduler.
        yield Workers(
            lambda: client.get_executor(pure=False), lambda: max(2, 2 * sum(client.nthreads().values()))
        )


@contextmanager
def cluster_client(address: str, is_default: bool = False) -> Iterator[Any]:
    """A client of the Dask scheduler at this address, for as long as the block lasts."""
    try:
        from distributed import Client
        from distributed.comm import CommClosedError
    except ImportError:
        raise missing_extra("dask", "A Dask scheduler") from None
    with Client(address, set_as_default=is_default) as client:
        try:
            yield client
        except Exception as error:
            # Dask tells of it in several ways, none of which names the cause.
            if client.status == "running" and not isinstance(error, CancelledError | CommClosedError):
                raise
            raise ConnectionError(
                f"lost the Dask scheduler at {address}. What has finished is kept: "
                "give the same command again to go on"
            ) from None
