"""The pieces of a pattern's text: literal text, names in braces, and stars."""

import re
from dataclasses import dataclass

from ...core.notes import ThresholdError
from ...core.wells import PLATE, SITE, WELL

CHANNEL = "channel"
Z = "z"
TIME = "time"
ROW = "row"
COLUMN = "column"
STACKED = (TIME, CHANNEL, Z)  # in the order of a `Position`
_MEANINGFUL = (*STACKED, PLATE, WELL, SITE, ROW, COLUMN)
_MOST_FIELDS = 40  # far more than any imager's names have

_PIECE = re.compile(r"\{\{|\}\}|\{[^{}]*\}|\*+|[^{}*]+|[{}]")
_FIELD = re.compile(r"\{\s*([^\W\d][\w -]*?)\s*(?::([1-9]\d?))?\}")


@dataclass(frozen=True)
class Field:
    """A part of a name that varies. A star has no name, and only it may be empty."""

    name: str | None
    width: int | None = None


Token = str | Field


def tokens_of(text: str, shown: str) -> list[Token]:
    """Split `text`. Errors call the pattern `shown`."""
    tokens: list[Token] = []
    for piece in _PIECE.findall(text):
        token = _token(piece, shown)
        if isinstance(token, str) and tokens and isinstance(tokens[-1], str):
            tokens[-1] += token
        else:
            tokens.append(token)
    if sum(isinstance(token, Field) for token in tokens) > _MOST_FIELDS:
        raise ThresholdError(f"A pattern can have {_MOST_FIELDS} names and stars at most.")
    return tokens


def escaped(text: str) -> str:
    """Return the piece of a pattern that stands for this very text."""
    return text.replace("{", "{{").replace("}", "}}").replace("\\", "*")


def _token(piece: str, shown: str) -> Token:
    if piece in ("{{", "}}"):
        return piece[0]
    if piece in ("{", "}"):
        raise ThresholdError(
            f'The pattern "{shown}" has a "{piece}" without its partner. Put each name in braces, '
            "as in {well}, and double a brace that is part of the file names."
        )
    if piece == "*":
        return Field(None)
    if piece.startswith("*"):
        raise ThresholdError(
            f'The pattern "{shown}" has "**". Write one * for each folder, or leave the folders '
            "out: a pattern is matched against the end of the path."
        )
    if not piece.startswith("{"):
        return piece
    match = _FIELD.fullmatch(piece)
    if match is None:
        raise ThresholdError(
            f'The pattern "{shown}" has {piece}, which is not a name. Write a word such as '
            "{well}, or {site:2} for two characters, or * for what does not matter."
        )
    name = match[1]
    if name.lower() in _MEANINGFUL:
        name = name.lower()
    if match[2] is None:
        return Field(name)
    return Field(name, int(match[2]))
