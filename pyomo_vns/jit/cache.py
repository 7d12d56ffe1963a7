"""The kernels on disk. A cache that is damaged or full costs a compilation, and never the solve."""

import pickle
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import FunctionCache

UNCACHED: list[str] = []  # the entry kernels that cannot be kept on disk


class KernelCache(FunctionCache):
    """numba's cache for one function, in which a file that cannot be read is a miss."""

    def __init__(self, function: Any, digest: str) -> None:
        """`digest` is that of all the sources of the function and its callees."""
        super().__init__(function)
        self._digest = digest
        self._kernel_name = function.__name__
        self._cache_file: Any = _CheckedFiles(self._cache_file)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """The key of a kernel in the cache. numba's own misses a change to a callee in another file."""
        return super()._index_key(signature, codegen), self._digest

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel, or None if it has to be compiled."""
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged pickle can raise anything
            with suppress(OSError):
                self.flush()  # or the damage would stop the next save too
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Keep a compiled kernel, if the disk takes it."""
        try:
            super().save_overload(signature, compiled)
        except Exception:  # it reads the index first, which may still be damaged
            UNCACHED.append(self._kernel_name)


class _CheckedFiles:
    """numba's files, with a checksum. Machine code with a wrong byte would load, and then crash or err."""

    def __init__(self, files: Any) -> None:
        self._files = files

    def flush(self) -> None:
        self._files.flush()

    def save(self, key: Any, data: Any) -> None:
        payload = self._files._dump((key, data))
        self._files.save(key, (zlib.crc32(payload), payload))

    def load(self, key: Any) -> Any:
        if (stored := self._files.load(key)) is None:
            return None
        checksum, payload = stored
        if zlib.crc32(payload) != checksum:
            return None
        stored_key, data = pickle.loads(payload)
        # After a save that failed halfway, the index can lead to the file of another signature.
        return data if stored_key == key else None
