"""The cells of a CSV file, whatever separates them."""

import csv
import io
import re

from ...core.encodings import text_of
from ...core.notes import ThresholdError
from .grids import grid_columns
from .lists import names_a_key
from .sheet import Line, Sheet, Value, check_size, tidy

_SEPARATORS = "\t;,|"  # in a tie the comma loses to those that go with decimal commas
_STATED_SEPARATOR = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_LINES = 200


def read_text(raw: bytes) -> Sheet:
    """Return the cells of a text file."""
    try:
        text = text_of(raw).rstrip("\x1a")
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise ThresholdError("It is neither text nor a workbook. Save it as CSV UTF-8 or as xlsx.")

    stated = _STATED_SEPARATOR.match(text)
    if stated is None:
        sample = text.splitlines()[:_SAMPLE_LINES]
        separator = max(_SEPARATORS, key=lambda each: _fit(sample, each))
    else:
        separator = stated[1]
        text = text[stated.end() :]
    return Sheet("", _lines(text, separator), separator)


def _fit(sample: list[str], separator: str) -> tuple[bool, int]:
    """Rate a separator. Titles and decimal commas mislead `csv.Sniffer`, so headings decide."""
    lines = []
    for text in sample:
        cells: list[Value] = [tidy(cell).strip('"') for cell in text.split(separator)]
        lines.append(Line("", cells))
    parted = [line for line in lines if len(line.filled) > 1]
    has_headings = any(names_a_key(line) or grid_columns(line) for line in parted)
    return has_headings, len(parted)


def _lines(text: str, separator: str) -> list[Line]:
    # A space after a closing quote is harmless, but the strict reader would refuse it.
    text = re.sub(rf'" +(?={re.escape(separator)}|\r|\n|\Z)', '"', text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
    )
    lines = []
    cell_count = 0
    number = 1
    try:
        for cells in reader:
            # Excel saves formatted but empty rows and columns too, at times all that a sheet has.
            filled_count = len(cells) - cells.count("")
            cell_count += filled_count
            check_size(cell_count, filled_count)
            if filled_count:
                lines.append(Line(f"line {number}", [tidy(cell) for cell in cells]))
            number = reader.line_num + 1
    except csv.Error as error:
        raise ThresholdError(f"Check the quotation marks from line {number} on: {error}.") from None
    return lines
