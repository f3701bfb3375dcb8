"""A table as it is handed to a writer: in blocks of rows, each by column."""

from dataclasses import dataclass
from typing import TypeAlias

from ...core.arrays import Array, Number
from ..records import Cell


@dataclass(frozen=True)
class Numbers:
    """Several numbers in one cell. Unlike a user's text, it may begin with a minus sign."""

    values: tuple[Number, ...]

    def __str__(self) -> str:
        return " ".join(map(str, self.values))


BlockCell: TypeAlias = Cell | Numbers


@dataclass(frozen=True)
class Block:
    """Some rows of a table. A column that it lacks is empty in them."""

    length: int
    columns: dict[str, Array | list[BlockCell]]
