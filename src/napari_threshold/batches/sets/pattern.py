"""A pattern over the names of files and their folders, such as "{plate}/{well}_w{channel}.tif"."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from ...core.notes import ThresholdError
from .fitting import Fitter
from .side_files import split_name, without_id
from .tokens import STACKED, Field, tokens_of

_ANY_EXTENSION = ".*"
_SAME_EXTENSION = {"tiff": "tif", "jpeg": "jpg"}


@dataclass(frozen=True)
class Match:
    """What a pattern found in a path.

    Attributes
    ----------
    values : dict
        The text of each name, as the path spells it.
    stars : tuple of str
        The text of each star.
    folder : tuple of str
        The parts of the path above those that the pattern covers.
    ending : str
        What followed the pattern's text: the extension, after a star if there was an id.
    """

    path: Path
    values: dict[str, str]
    stars: tuple[str, ...]
    folder: tuple[str, ...]
    ending: str


class Pattern:
    """Text with names in braces, and stars, that is matched against the end of a path.

    Attributes
    ----------
    text : str
        As it was given.
    names : tuple of str
        Each name once, in order.
    """

    def __init__(self, text: str) -> None:
        self.text = text
        slashed = unicodedata.normalize("NFC", text.strip()).replace("\\", "/")
        parts = [part for part in slashed.split("/") if part not in ("", ".")]
        body, extension = split_name("/".join(parts).removesuffix(_ANY_EXTENSION))
        self._depth = len(parts)
        self._extension = _kind_of(extension)
        self._tokens = tokens_of(body, text)
        self._fitter = Fitter(self._tokens)
        fields = [token for token in self._tokens if isinstance(token, Field)]
        self.names = tuple(dict.fromkeys(field.name for field in fields if field.name))
        if not self.names:
            raise ThresholdError(
                f'The pattern "{text}" has no name in braces. Write one such as '
                '"{well}_w{channel}.tif", or "auto".'
            )

    def __repr__(self) -> str:
        return f"Pattern({self.text!r})"

    @property
    def stacks(self) -> bool:
        """Whether it joins files into one image."""
        return any(name in STACKED for name in self.names)

    def covered(self, path: Path) -> str:
        """Return the end of a path that the pattern is held against."""
        return "/".join(path.parts[-self._depth :])

    def match(self, path: Path) -> Match | None:
        """Return what the names stand for in a path, or None if it does not fit."""
        whole = unicodedata.normalize("NFC", self.covered(path))
        stem, extension = split_name(whole)
        if self._extension and self._extension != _kind_of(extension):
            return None
        endings = {stem: extension}
        if without_id(stem) != stem:
            endings = {without_id(stem): f"*{extension}", **endings}
        if extension.lower().startswith(".ome."):
            endings[stem + extension[: len(".ome")]] = extension[len(".ome") :]
        if not self._extension:
            endings[whole] = ""
        for text, ending in endings.items():
            pieces = self._fitter.fit(text)
            if pieces is not None:
                return self._match_of(path, pieces, ending)
        return None

    def filled(self, values: Mapping[str, str], stars: tuple[str, ...]) -> str:
        """Return the name that has these values, without its ending."""
        unused_stars = iter(stars)
        pieces = []
        for token in self._tokens:
            if isinstance(token, str):
                pieces.append(token)
            elif token.name is None:
                pieces.append(next(unused_stars))
            else:
                pieces.append(values[token.name])
        return "".join(pieces)

    def _match_of(self, path: Path, pieces: list[str], ending: str) -> Match:
        values = {}
        stars = []
        for token, piece in zip(self._tokens, pieces, strict=True):
            if isinstance(token, str):
                continue
            if token.name is None:
                stars.append(piece)
            else:
                values[token.name] = piece
        return Match(path, values, tuple(stars), path.parts[: -self._depth], ending)


def _kind_of(extension: str) -> str:
    last = extension.lower().rpartition(".")[2]
    return _SAME_EXTENSION.get(last, last)
