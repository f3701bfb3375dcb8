"""The cells of an Excel workbook, as they show on screen."""

import datetime
import io
import re
import warnings
import zipfile
from typing import TYPE_CHECKING

from ...core.notes import ThresholdError
from ..remarks import some_of
from .sheet import Line, Sheet, Value, check_size, tidy

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet.worksheet import Worksheet

_MAX_UNPACKED_BYTES = 30_000_000
_DIGITS = 15  # that Excel shows: 0.1 * 3 is 0.3 there
_PADDED = re.compile("00+")  # the number format that shows 7 as 007

_Cells = dict[tuple[int, int], Value]  # by row and column, from 1


def read_workbook(raw: bytes, remarks: list[str]) -> list[Sheet]:
    """Return the visible sheets, and add to `remarks` what was not read as it stands."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and drop-down lists
            return _sheets(raw, remarks)
    except ThresholdError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise ThresholdError(
            f"It is damaged, or no xlsx workbook ({error}). Save it again, as xlsx or CSV."
        ) from error


def _sheets(raw: bytes, remarks: list[str]) -> list[Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise ThresholdError("This kind of file cannot be read. Save it as xlsx or CSV.")
        parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
        if sum(part.file_size for part in parts) > _MAX_UNPACKED_BYTES:
            raise ThresholdError("It is too large a workbook. Save the map alone in a file.")
        # Programs that cannot calculate store 0 for each formula, and ask Excel to do it.
        zero_is_unknown = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")

    # Only the first has formulas and merged cells, and only the second the formulas' values.
    typed = openpyxl.load_workbook(io.BytesIO(raw))
    shown = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    sheets = []
    uncalculated = []
    for page in typed.worksheets:
        if page.sheet_state != "visible":
            remarks.append(f"The plate map's hidden sheet {page.title} was not read.")
            continue
        values = shown[page.title]
        values.reset_dimensions()  # some programs state them wrongly
        cells: _Cells = {}
        for row in values.iter_rows():
            for cell in row:
                if not hasattr(cell, "row"):  # a gap between cells
                    continue
                source = page.cell(cell.row, cell.column)
                value = _shown(cell)
                if source.data_type == "f" and _is_uncalculated(cell, zero_is_unknown):
                    value = str(getattr(source.value, "text", source.value))
                    uncalculated.append(f"{page.title}!{cell.coordinate}")
                if cell.data_type == "e":
                    remarks.append(
                        f"The plate map has the error {value} in {page.title}!{cell.coordinate}."
                    )
                if value != "":
                    cells[cell.row, cell.column] = value
        _fill_merged(cells, page)
        sheets.append(Sheet(tidy(page.title), _lines(cells, page.title)))
    if uncalculated:
        remarks.append(
            f"The plate map has formulas that were never calculated, and are taken as text: "
            f"{some_of(uncalculated)}. For their values, open the workbook and save it."
        )
    return sheets


def _is_uncalculated(cell: "ReadOnlyCell", zero_is_unknown: bool) -> bool:
    if cell.value is None:
        return bool(cell.data_type == "n")  # if not, the result is an empty text
    return zero_is_unknown and cell.value == 0


def _shown(cell: "ReadOnlyCell") -> Value:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return _shown_number(value, cell.number_format or "")
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return value.date().isoformat()
    return tidy(str(value))


def _shown_number(number: float, number_format: str) -> Value:
    if number_format.endswith("0%"):
        return f"{number * 100:.{_DIGITS}g}%"
    if isinstance(number, float):
        number = float(f"{number:.{_DIGITS}g}")
    if number != int(number):
        return number
    if _PADDED.fullmatch(number_format):
        return str(int(number)).zfill(len(number_format))
    return int(number)


def _fill_merged(cells: _Cells, page: "Worksheet") -> None:
    """Give each of some merged cells the value that they show together."""
    last_column = max((column for _, column in cells), default=0)
    for merged in page.merged_cells.ranges:
        value = cells.get((merged.min_row, merged.min_col))
        if value is None:
            continue
        for row in range(merged.min_row, merged.max_row + 1):
            for column in range(merged.min_col, min(merged.max_col, last_column) + 1):
                cells[row, column] = value


def _lines(cells: _Cells, title: str) -> list[Line]:
    height = max((row for row, _ in cells), default=0)
    width = max((column for _, column in cells), default=0)
    check_size(height * width, width)
    lines = []
    for row in range(1, height + 1):
        values = [cells.get((row, column), "") for column in range(1, width + 1)]
        lines.append(Line(f"row {row} of the sheet {title}", values))
    return lines
