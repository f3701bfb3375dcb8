"""A list or a grid of a plate map, once it is found."""

from dataclasses import dataclass
from typing import NamedTuple

from .sheet import Value


class Row(NamedTuple):
    """What a map says in one place, by heading. Empty cells are left out."""

    place: str
    cells: dict[str, Value]


@dataclass(frozen=True)
class Table:
    """Rows with their headings, of which those for well, plate and file are spelt so.

    Attributes
    ----------
    titles : list of str
        What it is labelled with, nearest first: a grid's corner, the line above, the sheet.
    """

    headings: list[str]
    rows: list[Row]
    titles: list[str]
    sheet: str
