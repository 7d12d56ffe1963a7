"""The sheets of a workbook as its user sees them, with the `excel` extra. Each kind has its own library."""

import importlib
import io
import warnings
import zipfile
from pathlib import Path

from ...errors import FileFormatError, missing_extra
from ...io.text import MAX_BYTES, fault
from ..sheet import Sheet

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")


def read_sheets(path: Path) -> list[Sheet]:
    """The sheets of a workbook, hidden ones too, with the values that the spreadsheet last saved."""
    if not (data := path.read_bytes()):
        raise fault(path, None, "expected a workbook, but the file is empty")
    try:
        reader = importlib.import_module(f".{_kind(path, data)}", __name__)
        with warnings.catch_warnings(action="ignore"):  # of parts that they could not write back
            sheets = [drawn.sheet(path) for drawn in reader.drawn_sheets(data)]
    except ImportError:
        raise missing_extra("excel", "A workbook") from None
    except (FileFormatError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail anywhere in a library
        raise fault(path, None, f"expected a workbook ({error})") from None
    if not sheets:
        raise fault(path, None, "expected a workbook with a sheet; save it as an ordinary .xlsx file")
    return sheets


def _kind(path: Path, data: bytes) -> str:
    if not data.startswith(b"PK"):
        return "xls"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise fault(path, None, f"the workbook holds more than the limit of {MAX_BYTES:,} bytes")
        return "ods" if "content.xml" in archive.namelist() else "xlsx"
