"""Maps that are drawn like the plate: numbers along the top, letters down the side."""

import re
from itertools import pairwise

from ...core.notes import ThresholdError
from ...core.wells import WELL, well_at
from .headings import letters_of
from .lists import names_a_key
from .sheet import Line, Sheet
from .table import Row, Table
from .titles import titles_of

_UNNAMED = "condition"
_COLUMN_NUMBER = re.compile(r"(?:col(?:umn)?[ _]?|x)?(\d{1,2})(?:[.,]0+)?", re.I | re.ASCII)
_ROW_LETTERS = re.compile(r"(?:row[ _]?)?([A-Z]|A[A-V])", re.I | re.ASCII)
# Corners, titles and names of sheets that do not say what the cells hold.
_SAYS_NOTHING = re.compile(
    r"((rows?|col(umn)?s?|wells?)*|(sheet|tabelle|feuil|hoja|foglio|blad)\d*)"
    r"|plate.*|.*(plate|platemap|layout)\d*|map|of\d+"
)
_MOST_WORDS = 3  # in a title that names a column; a longer one describes the experiment


def grid_columns(line: Line) -> list[dict[int, int]]:
    """Return for each grid that the line may head the plate's columns, by their cell's index."""
    runs: list[dict[int, int]] = []
    for index, cell in enumerate(line.cells):
        match = _COLUMN_NUMBER.fullmatch(str(cell))
        if match is None or int(match[1]) == 0:
            continue
        if not runs or index - 1 not in runs[-1]:
            runs.append({})
        runs[-1][index] = int(match[1])
    return [run for run in runs if all(a < b for a, b in pairwise(run.values()))]


def find_grids(sheet: Sheet, remarks: list[str]) -> list[Table]:
    """Return the grids of a sheet, be they below or beside each other."""
    grids = []
    list_head = None
    for top, line in enumerate(sheet.lines):
        runs = grid_columns(line)
        if names_a_key(line) and not runs:
            list_head = list_head or line
        if list_head is not None and len(line.filled) > sum(len(run) + 1 for run in runs):
            continue  # a line of that list, which happens to have rising numbers
        for columns in _over_spacers(runs, sheet.lines, top):
            if min(columns) == 0:  # as R writes it, without a corner
                columns = {index + 1: number for index, number in columns.items()}
                corner = ""
            else:
                corner = str(line.at(min(columns) - 1))
            if _ROW_LETTERS.fullmatch(corner):
                continue  # a row of a grid, with numbers for entries
            body = _body(sheet.lines, top, min(columns) - 1)
            if body and (len(columns) > 1 or line.filled in ([1], ["1"])):
                titles = titles_of([corner, *_titles_above(sheet.lines, top, columns)], sheet.name)
                _check_edge(sheet, line, body, columns, remarks)
                grids.append(_table(body, columns, titles, sheet.name))
    if grids and list_head is not None:
        remarks.append(f"Read the plate map's grids, but no list from {list_head.place} on.")
    return grids


def _over_spacers(runs: list[dict[int, int]], lines: list[Line], top: int) -> list[dict[int, int]]:
    """Join columns that count on beyond a gap, and have no row letters of their own."""
    joined: list[dict[int, int]] = []
    for run in runs:
        counts_on = bool(joined) and min(run.values()) > max(joined[-1].values())
        if counts_on and not _body(lines, top, min(run) - 1):
            joined[-1] = joined[-1] | run
        else:
            joined.append(run)
    return joined


def _body(lines: list[Line], top: int, side: int) -> list[tuple[str, Line]]:
    """Return the lines below `top` that have a row's letters at `side`, with those."""
    body = []
    for index in range(top + 1, len(lines)):
        line = lines[index]
        match = _ROW_LETTERS.fullmatch(str(line.at(side)))
        if match is not None:
            body.append((match[1], line))
        elif line.filled:
            if body:
                _check_end(lines[index:], side)
            break
    return body


def _check_end(rest: list[Line], side: int) -> None:
    """Refuse a grid that goes on after a line that is none of its rows."""
    for line in rest:
        if _ROW_LETTERS.fullmatch(str(line.at(side))):
            if line.title is not None or len(line.filled) > 2:  # not a legend: "D, DMSO"
                raise ThresholdError(
                    f"In the grid, {rest[0].place} has no row letter, but {line.place} has one. "
                    "Give each row its letter, and each grid its column numbers."
                )
        elif grid_columns(line):
            return


def _titles_above(lines: list[Line], top: int, columns: dict[int, int]) -> list[str]:
    for line in reversed(lines[:top]):
        above = Line(line.place, line.cells[min(columns) - 1 : max(columns) + 1])
        if not above.filled:
            above = line
        if above.title is not None and not _ROW_LETTERS.fullmatch(above.title):
            return [above.title.strip("#: ")]
        if above.filled:
            break
    return []


def _check_edge(
    sheet: Sheet,
    head: Line,
    body: list[tuple[str, Line]],
    columns: dict[int, int],
    remarks: list[str],
) -> None:
    beyond = max(columns) + 1
    for letters, line in body:
        cell = line.at(beyond)
        if cell in ("", letters) or _ROW_LETTERS.fullmatch(str(cell)):
            continue
        if sheet.separator == "," and head.at(beyond) == "":
            raise ThresholdError(
                f"There are more cells in {line.place} than the grid has columns. "
                "If a number has a decimal comma, write it with a point or in quotation marks."
            )
        remarks.append(f"What stands beside the plate map's grid in {line.place} was not read.")
        return


def _table(
    body: list[tuple[str, Line]], columns: dict[int, int], titles: list[str], sheet: str
) -> Table:
    heading = next(filter(_names_a_column, titles), _UNNAMED)
    rows = []
    for letters, line in body:
        for index, number in columns.items():
            if line.at(index) == "":
                continue
            well = well_at(letters, str(number))
            if well is None:
                raise ThresholdError(f"No plate has the well {letters}{number} ({line.place}).")
            rows.append(Row(line.place, {WELL: well.name, heading: line.at(index)}))
    return Table([WELL, heading], rows, titles, sheet)


def _names_a_column(title: str) -> bool:
    return len(title.split()) <= _MOST_WORDS and not _SAYS_NOTHING.fullmatch(letters_of(title))
