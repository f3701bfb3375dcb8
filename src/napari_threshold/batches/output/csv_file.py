"""CSV written by column, which is many times quicker for long tables. Users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from ...core.atomic import atomic
from ...io.tables import safe_cell
from .blocks import Block, BlockCell, BlockColumn, Repeated, Table

_LINE_END = "\r\n"
_NEEDS_QUOTES = re.compile('[,"\r\n]')


def write_table(table: Table, path: Path) -> None:
    """Write a table that is given by its rows."""
    write_blocks(path, table.columns, table.blocks())


def write_blocks(path: Path, columns: Sequence[str], blocks: Iterable[Block]) -> None:
    """Write the bytes that `io.tables.write_csv` would, with one block in memory at a time."""
    with (
        atomic(path) as draft,
        draft.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file,
    ):
        file.write(",".join(map(_field, columns)) + _LINE_END)
        for block in blocks:
            fields = [_fields(block.column(name), block.length) for name in columns]
            file.writelines(",".join(row) + _LINE_END for row in zip(*fields, strict=True))


def _fields(column: BlockColumn, length: int) -> list[str]:
    if isinstance(column, Repeated):
        return [_field(column.cell)] * length
    if isinstance(column, list):
        return [_field(cell) for cell in column]
    # Spelling a float is the slow part, and many small objects share their values.
    comparable = column
    if column.dtype.kind == "f":
        comparable = column.view(f"u{column.itemsize}")  # so that -0.0 is not 0.0
    _, firsts, places = np.unique(comparable, return_index=True, return_inverse=True)
    distinct = column[firsts]
    if column.dtype.kind in "iuf":
        spelled = np.array(list(map(repr, distinct.tolist())), object)
        spelled[np.isnan(distinct)] = ""
    else:
        spelled = np.array([_field(cell) for cell in distinct.tolist()], object)
    fields: list[str] = spelled[places].tolist()
    return fields


def _field(cell: BlockCell) -> str:
    value = safe_cell(cell)
    if value is None:
        return ""
    text = str(value)
    if _NEEDS_QUOTES.search(text):
        escaped = text.replace('"', '""')
        return f'"{escaped}"'
    return text
