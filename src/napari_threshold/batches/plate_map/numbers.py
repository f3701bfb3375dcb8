"""Which entries are numbers, with a decimal point or comma, and which only look like one."""

import math
import re
from collections.abc import Iterable

from ...core.notes import ThresholdError
from .sheet import Value
from .table import Row

_OTHER_MARK = {".": ",", ",": "."}
_GROUP_MARKS = " '\N{RIGHT SINGLE QUOTATION MARK}"  # between thousands, besides the other mark
_MOST_DIGITS = 15  # a longer whole number is a barcode, which a float would round


def _spelling(mark: str) -> re.Pattern[str]:
    """Match numbers with this decimal mark. 007 and 1E5 are names, but 1E+05 is a number."""
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER_MARK[mark]}{_GROUP_MARKS}]\d{{3}})+"
    whole = rf"(?:0|[1-9]\d{{0,{_MOST_DIGITS - 1}}}|{grouped})"
    fraction = rf"{whole}?[{mark}]\d+(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-\u2212]?(?:{fraction}|{whole}(?:[eE][-+]\d+)?)", re.ASCII)


_SPELLINGS = {mark: _spelling(mark) for mark in _OTHER_MARK}


def with_numbers(
    rows: list[Row], headings: list[str], separator: str | None, remarks: list[str]
) -> list[Row]:
    """Return the rows with numbers in place of their spellings, under these headings."""
    texts = {
        heading: dict.fromkeys(row.cells[heading] for row in rows if heading in row.cells)
        for heading in headings
    }
    readings = {heading: {cell: _readings(cell) for cell in texts[heading]} for heading in headings}
    in_file = _marks(each for column in readings.values() for each in column.values())
    numbers: dict[tuple[str, Value], Value] = {}
    for heading, column in readings.items():
        marks = _marks(column.values()) or in_file
        found = {}
        doubtful = []
        for text, by_mark in column.items():
            if len(set(by_mark.values())) == 1:
                found[text] = next(iter(by_mark.values()))
            elif by_mark:
                mark = _mark_for(str(text), marks, separator)
                if mark is None:
                    raise _ambiguous(text, by_mark, heading, rows)
                found[text] = by_mark[mark]
                if "," in str(text):
                    doubtful.append(f"{text} as {found[text]}")
        if doubtful:
            remarks.append(
                f"Going by the plate map's other numbers, read {doubtful[0]} under {heading}."
            )
        if _are_numbered_names(found):
            remarks.append(
                f"The plate map's {heading} is kept as text, as it has entries that differ only "
                "in a last zero, like 1.1 and 1.10."
            )
        else:
            numbers |= {(heading, text): number for text, number in found.items()}
    return [
        Row(row.place, {name: numbers.get((name, cell), cell) for name, cell in row.cells.items()})
        for row in rows
    ]


def _readings(cell: Value) -> dict[str, float]:
    """Return the number that a text is, for each decimal mark with which it is one."""
    readings: dict[str, float] = {}
    for mark, spelling in _SPELLINGS.items():
        if not isinstance(cell, str) or not spelling.fullmatch(cell):
            continue
        plain = re.sub(rf"[^-+\deE{mark}]", "", cell.replace("\N{MINUS SIGN}", "-"))
        number = float(plain.replace(",", "."))
        if number.is_integer() and abs(number) < 10**_MOST_DIGITS:
            readings[mark] = int(number)
        elif math.isfinite(number):
            readings[mark] = number
    return readings


def _marks(readings: Iterable[dict[str, float]]) -> set[str]:
    """Return the decimal marks of the numbers that can be read in only one way."""
    return {mark for by_mark in readings if len(by_mark) == 1 for mark in by_mark}


def _mark_for(text: str, marks: set[str], separator: str | None) -> str | None:
    """Return the decimal mark for 1,000 or 1.000, unless that would be a guess."""
    if marks == {"."}:
        return "."
    if marks == {","} and "," in text:
        return ","
    if not marks and "." in text and separator != ";":
        return "."
    return None


def _ambiguous(
    text: Value, by_mark: dict[str, float], heading: str, rows: list[Row]
) -> ThresholdError:
    place = next(row.place for row in rows if row.cells.get(heading) == text)
    small, large = sorted(by_mark.values(), key=abs)
    plain = str(small)
    if isinstance(small, float):
        plain = f"{small:.4f}"
    return ThresholdError(
        f"{text} under {heading} in {place} may be {small} or {large}. Write {plain} or {large}."
    )


def _are_numbered_names(numbers: dict[Value, float]) -> bool:
    """Tell a column with clones 1.1 and 1.10, which as numbers would become one."""
    fractions = [str(text) for text, number in numbers.items() if isinstance(number, float)]
    return any(f"{text}0" in numbers for text in fractions)
