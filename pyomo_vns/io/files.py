"""Writing files so that a failure, or a second command, spoils nothing."""

import errno
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Hashable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

PREFIX = ".pyomo-vns-"
_OUR_NAME = re.compile(r"\.pyomo-vns-[0-9a-f]{8}")
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP)
PATIENCE = 0.2  # seconds for a lock, which another run may hold for a moment while it clears leftovers


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft to write to, which then takes the file's place in one step."""
    target = path.resolve()  # through a link, which stays one
    if path.exists() and not path.is_file() and not path.is_dir():  # a pipe or a device
        yield path
        return
    with _draft_folder(path) as folder, _naming(path):
        draft = folder / path.name
        draft.touch()
        if target.exists():
            shutil.copymode(target, draft)  # first, so that a private file has a private draft
        yield draft
        with draft.open("ab") as file:
            os.fsync(file.fileno())
        draft.replace(target)


def require_apart(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    """Refuse an output that is an input, lies in a folder that is one, or is another output too."""
    sources = [path for path in inputs if path is not None]
    folders = {_identity(path): path for path in sources if path.is_dir()}
    # A file in such a folder may be a link to one elsewhere.
    sources += [file for folder in folders.values() for file in folder.rglob("*")]
    read = set(map(_identity, sources))
    written = set()
    for path in filter(None, outputs):
        identity = _identity(path)
        if identity in read:
            raise ValueError(f"{path} is an input, and will not be overwritten")
        if identity in written:
            raise ValueError(f"{path} is named for two outputs; give each a file of its own")
        for parent in map(_identity, path.resolve().parents):
            if parent in folders:
                raise ValueError(
                    f"{path} would become part of the input {folders[parent]}; write it elsewhere"
                )
        written.add(identity)


def _identity(path: Path) -> Hashable:
    """What all names of a file share. One that is yet to be made may be on a drive that ignores case."""
    path = path.resolve()  # as it is for writing, even through a folder that is not there
    if path.exists() and (facts := path.stat()).st_ino:
        return facts.st_dev, facts.st_ino
    return str(path).casefold()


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
        with _naming(path):
            if path.exists():
                path.open("ab").close()  # a folder, a read-only file, or one that a spreadsheet has locked
            _clear_leftovers(folder)
            drafts = folder / f"{PREFIX}{secrets.token_hex(4)}"
            undo.enter_context(_locked(drafts, PATIENCE))
            drafts.mkdir()  # with no mode of its own, so that a draft inherits the folder's permissions
            undo.callback(shutil.rmtree, drafts, ignore_errors=True)
        yield drafts


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Let an error of the system name the user's file, and not a draft."""
    try:
        yield
    except OSError as error:
        if error.errno is None:
            raise
        raise type(error)(error.errno, error.strerror, str(path)) from None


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
def _locked(place: Path, seconds: float = 0.0) -> Iterator[bool]:
    """Hold the lock file beside this place, and remove it afterwards. Raises TimeoutError if it is taken.

    The block gets False on a drive without locks, and runs all the same.
    """
    import filelock  # slow to import, and seldom needed

    lock = place.with_name(f"{place.name}.lock")
    with ExitStack() as undo:
        try:
            undo.enter_context(filelock.FileLock(lock, timeout=seconds))
            is_held = True
        except (OSError, NotImplementedError) as error:
            if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
                raise
            is_held = False
        try:
            yield is_held
        finally:
            with suppress(OSError):  # Windows removes it on release
                lock.unlink()


def _clear_leftovers(folder: Path) -> None:
    """Remove the drafts and lock files of runs that were killed. Those of a live run are locked."""
    for name in {entry.name.removesuffix(".lock") for entry in folder.glob(f"{PREFIX}*")}:
        if _OUR_NAME.fullmatch(name):
            with suppress(OSError), _locked(folder / name) as is_held:
                if is_held:
                    shutil.rmtree(folder / name, ignore_errors=True)
