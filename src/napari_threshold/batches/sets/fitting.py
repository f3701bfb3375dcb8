"""Share out a name among the fields of a pattern."""

import re
from collections import Counter
from collections.abc import Sequence

from ...core.wells import SITE, WELL, well_in
from .tokens import CHANNEL, COLUMN, ROW, TIME, Field, Token, Z

_NUMBERED = (SITE, Z, TIME, COLUMN)
_BRIEF = (*_NUMBERED, CHANNEL, ROW)  # they leave what is in doubt to the other fields
_NUMBERED_WELL = re.compile(r"[A-Za-z]?\d+")
_ROW = re.compile(r"[A-Za-z]{1,2}|\d+")


def plain_value(name: str, text: str) -> str:
    """Return one spelling for all that mean the same, such as A01 for a1, or site 1 for 001."""
    if name == WELL:
        well = well_in(text)
        if well is not None:
            return well.name
    if name in (*_NUMBERED, CHANNEL, ROW) and text.isdecimal():
        return str(int(text))
    return text


class Fitter:
    """Finds the text of each token. It remembers dead ends, so no name takes it long."""

    def __init__(self, tokens: Sequence[Token]) -> None:
        self._tokens = tokens
        names = Counter(token.name for token in tokens if isinstance(token, Field))
        self._repeated = {name for name, count in names.items() if name and count > 1}
        self._takes_least = [self._is_brief(index) for index in range(len(tokens))]

    def fit(self, text: str) -> list[str] | None:
        """Return the text of each token, if they make up `text`.

        A reading in which wells are wells, and sites and planes are numbers, goes before any other.
        """
        for is_strict in (True, False):
            pieces = self._fit_from(text, 0, 0, {}, set(), is_strict)
            if pieces is not None:
                return pieces
        return None

    def _fit_from(
        self,
        text: str,
        index: int,
        start: int,
        agreed: dict[str, str],
        dead_ends: set[tuple[object, ...]],
        is_strict: bool,
    ) -> list[str] | None:
        if index == len(self._tokens):
            if start == len(text):
                return []
            return None
        state = (index, start, *agreed.values())
        if state in dead_ends:
            return None
        token = self._tokens[index]
        for end in self._ends(text, index, start):
            piece = text[start:end]
            now_agreed = agreed
            if isinstance(token, Field) and token.name is not None:
                if not _suits(token.name, piece, is_strict):
                    continue
                if token.name in self._repeated:
                    value = plain_value(token.name, piece)
                    if agreed.get(token.name, value) != value:
                        continue
                    now_agreed = {**agreed, token.name: value}
            rest = self._fit_from(text, index + 1, end, now_agreed, dead_ends, is_strict)
            if rest is not None:
                return [piece, *rest]
        dead_ends.add(state)
        return None

    def _ends(self, text: str, index: int, start: int) -> list[int]:
        """Return where a token may end, the likeliest place first."""
        token = self._tokens[index]
        if isinstance(token, str):
            if text.startswith(token, start):
                return [start + len(token)]
            return []
        last = text.find("/", start)
        if last < 0:
            last = len(text)
        if token.width is not None:
            if start + token.width <= last:
                return [start + token.width]
            return []
        if index + 1 == len(self._tokens):
            return [last]
        following = self._tokens[index + 1]
        if isinstance(following, str):
            ends = _places_of(following, text, start, last)
        else:
            ends = [end for end in range(start, last + 1) if _may_begin(following, text, end)]
        if self._takes_least[index]:
            return ends
        return ends[::-1]

    def _is_brief(self, index: int) -> bool:
        token = self._tokens[index]
        if isinstance(token, str) or token.name in (None, WELL):
            return False
        if token.name in _BRIEF:
            return True
        for later in self._tokens[index + 1 :]:
            if isinstance(later, str) and "/" in later:
                break
            if later == Field(None):
                return True
        return False


def _places_of(literal: str, text: str, start: int, last: int) -> list[int]:
    places = []
    place = text.find(literal, start)
    while 0 <= place <= last:
        places.append(place)
        place = text.find(literal, place + 1)
    return places


def _may_begin(field: Field, text: str, place: int) -> bool:
    """Tell whether a field may follow another here. They do not cut a number or a word in two."""
    if field.width is not None or place in (0, len(text)):
        return True
    before = text[place - 1]
    after = text[place]
    if before.isalpha() and after.isalpha():
        return field.name in (WELL, ROW) and before.islower() and after.isupper()
    return not (before.isdigit() and after.isdigit())


def _suits(name: str, piece: str, is_strict: bool) -> bool:
    if name == WELL:
        if well_in(piece) is not None:
            return True
        return not is_strict and _NUMBERED_WELL.fullmatch(piece) is not None
    if name == ROW:
        return _ROW.fullmatch(piece) is not None
    if is_strict and name in _NUMBERED:
        return piece.isdecimal()
    return bool(piece)
