"""A page of cells, whichever kind of file it came from."""

import unicodedata
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from ...core.notes import ThresholdError

Value: TypeAlias = str | int | float  # an empty cell is ""

MAX_CELLS = 500_000  # a hundred plates of 384 wells, with a dozen columns
MAX_COLUMNS = 1_000
# As East Asian keyboards type digits and letters. NFKC would also make µm² into μm2.
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}


class Line(NamedTuple):
    """The cells of a row, and how a message names it."""

    place: str
    cells: list[Value]

    def at(self, index: int) -> Value:
        """Return a cell, which is empty past the line's end."""
        if index < len(self.cells):
            return self.cells[index]
        return ""

    @property
    def filled(self) -> list[Value]:
        """The cells that are not empty."""
        return [cell for cell in self.cells if cell != ""]

    @property
    def title(self) -> str | None:
        """Its text if it has only one, which may be merged across several cells."""
        if len(set(self.filled)) != 1:
            return None
        return str(self.filled[0])


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook or, with no name but a `separator`, a text file."""

    name: str
    lines: list[Line]
    separator: str | None = None


def tidy(text: str) -> str:
    """Return a cell's text without the spaces and marks that nobody sees."""
    text = text.replace("\N{ZERO WIDTH SPACE}", "").replace("\N{BYTE ORDER MARK}", "")
    text = unicodedata.normalize("NFC", text).translate(_FULL_WIDTH)
    return " ".join(text.split())


def check_size(cell_count: int, column_count: int) -> None:
    """Refuse what is too large to be a plate map."""
    if cell_count > MAX_CELLS or column_count > MAX_COLUMNS:
        raise ThresholdError(
            f"It has more than {MAX_CELLS:,} cells or {MAX_COLUMNS:,} columns. "
            "Save the map alone in a file."
        )
