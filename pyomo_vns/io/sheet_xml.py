"""What calamine would misread in the XML of a workbook, rewritten so that it cannot."""

import io
import itertools
import re
import zipfile
from pathlib import Path

from .render import warn
from .text import MAX_BYTES, fault

MAX_CELLS = 50_000_000  # calamine holds every cell up to the last one with a value, at 32 bytes each
FEW_CELLS = 2_000_000
FAR_COLUMNS = 100  # so many empty ones set a stray cell apart from the table

_FORMULA = re.compile(rb"<c\b([^>]*)><f\b[^>]*?(?:/>|>([^<]*)</f>)(?:<v ?/>|<v>([^<]*)</v>)?</c>")
_TYPE = re.compile(rb"\st=.\w+.")
_WIDE_CELL = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*(?<!/)>.*?</c>', re.DOTALL)
_ROW = re.compile(rb' r="[A-Z]+(\d+)"')


def column_index(letters: str) -> int:
    """The place of a column such as "AB", from 0."""
    return sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(letters.upper()))) - 1


def readable(path: Path, data: bytes) -> bytes:
    """A workbook in which errors and formulas with no value are text. calamine reads both as empty cells."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_BYTES:
            raise fault(path, None, f"the workbook holds more than the limit of {MAX_BYTES:,} bytes")
        parts = {name: archive.read(name) for name in archive.namelist()}
    if re.search(rb'number-rows-spanned="(?!1")', parts.get("content.xml", b"")):
        warn(f"{path}: merged cells count only in their first row here; save it as .xlsx to fill the others")
    to_compute = b'fullCalcOnLoad="1"' in parts.get("xl/workbook.xml", b"")
    sheets = {
        name: _without_strays(path, _with_formulas_shown(xml, to_compute).replace(b' t="e"', b' t="str"'))
        for name, xml in parts.items()
        if name.startswith("xl/worksheets/") and name.endswith(".xml")
    }
    if all(xml == parts[name] for name, xml in sheets.items()):
        return data
    with zipfile.ZipFile(rewritten := io.BytesIO(), "w") as archive:
        for name, part in (parts | sheets).items():
            archive.writestr(name, part)
    return rewritten.getvalue()


def _with_formulas_shown(xml: bytes, to_compute: bool) -> bytes:
    """Some libraries write 0 for each formula, and ask the spreadsheet to compute them on opening."""
    if b"<f" not in xml:
        return xml
    placeholders = to_compute and all(cell[3] in (None, b"", b"0") for cell in _FORMULA.finditer(xml))

    def shown(cell: re.Match[bytes]) -> bytes:
        if not placeholders and (cell[3] or b"str" in cell[1]):  # Excel saves a result of "" as a string
            return cell[0]
        text = b"=%s (not computed: open and save the workbook)" % (cell[2] or b"")
        return b'<c%s t="str"><v>%s</v></c>' % (_TYPE.sub(b"", cell[1]), text)

    return _FORMULA.sub(shown, xml)


def _without_strays(path: Path, xml: bytes) -> bytes:
    wide = sorted(column_index(letters.decode()) for letters in set(_WIDE_CELL.findall(xml)))
    last = _ROW.search(xml, max(xml.rfind(b"<c ", 0, max(xml.rfind(b"</c>"), 0)), 0))
    height, columns = int(last[1]) if last else 0, [25, *wide]
    if height * columns[-1] <= FEW_CELLS:
        return xml
    edge = next((near for near, far in itertools.pairwise(columns) if far - near > FAR_COLUMNS), columns[-1])
    if height * edge > MAX_CELLS:
        raise fault(path, None, f"a sheet spans more than {MAX_CELLS:,} cells; clear those beyond its table")
    if edge == columns[-1]:
        return xml
    warn(f"{path}: cells that lie far to the right of the table are ignored")
    return _WIDE_CELL.sub(lambda cell: cell[0] if column_index(cell[1].decode()) <= edge else b"", xml)
