"""Titles that name a plate, such as "Plate 2" or "Plate 2: dose"."""

import re

# An underscore or a hyphen does not end the name: plate1_a and plate1_b are two plates.
_PLATE = r"plate[ _:#-]*(?:[^\s:,]*\d[^\s:,]*|[A-Z])"
_PLATE_AND_MORE = re.compile(rf"({_PLATE})[\s:,][\s:,–-]*(.*)", re.IGNORECASE)


def names_a_plate(title: str) -> bool:
    """Tell whether a title is a plate's name and nothing more."""
    return re.fullmatch(_PLATE, title, re.IGNORECASE) is not None


def titles_of(written: list[str], sheet: str) -> list[str]:
    """Return a table's titles, with a plate's name apart from the words after it.

    The sheet's name comes last, and stays whole: it may be all that tells two plates apart.
    """
    titles = []
    for title in written:
        match = _PLATE_AND_MORE.fullmatch(title)
        if match is None:
            titles.append(title)
            continue
        plate, rest = match.groups()
        titles.append(plate)
        if rest[:1].isalpha():  # not a date, nor a remark in brackets
            titles.append(rest)
    return [title for title in (*titles, sheet) if title]
