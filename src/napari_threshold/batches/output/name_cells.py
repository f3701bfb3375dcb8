"""What names say, as cells: a dose of -5 or a site 2 is a number, and a barcode 007 is not."""

import re
from collections.abc import Collection

from ...core.arrays import Number
from ..records import Cell

_NUMBER = re.compile(r"-?(0|[1-9]\d*)(\.\d+)?", re.ASCII)
_LONGEST = 15  # a spreadsheet keeps no more digits


def cells_of(texts: Collection[str]) -> dict[str, Cell]:
    """Return the cell for each of the different `texts` of a column. No two become the same."""
    numbers = {text: _number(text) for text in texts if _is_number(text)}
    cells: dict[str, Cell] = {text: text for text in texts}
    if len(set(numbers.values())) < len(numbers):  # as with 1.1 and 1.10
        return cells
    for text, number in numbers.items():
        # Among words, a minus sign would be guarded as if it began a formula.
        if len(numbers) == len(texts) or number < 0:
            cells[text] = number
    return cells


def _is_number(text: str) -> bool:
    return len(text) <= _LONGEST and _NUMBER.fullmatch(text) is not None


def _number(text: str) -> Number:
    if "." in text:
        return float(text)
    return int(text)
