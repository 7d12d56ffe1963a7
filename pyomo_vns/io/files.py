"""Writing files so that a failure, or a second command, spoils nothing."""

import errno
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PREFIX = ".pyomo-vns-"
_OUR_NAME = re.compile(r"\.pyomo-vns-[0-9a-f]{8}")
PATIENCE = 0.2  # seconds for a lock, which another run may hold for a moment while it clears leftovers


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to, which then takes the file's place in one step."""
    target = path.resolve()  # through a link, which stays one
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
        yield path
        return
    with _draft_folder(path) as folder:
        draft = folder / path.name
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
            (folder / path.name).touch()


@contextmanager
def _draft_folder(path: Path) -> Iterator[Path]:
    folder = path.resolve().parent
    if not folder.is_dir():
        raise FileNotFoundError(errno.ENOENT, "the folder does not exist", str(path))
    with ExitStack() as undo:
        try:
            if path.exists():
                path.open("ab").close()  # a folder, a read-only file, or one that a spreadsheet has locked
            _clear_leftovers(folder)
            drafts = folder / f"{PREFIX}{secrets.token_hex(4)}"
            with suppress(NotImplementedError):  # a file system without locks
                undo.enter_context(_locked(drafts, PATIENCE))
            drafts.mkdir(0o700)
            undo.callback(shutil.rmtree, drafts, ignore_errors=True)
        except OSError as error:
            raise type(error)(error.errno, error.strerror, str(path)) from None
        yield drafts


@contextmanager
def sole_use(path: Path) -> Iterator[None]:
    """Refuse a file that another command is working on. The system frees the lock if that one is killed."""
    target = path.resolve()
    _clear_leftovers(target.parent)
    with ExitStack() as undo:
        try:
            undo.enter_context(
                _locked(target.with_name(f"{PREFIX}{zlib.crc32(os.fsencode(target.name)):08x}"), PATIENCE)
            )
        except TimeoutError:
            message = "in use by another run; wait for it, or name another file"
            raise OSError(errno.EBUSY, message, str(path)) from None
        yield


@contextmanager
def _locked(place: Path, seconds: float = 0.0) -> Iterator[None]:
    """Hold the lock file beside this place, and remove it afterwards. Raises TimeoutError if it is taken."""
    import filelock  # slow to import, and seldom needed

    lock = place.with_name(f"{place.name}.lock")
    with filelock.FileLock(lock, timeout=seconds):
        try:
            yield
        finally:
            with suppress(OSError):  # Windows removes it on release
                lock.unlink()


def _clear_leftovers(folder: Path) -> None:
    """Remove the drafts and lock files of runs that were killed. Those of a live run are locked."""
    for name in {entry.name.removesuffix(".lock") for entry in folder.glob(f"{PREFIX}*")}:
        if _OUR_NAME.fullmatch(name):
            with suppress(OSError, NotImplementedError), _locked(folder / name):
                shutil.rmtree(folder / name, ignore_errors=True)
