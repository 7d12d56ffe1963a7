"""The one place where the bytes of an instance file become text."""

import gzip
import math
import zlib
from pathlib import Path

from ..errors import FileFormatError

MAX_BYTES = 2**30  # after decompression
MAX_ITEMS = 10_000_000
MAX_ROWS = 1_000_000

# With more to choose from, a short file is often taken for a rare encoding.
_ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252"]


def fault(path: Path, line: int | None, message: str) -> FileFormatError:
    """The error for a place in a file."""
    return FileFormatError(f"{path}: {message}" if line is None else f"{path}, line {line}: {message}")


def read_text(path: Path) -> str:
    """The text of a file, gzipped or not, with every line ending as a newline."""
    data = _read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        raise fault(
            path,
            None,
            "this is a zip archive or an Excel workbook; unpack it, name it .xlsx, or save it as CSV",
        )
    text = _decode(path, data).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        raise fault(path, None, "expected text, but the file is binary")
    if not text.strip():
        raise fault(path, 1, "expected an instance, but the file is empty")
    return text


def _read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == b"\x1f\x8b" else file
        chunks: list[bytes] = []
        try:
            while chunk := stream.read(2**20):
                chunks.append(chunk)
                if len(chunks) * 2**20 > MAX_BYTES:
                    raise fault(path, None, f"the file holds more than the limit of {MAX_BYTES:,} bytes")
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise fault(path, None, f"the gzip data is truncated or damaged ({error})") from None
    return b"".join(chunks)


def _decode(path: Path, data: bytes) -> str:
    import charset_normalizer  # late, since every `pyomo` command imports this package

    # The library scores prose. It finds "€500" so unlikely that it would refuse it, or garble valid UTF-8.
    readings = charset_normalizer.from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)
    # UTF-16 is often valid UTF-8 too, but then full of zeros.
    best = min(
        readings,
        key=lambda one: (8 * str(one).count("\0") > len(data), one.encoding != "utf_8"),
        default=None,
    )
    if best is None:
        raise fault(path, None, "expected text in UTF-8, UTF-16 or Windows-1252")
    return str(best)
