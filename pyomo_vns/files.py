"""Writing files so that a failure, or a second command, spoils nothing."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to, which then takes the file's place in one step."""
    target = path.resolve()  # through a link, which stays one
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
        yield path
        return
    with _draft_folder(path) as folder:
        draft = Path(folder) / path.name
        yield draft
        with draft.open("ab") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)


def require_writable(path: Path) -> None:
    """Raise what `replacing` would, and change nothing."""
    if path.is_file() or path.is_dir() or not path.exists():
        with _draft_folder(path) as folder:
            (Path(folder) / path.name).touch()


def _draft_folder(path: Path) -> tempfile.TemporaryDirectory[str]:
    if not path.resolve().parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "the folder does not exist", str(path))
    try:
        if path.exists():
            path.open("ab").close()  # a folder, a read-only file, or one that a spreadsheet has locked
        return tempfile.TemporaryDirectory(prefix=".pyomo-vns-", dir=path.resolve().parent)
    except OSError as error:
        raise type(error)(error.errno, error.strerror, str(path)) from None


@contextmanager
def sole_use(path: Path) -> Iterator[None]:
    """Refuse a file that another command is working on. The system frees the lock if that one is killed."""
    import filelock  # slow to import, and seldom needed

    target = path.resolve()
    try:
        lock = filelock.FileLock(target.with_name(f".{target.name}.lock")).acquire(timeout=0)
    except filelock.Timeout:
        raise OSError(
            errno.EBUSY, "in use by another run; wait for it, or name another file", str(path)
        ) from None
    with lock:
        yield
