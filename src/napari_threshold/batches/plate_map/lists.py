"""Maps with a line of headings, and then a line for each well or file."""

import re
from collections import Counter
from itertools import pairwise

from ...core.notes import ThresholdError
from ...core.wells import PLATE, WELL, Well, well_at, well_in
from .headings import COLUMN, FILE, ROW, meaning_of
from .sheet import Line, Sheet, Value
from .table import Row, Table
from .titles import titles_of

_MOST_LINES_ABOVE = 100
_RANGE = re.compile(r"(.+\d) ?(?:[-:\N{EN DASH}]|to) ?([A-Za-z].+)")


def names_a_key(line: Line) -> bool:
    """Tell whether a line has headings, one of which is for wells or files."""
    if len(set(line.filled)) < 2:
        return False
    meanings = {meaning_of(cell) for cell in line.filled}
    return WELL in meanings or FILE in meanings or {ROW, COLUMN} <= meanings


def find_list(sheet: Sheet, remarks: list[str]) -> list[Table]:
    """Return the lists of wells or files in a sheet: several if the headings are repeated."""
    lines = [line for line in sheet.lines if line.filled]
    # Not simply the first, as a line above the headings may read "Wells, 96".
    head = max(filter(names_a_key, lines[:_MOST_LINES_ABOVE]), key=_rank, default=None)
    if head is None:
        return []
    tops = [index for index, line in enumerate(lines) if line.filled == head.filled]
    other_heads = [line for line, below in pairwise(lines[: tops[0]]) if _heads_wells(line, below)]
    if other_heads:
        raise ThresholdError(
            f"It has lists with different headings, in {other_heads[0].place} and {head.place}. "
            "Make them one list, or put each on a sheet of its own."
        )
    tables = []
    for top, end in zip(tops, [*tops[1:], len(lines)], strict=True):
        titles = [line.title or "" for line in lines[max(top - 1, 0) : top]]
        tables.append(_table(sheet, lines[top], lines[top + 1 : end], titles, remarks))
    return tables


def _heads_wells(line: Line, below: Line) -> bool:
    """Tell whether a line heads a column of wells that begins right below it."""
    columns = [index for index, cell in enumerate(line.cells) if meaning_of(cell) == WELL]
    return names_a_key(line) and any(wells_in(str(below.at(index))) for index in columns)


def any_list(sheet: Sheet, remarks: list[str]) -> list[Table]:
    """Return a list whose headings mean nothing yet. They may be names of the pattern."""
    lines = [line for line in sheet.lines if line.filled]
    parted = [line for line in lines if line.title is None]
    if not parted:
        return []
    widths = Counter(len(line.filled) for line in parted)
    usual = max(widths, key=lambda width: (widths[width], width))
    head = next(line for line in parted if len(line.filled) >= usual)
    body = lines[lines.index(head) + 1 :]
    first = head.cells.index(head.filled[0])
    if all(well_in(str(line.at(first))) for line in [head, *body]):
        raise ThresholdError(
            f"It has no headings: {head.place} begins with a well. "
            "Add a line above, such as: well, condition."
        )
    return [_table(sheet, head, body, [], remarks)]


def _rank(line: Line) -> tuple[bool, int]:
    """Prefer a line of words to one with numbers or names of files, and then a wide one."""
    has_value = any(re.fullmatch(r"[\d.,]+|.*\.[a-z]{3,4}", str(cell)) for cell in line.filled)
    return not has_value, len(line.filled)


def wells_in(text: str) -> list[Well]:
    """Return the wells of "B3", "B3, B5" or the block "B3-C6". Any other text has none."""
    wells = []
    for part in re.split("[,;]", text):
        ends = _RANGE.fullmatch(part.strip())
        if ends is None:
            first = last = well_in(part)
        else:
            first = well_in(ends[1])
            last = well_in(ends[2])
        if first is None or last is None or first.row > last.row or first.column > last.column:
            return []
        for row in range(first.row, last.row + 1):
            wells += [Well(row, column) for column in range(first.column, last.column + 1)]
    return wells


def _table(
    sheet: Sheet, head: Line, body: list[Line], titles: list[str], remarks: list[str]
) -> Table:
    _check_unheaded(sheet, head, body, remarks)
    headings = _headings(head, body)
    rows = []
    for line in body:
        cells = {name: line.at(index) for index, name in headings.items() if line.at(index) != ""}
        if cells:
            rows += _rows_by_well(line, cells, list(headings.values()))
    names = list(headings.values())
    if {ROW, COLUMN} <= set(names):
        names = [WELL, *(name for name in names if name not in (WELL, ROW, COLUMN))]
    return Table(names, rows, titles_of(titles, sheet.name), sheet.name)


def _headings(head: Line, body: list[Line]) -> dict[int, str]:
    """Return the headings by index, with one spelling for those that place an entry."""
    headings = {index: str(cell) for index, cell in enumerate(head.cells) if cell != ""}
    for heading, count in Counter(headings.values()).items():
        if count > 1:
            raise ThresholdError(f"Two columns are headed {heading!r} in {head.place}. Rename one.")

    by_meaning: dict[str, list[int]] = {}
    for index, heading in headings.items():
        by_meaning.setdefault(meaning_of(heading), []).append(index)
    # Instruments write both "Well", a running number, and "Well Position".
    by_meaning.get(WELL, []).sort(
        key=lambda index: not any(wells_in(str(line.at(index))) for line in body)
    )
    by_meaning.get(FILE, []).sort(key=lambda index: "path" in headings[index].casefold())
    meanings = [WELL, PLATE, FILE]
    if ROW in by_meaning and COLUMN in by_meaning:
        meanings += [ROW, COLUMN]
    for meaning in meanings:
        if meaning not in by_meaning:
            continue
        first, *others = by_meaning[meaning]
        headings[first] = meaning
        for index in others:
            if meaning != PLATE:
                del headings[index]  # it would make each image a condition of its own
            elif headings[index] == meaning:
                headings[index] = f"{meaning}_{index + 1}"
    return headings


def _check_unheaded(sheet: Sheet, head: Line, body: list[Line], remarks: list[str]) -> None:
    first = head.cells.index(head.filled[0])  # left of it, R and pandas number the lines
    after_last = head.cells.index(head.filled[-1]) + 1
    for line in body:
        unheaded = [
            index
            for index in range(first, len(line.cells))
            if line.at(index) != "" and head.at(index) == ""
        ]
        if not unheaded or line.title is not None:
            continue
        if sheet.separator is not None and after_last in unheaded and len(head.cells) == after_last:
            raise ThresholdError(
                f"There are more cells in {line.place} than headings in {head.place}. Add the "
                f"heading, or put quotation marks around an entry that holds {sheet.separator!r}."
            )
        remarks.append(
            f"The plate map has cells without a heading, which were not read, such as "
            f"{line.at(unheaded[0])!r} in {line.place}."
        )
        return


def _rows_by_well(line: Line, cells: dict[str, Value], headings: list[str]) -> list[Row]:
    """Return a row for each well that the line names, or the line as it is if the list has none."""
    has_row_and_column = ROW in headings and COLUMN in headings
    if WELL not in headings and not has_row_and_column:
        return [Row(line.place, cells)]

    text = str(cells.pop(WELL, ""))
    wells = wells_in(text)
    if has_row_and_column:
        row = str(cells.pop(ROW, ""))
        column = str(cells.pop(COLUMN, ""))
        well = well_at(row.removesuffix(".0"), column.removesuffix(".0"))
        text = text or f"{row} {column}".strip()
        if not wells and well is not None:
            wells = [well]
    if wells:
        return [Row(line.place, {WELL: well.name, **cells}) for well in wells]
    if FILE in cells and not text:
        return [Row(line.place, cells)]
    if line.title is not None or text.startswith("#"):
        return []  # a title or a comment
    if not text:
        raise ThresholdError(f"There are entries but no well in {line.place}.")
    raise ThresholdError(f"{text!r} in {line.place} is no well. Write it as B3 or B03.")
