"""Where names of no known imager give a well, a site, a channel, a plane or a time point."""

import re
from collections import Counter
from typing import NamedTuple

from ...core.wells import SITE, WELL
from .tokens import CHANNEL, TIME, Z

MOST_CHANNELS = 8  # more values than this are rather samples
_USUAL_SHARE = 0.75  # of the names must have a clue for it to count

_WELL = re.compile(r"(?:(?<![A-Za-z0-9])|(?<=[Ww]ell))([A-Pa-p][-_]?(?:0?[1-9]|1\d|2[0-4]))(?!\d)")
_NUCLEAR = r"dapi|hoechst(?:\d{5})?|hoe|draq5|(?<![a-z])(?:dna|nuclei|nucleus|nuc)(?![a-z])"
_NUCLEAR_STAIN = re.compile(_NUCLEAR, re.IGNORECASE)
_DYE = re.compile(
    rf"{_NUCLEAR}|(?<![a-z])(?:e?[gcyr]fp|fitc|tritc|cy[2357]|mcherry|texas ?red|txred|phalloidin"
    r"|actin|tubulin|(?:alexa|af) ?\d{3}|brightfield|bf|dic|phase|red|green|blue)(?![a-z])",
    re.IGNORECASE,
)
_NO_CHANNEL = re.compile(
    r"merge|overlay|composite|mask|label|seg|outline|rgb|thumb|control|ctrl|treated", re.IGNORECASE
)
_WORD = re.compile(r"[^\W_]+(?:-[^\W_]+)?")


def _numbered(marks: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![A-Za-z])(?:{marks})[ _-]?(\d+)", re.IGNORECASE)


_SITE = _numbered("site|field|fld|pos|xy|s|f")
_PLANE = _numbered("z|plane|slice")
_TIME = _numbered("t|time|frame")
_CHANNEL = _numbered("channel|chan|ch|wavelength")
_SPLIT_BY_FIJI = re.compile(r"^C(\d)-")
_CELLOMICS_DYE = re.compile(r"(?<=\df\d\d)d(\d)$")  # elsewhere, d1 is a day
_CHANNEL_LETTER = _numbered("c|w")  # or a cell, a clone, a week or a well


class Span(NamedTuple):
    """The place of a field in a name."""

    start: int
    end: int


class Clues:
    """The fields that some names have in common.

    Attributes
    ----------
    spans : dict
        For each name, where it has each field.
    """

    def __init__(self, stems: list[str], in_folders: str | None) -> None:
        self.spans: dict[str, dict[str, Span]] = {stem: {} for stem in stems}
        self._found = {in_folders}
        self._take_channel(self._search(_SPLIT_BY_FIJI))
        self._take_well()
        if WELL in self._found:
            self._take(SITE, self._search(_SITE))
        self._take_series(Z, self._search(_PLANE))
        self._take_series(TIME, self._search(_TIME))
        self._take_channel(self._search(_CHANNEL))
        self._take_channel(self._search(_CELLOMICS_DYE))
        self._take_channel(self._beside_nuclear_stain())
        self._take_channel(self._dyes())
        lettered = self._search(_CHANNEL_LETTER)
        if self._found & {WELL, Z, TIME} or len(lettered) > len(_values(lettered)):
            self._take_channel(lettered)

    def _search(self, clue: re.Pattern[str]) -> dict[str, Span]:
        found = {}
        for stem in self.spans:
            for match in clue.finditer(stem):
                span = Span(*match.span(match.lastindex or 0))
                if self._is_free(stem, span):
                    found[stem] = span
                    break
        return found

    def _is_free(self, stem: str, span: Span) -> bool:
        taken = self.spans[stem].values()
        return all(span.end <= other.start or other.end <= span.start for other in taken)

    def _take(self, name: str, found: dict[str, Span]) -> None:
        if len(found) < _USUAL_SHARE * len(self.spans):
            return
        self._found.add(name)
        for stem, span in found.items():
            self.spans[stem][name] = span

    def _take_well(self) -> None:
        found = self._search(_WELL)
        values = _values(found)
        rows = {value[0] for value in values}
        # With one letter, d1, c02 or P03 is as likely a day, a channel or a patient.
        is_plain = all(re.fullmatch(r"[A-O]-?\d\d", value) for value in values)
        if is_plain or len(rows) > 1:
            self._take(WELL, found)

    def _take_series(self, name: str, found: dict[str, Span]) -> None:
        """Take numbers that count up. Times such as 0, 6 and 24 are often samples of their own."""
        numbers = {int(value) for value in _values(found)}
        if len({stem[span.start - 1] == "-" for stem, span in found.items()}) > 1:
            return  # some are negative
        if len(numbers) > 1 and max(numbers) - min(numbers) + 1 == len(numbers):
            self._take(name, found)

    def _take_channel(self, found: dict[str, Span]) -> None:
        if CHANNEL not in self._found and 1 < len(_values(found)) <= MOST_CHANNELS:
            self._take(CHANNEL, found)

    def _dyes(self) -> dict[str, Span]:
        """Find dyes, unless they are all proteins, which may as well name the samples."""
        found = self._search(_DYE)
        are_proteins = all(value.lower().endswith(("fp", "cherry")) for value in _values(found))
        if are_proteins and WELL not in self._found:
            return {}
        return found

    def _beside_nuclear_stain(self) -> dict[str, Span]:
        """Find a nuclear stain, and any word that other names have in its place."""
        stained = self._search(_NUCLEAR_STAIN)
        frames = {(stem[: span.start], stem[span.end :]) for stem, span in stained.items()}
        frames.discard(("", ""))
        lengths = Counter((len(before), len(after)) for before, after in frames)
        found = dict(stained)
        for stem in self.spans:
            if stem in stained:
                continue
            for (before, after), _ in lengths.most_common():
                span = Span(before, len(stem) - after)
                word = stem[span.start : span.end]
                is_framed = (stem[: span.start], stem[span.end :]) in frames
                if is_framed and _WORD.fullmatch(word) and self._is_free(stem, span):
                    if _NO_CHANNEL.search(word) or word.isdecimal():
                        return {}
                    found[stem] = span
                    break
        return found


def field_of_folders(names: set[str]) -> str | None:
    """Return the field that folders are named after, if all are wells or all are channels."""
    if len(names) < 2:
        return None
    if all(_WELL.fullmatch(name) and name[0].isupper() for name in names):
        return WELL
    is_stained = any(_NUCLEAR_STAIN.fullmatch(name) for name in names)
    if is_stained and all(_DYE.fullmatch(name) for name in names):
        return CHANNEL
    if all(_CHANNEL.fullmatch(name) for name in names):
        return CHANNEL
    return None


def _values(found: dict[str, Span]) -> set[str]:
    return {stem[span.start : span.end] for stem, span in found.items()}
