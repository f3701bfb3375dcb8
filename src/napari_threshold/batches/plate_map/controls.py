"""Which entries mark a positive or a negative control."""

import re
from collections.abc import Mapping
from typing import Literal, TypeAlias

from ...core.notes import ThresholdError
from .headings import letters_of
from .sheet import Value
from .table import Row

Control: TypeAlias = Literal["positive", "negative"]

_CONTROL = "(?:controls?|ctrls?|ctl|con)"
_WORDS: dict[Control, str] = {"positive": "positive|pos", "negative": "negative|neg"}
_SIGNS: dict[Control, str] = {"positive": "+", "negative": "-"}
_INITIALS: dict[Control, str] = {"positive": "pc", "negative": "nc"}
_TICKS = ("x", "yes", "y", "true", "1")
# Elsewhere a mere "positive" may well be the status of a marker.
_ROLE_HEADING = re.compile(rf"(is|well|sample|pert)?({_CONTROL}(type)?|type|role)")
_CONDITION_HEADING = re.compile(
    r"(condition|treatment|compound|drug|group|sample|content)s?(name)?"
)


def controls_of(rows: list[Row]) -> list[Control | None]:
    """Return which control each row is, if any."""
    # A dash alone often means "none", so it takes a plus in its column to make it a minus.
    signed = {heading for row in rows for heading, cell in row.cells.items() if cell == "+"}
    controls = []
    for row in rows:
        marked = _marked(row.cells, signed)
        if len(marked) > 1:
            raise ThresholdError(
                f"In {row.place}, {marked['positive']} marks a positive control and "
                f"{marked['negative']} a negative one."
            )
        controls.append(next(iter(marked), None))
    return controls


def _marked(cells: Mapping[str, Value], signed: set[str]) -> dict[Control, str]:
    marked = {}
    for heading, cell in cells.items():
        text = str(cell).casefold().replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-")
        for control in _WORDS:
            if _marks(control, heading, text, heading in signed):
                marked[control] = heading
    return marked


def _marks(control: Control, heading: str, text: str, is_signed: bool) -> bool:
    # Also "DMSO (negative control)".
    if any(_spells_out(control, part) for part in re.split(r"[():,;]| - ", text)):
        return True
    if _spells_out(control, heading.casefold()):
        return text in _TICKS
    letters = letters_of(heading)
    is_word = re.fullmatch(rf"({_WORDS[control]})\.?", text) is not None
    if _CONDITION_HEADING.fullmatch(letters):
        return is_word
    if not _ROLE_HEADING.fullmatch(letters):
        return False
    if text == _SIGNS[control]:
        return is_signed
    return is_word or text == _INITIALS[control]


def _spells_out(control: Control, text: str) -> bool:
    text = text.strip()
    kind = rf"(?:{_WORDS[control]}|{re.escape(_SIGNS[control])}(?:ve)?)"
    gap = r"[ ._-]*"
    spelling = rf"(?:{kind}{gap}{_CONTROL}|{_CONTROL}{gap}{kind})\.?(?:[ _]?\d+)?"
    if re.fullmatch(rf"{_CONTROL}-\d+", text):  # ctrl-1 is the first control
        return False
    return re.fullmatch(spelling, text) is not None
