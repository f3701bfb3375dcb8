"""The order of conditions and plates in a table: doses by their amount."""

import re
from collections.abc import Iterable

from ..records import Cell

_NUMBER = r"\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?"
_PIECES = re.compile(rf"((?:^[-+])?{_NUMBER})", re.ASCII)
_DOSE_UNIT = re.compile(r"\s*([pnuµμm]?)(M|g/m?[lL]|g)")
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "m": 1e-3, "": 1.0}

_Key = tuple[bool, list[tuple[str, float]], str]


def order_of(cells: Iterable[Cell]) -> list[_Key]:
    """Return a key that sorts 2 before 10, "500 nM" before "1 µM", and empty cells last."""
    return [_key(cell) for cell in cells]


def _key(cell: Cell) -> _Key:
    if cell is None or cell == "":
        return True, [], ""
    if not isinstance(cell, str):
        return False, [("", cell)], ""
    *pieces, last = _PIECES.split(cell)
    numbers = [float(number.replace(",", ".")) for number in pieces[1::2]]
    unit = _DOSE_UNIT.fullmatch(last)
    if numbers and unit is not None:
        numbers[-1] *= _PREFIXES[unit[1]]
        last = unit[2]
    texts = [text.casefold() for text in pieces[::2]]
    return False, [*zip(texts, numbers, strict=True), (last.casefold(), 0.0)], cell
