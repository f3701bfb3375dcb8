"""A table as it is handed to a writer: in blocks of rows, each by column."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from ...core.arrays import Array, Number
from ..records import Cell

_BLOCK_ROWS = 512


@dataclass(frozen=True)
class Numbers:
    """Several numbers in one cell. Unlike a user's text, it may begin with a minus sign."""

    values: tuple[Number, ...]

    def __str__(self) -> str:
        return " ".join(map(str, self.values))


BlockCell: TypeAlias = Cell | Numbers


@dataclass(frozen=True)
class Repeated:
    """A column whose cells are all the same."""

    cell: Cell


BlockColumn: TypeAlias = Array | list[BlockCell] | Repeated
Row: TypeAlias = dict[str, BlockCell]


@dataclass(frozen=True)
class Block:
    """Some rows of a table. A column that it lacks is empty in them."""

    length: int
    columns: dict[str, BlockColumn]

    def column(self, name: str) -> BlockColumn:
        """Return a column by its name."""
        return self.columns.get(name, Repeated(None))


@dataclass(frozen=True)
class Table:
    """A table whose rows, each a dict by column, are made anew whenever it is written."""

    columns: list[str]
    rows: Callable[[], Iterable[Row]]

    def blocks(self) -> Iterator[Block]:
        """Yield its rows for writing, a bounded number at a time."""
        rows = iter(self.rows())
        while some := list(islice(rows, _BLOCK_ROWS)):
            yield Block(len(some), {name: [row.get(name) for row in some] for name in self.columns})
