"""The one place where the bytes of an instance file become text."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from ..errors import FileFormatError

MAX_BYTES = 2**30  # after decompression
MAX_ITEMS = 10_000_000
MAX_ROWS = 1_000_000

_UTF8_ACCENT = re.compile(b"\xc3[\x80-\xbf]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)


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
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and data[:200].count(0) > len(data[:200]) / 4:
        encodings = ["utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError as error:
            # Windows-1252 would read the file's UTF-8 accents, and garble them.
            if encoding == "utf-8" and _UTF8_ACCENT.search(data):
                line = error.object.count(b"\n", 0, error.start) + 1
                raise fault(path, line, "expected UTF-8, as elsewhere in the file; save it again") from None
    raise fault(path, None, "expected text in UTF-8, UTF-16 or Windows-1252")
