"""A table as an Excel workbook, which needs no guess at its encoding. Text is never a formula."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ...core.atomic import atomic
from .blocks import Block, BlockCell, Numbers, Repeated

if TYPE_CHECKING:
    from xlsxwriter.worksheet import Worksheet

ROWS_PER_SHEET = (1 << 20) - 1  # Excel's limit, less the heading
_CREATED = datetime(2000, 1, 1)  # a fixed date, so that the same table gives the same bytes
_OPTIONS = {"constant_memory": True, "use_zip64": True}


class Sheet(NamedTuple):
    """A table in a workbook."""

    columns: Sequence[str]
    blocks: Iterable[Block]


def write_workbook(path: Path, sheets: Mapping[str, Sheet]) -> None:
    """Write tables by the titles of their sheets. Rows past Excel's limit go on further sheets."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    with atomic(path) as draft:
        workbook = Workbook(str(draft), _OPTIONS)
        workbook.set_properties({"created": _CREATED})
        for title, (columns, blocks) in sheets.items():
            rows = _rows(columns, blocks)
            _fill(workbook.add_worksheet(title), columns, rows)
            for number, first_row in enumerate(rows, start=2):
                further = workbook.add_worksheet(f"{title} {number}")
                _fill(further, columns, chain([first_row], rows))
        try:
            workbook.close()
        except FileCreateError as error:
            raise OSError(str(error)) from error


def _rows(columns: Sequence[str], blocks: Iterable[Block]) -> Iterator[Sequence[BlockCell]]:
    for block in blocks:
        cells = []
        for name in columns:
            column = block.column(name)
            if isinstance(column, Repeated):
                column = [column.cell] * block.length
            elif not isinstance(column, list):
                column = column.tolist()
            cells.append(column)
        yield from zip(*cells, strict=True)


def _fill(sheet: "Worksheet", columns: Sequence[str], rows: Iterator[Sequence[BlockCell]]) -> None:
    sheet.freeze_panes(1, 0)
    for row, cells in enumerate(chain([columns], islice(rows, ROWS_PER_SHEET))):
        for column, cell in enumerate(cells):
            _write_cell(sheet, row, column, cell)


def _write_cell(sheet: "Worksheet", row: int, column: int, cell: BlockCell) -> None:
    if isinstance(cell, Numbers) and len(cell.values) == 1:
        (cell,) = cell.values
    if cell is None:
        return
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, str | Numbers) or math.isinf(cell):
        _write_text(sheet, row, column, str(cell))
    elif not math.isnan(cell):
        sheet.write_number(row, column, cell)


def _write_text(sheet: "Worksheet", row: int, column: int, text: str) -> None:
    text = text.encode(errors="backslashreplace").decode()
    if text.startswith("<r>"):  # xlsxwriter would take it for its own markup, unless in pieces
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text)
