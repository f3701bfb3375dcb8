"""The names of wells, however they are spelt."""

import re
from typing import NamedTuple

WELL = "well"  # the columns that have a meaning
PLATE = "plate"
SITE = "site"

_LETTERS = 26
_MOST_ROWS = 48  # of a 3,456-well plate
_MOST_COLUMNS = 72
_WELL = re.compile(r"\s*([A-Za-z]{1,2})[\s_/-]?(\d{1,3})\s*", re.ASCII)


class Well(NamedTuple):
    """A place on a plate. Both count from 1."""

    row: int
    column: int

    @property
    def name(self) -> str:
        """Its one spelling, such as A01."""
        return f"{row_letters(self.row)}{self.column:02d}"


def row_letters(row: int) -> str:
    """Return A for 1, and AA for 27."""
    first, last = divmod(row - 1, _LETTERS)
    letters = chr(ord("A") + last)
    if first:
        return chr(ord("A") + first - 1) + letters
    return letters


def well_in(text: str) -> Well | None:
    """Return the well that A-1, a01 or A/1 stands for, or None if the text is none."""
    match = _WELL.fullmatch(text)
    if match is None:
        return None
    return well_at(match[1], match[2])


def well_at(row: str, column: str) -> Well | None:
    """Return the well in a row, by its letters or its number, and a column; None if it is none."""
    row = row.strip().upper()
    column = column.strip()
    if not (row + column).isascii() or not column.isdigit():
        return None
    number = 0
    if row.isdigit():
        number = int(row)
    elif row.isalpha():
        for letter in row:
            number = number * _LETTERS + ord(letter) - ord("A") + 1
    if not (1 <= number <= _MOST_ROWS and 1 <= int(column) <= _MOST_COLUMNS):
        return None
    return Well(number, int(column))
