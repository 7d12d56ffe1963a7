"""Sizes as people type them in an order, such as "2100 mm", "23 1/2" or "x4", and their units."""

import re
from fractions import Fraction

from .amounts import is_amount, unit_shown
from .cells import Cell
from .grid import Column
from .units import Unit, known_unit, unit_in

_MEASURES = {
    "length of a piece": {  # in tenths of a millimetre
        10: "mm millimetre millimetres millimeter millimeters",
        100: "cm centimetre centimetres centimeter centimeters",
        10_000: "m metre metres meter meters",
        254: 'in inch inches " \u2033 \u201d',
        3048: "ft foot feet ' \u2032 \u2019",
        9144: "yd yard yards",
    },
    "weight of a piece": {  # in hundredths of a milligram
        100: "mg",
        10**5: "g gram grams",
        10**8: "kg kgs kilogram kilograms",
        10**11: "t tonne tonnes",
        45_359_237: "lb lbs pound pounds",
    },
    "memory": {1: "ki kib", 2**10: "mi mib", 2**20: "gi gib", 2**30: "ti tib"},
    # A gigabyte is 1,000 megabytes to some and 1,024 to others, so these are never converted.
    **{word: {1: word} for word in ("kb", "mb", "gb", "tb")},
    "cores": {1: "core cores cpu cpus vcpu vcpus"},
    "pieces": {1: "x \u00d7 pc pcs piece pieces units off ea"},
}
_UNITS = {
    word: Unit(word, kind, size)
    for kind, sizes in _MEASURES.items()
    for size, names in sizes.items()
    for word in names.split()
}
_SUFFIXED = re.compile(r"(\d[\d.,/ \u00a0\u202f-]*?)\s*([^\d\s.,/-]+3?)\.?")
_TIMES = re.compile(r"[x\u00d7]\s*(\d+)", re.IGNORECASE)
_FRACTION = re.compile(r"(?:(\d{1,9})[ -])?(\d{1,2})/(2|4|8|16|32|64)")


def size_unit(text: str) -> Unit | None:
    """The unit that a word stands for. Among sizes, "m" is a metre and not a million."""
    unit = _UNITS.get(text.strip("()[]. ").casefold()) or known_unit(text)
    return unit if unit and unit.kind and not unit.is_money else None


def unit_stated(label: str) -> Unit | None:
    """The unit at the end of a heading."""
    last = re.findall(r"[^\s_()\[\].,:/-]+|$", label.casefold())[-2:][0]
    is_heading_itself = last in _UNITS and _UNITS[last].kind in ("cores", "pieces")
    return None if is_heading_itself else _UNITS.get(last) or unit_in(label)


def unit_of(column: Column) -> Unit | None:
    """The unit of a column of sizes."""
    shown = next(filter(None, map(unit_shown, column.cells)), "")
    return unit_stated(column.unit or column.head) or known_unit(shown)


def split_size(cell: Cell) -> tuple[Cell, Unit | None]:
    """The number of a size and its unit. Any other cell comes back as it is."""
    if not isinstance(cell, str) or is_amount(cell):
        return cell, None
    number, unit = cell, None
    if times := _TIMES.fullmatch(cell):
        return times[1], _UNITS["x"]
    if (found := _SUFFIXED.fullmatch(cell)) and (unit := size_unit(found[2])):
        number = found[1].strip()
    if (fraction := _FRACTION.fullmatch(number)) and int(fraction[2]) < int(fraction[3]):
        return float(int(fraction[1] or 0) + Fraction(int(fraction[2]), int(fraction[3]))), unit
    return (number, unit) if is_amount(number) else (cell, None)


def is_size(cell: Cell) -> bool:
    """Whether a cell holds a number, with or without a unit."""
    return is_amount(split_size(cell)[0])
