"""From a file to a plate map."""

import os
from collections import Counter
from dataclasses import replace
from pathlib import Path

from ...core.notes import ThresholdError
from ...core.wells import PLATE, WELL
from ..remarks import some_of
from .controls import controls_of
from .grids import find_grids
from .headings import FILE
from .lists import any_list, find_list
from .numbers import with_numbers
from .plate_map import PlateMap
from .sheet import Sheet
from .table import Row, Table
from .text_file import read_text
from .titles import names_a_plate
from .workbook import read_workbook

_MAX_BYTES = 20_000_000
_ZIP_START = b"PK\x03\x04"
_OLD_EXCEL_START = b"\xd0\xcf\x11\xe0"  # also that of a workbook with a password
_MOST_REMARKS = 10


def read_plate_map(path: str | os.PathLike[str]) -> PlateMap:
    """Read a list or grids from a CSV file or an xlsx workbook; see docs/plate-maps.md."""
    path = Path(path).expanduser()
    try:
        with path.open("rb") as file:
            raw = file.read(_MAX_BYTES + 1)
        return _parse(raw, path.name)
    except OSError as error:
        raise ThresholdError(f"Cannot read the plate map {path}: {error.strerror}.") from error
    except ThresholdError as error:
        raise ThresholdError(f"Cannot use the plate map {path.name}. {error}") from error


def _parse(raw: bytes, name: str) -> PlateMap:
    remarks: list[str] = []
    sheets = _sheets(raw, remarks)
    tables = _with_plates(_tables(sheets, remarks))
    headings = list(dict.fromkeys(heading for table in tables for heading in table.headings))
    rows = [row for table in tables for row in table.rows]
    entries = [heading for heading in headings if heading not in (PLATE, WELL, FILE)]
    if not rows or len(headings) < 2:
        raise ThresholdError(
            "It holds no map. Give a list with headings such as well and condition, or a grid "
            "with the columns 1, 2, 3 along the top and the rows A, B, C down the side."
        )
    rows = with_numbers(rows, entries, sheets[0].separator, remarks)
    controls_of(rows)  # refuses a row that is both
    return PlateMap(name, headings, rows, list(dict.fromkeys(remarks))[:_MOST_REMARKS])


def _sheets(raw: bytes, remarks: list[str]) -> list[Sheet]:
    if len(raw) > _MAX_BYTES:
        raise ThresholdError(f"It is over {_MAX_BYTES // 10**6} MB. Save the map alone in a file.")
    if raw.startswith(_OLD_EXCEL_START):
        raise ThresholdError(
            "It is an old xls workbook, or has a password. Save it as plain xlsx or as CSV."
        )
    if raw.startswith(_ZIP_START):
        return read_workbook(raw, remarks)
    return [read_text(raw)]


def _tables(sheets: list[Sheet], remarks: list[str]) -> list[Table]:
    tables = []
    unread = []
    for sheet in sheets:
        found = find_grids(sheet, remarks) or find_list(sheet, remarks)
        tables += found
        if not found and any(line.filled for line in sheet.lines):
            unread.append(sheet)
    if not tables and unread:
        tables = any_list(unread.pop(0), remarks)
    if unread:
        names = some_of([sheet.name for sheet in unread])
        remarks.append(f"Found no wells or files in these sheets of the plate map: {names}.")
    return tables


def _with_plates(tables: list[Table]) -> list[Table]:
    """Give tables their plate, where their titles or sheets tell several plates apart."""
    plates = [next(filter(names_a_plate, table.titles), None) for table in tables]
    if len(set(plates) - {None}) < 2:
        if not _sheets_repeat(tables):
            return tables
        plates = [table.sheet for table in tables]

    named = []
    plate = None
    for index, table in enumerate(tables):
        if index and table.sheet != tables[index - 1].sheet:
            plate = None
        plate = plates[index] or plate  # a title holds for the grids below it
        if plate is not None and PLATE not in table.headings:
            rows = [Row(row.place, {PLATE: plate, **row.cells}) for row in table.rows]
            table = replace(table, headings=[PLATE, *table.headings], rows=rows)
        named.append(table)
    return named


def _sheets_repeat(tables: list[Table]) -> bool:
    """Tell whether several sheets say the same kind of thing about the same well."""
    said = {
        (table.sheet, row.cells[WELL], heading)
        for table in tables
        for row in table.rows
        for heading in row.cells
        if WELL in row.cells and heading not in (WELL, PLATE)
    }
    return any(count > 1 for count in Counter(each[1:] for each in said).values())
