"""What a heading means, however it is spelt."""

import re

from ...core.wells import PLATE, SITE, WELL

FILE = "file"
ROW = "row"
COLUMN = "column"

_MEANINGS = {
    WELL: r"(dest(ination)?|assay|plate)?wells?(id|name|position|pos|location|address|no|number)?",
    PLATE: r"(dest|destination|assay)?plate(id|name|no|nr|number|barcode)?|barcode",
    SITE: r"site|field|fov",
    ROW: r"(well|plate)?row",
    COLUMN: r"(well|plate)?col(umn)?",
    FILE: r"(image)?(files?|filename.*|filepath|path(name.*)?)|imagename",
}


def letters_of(heading: object) -> str:
    """Return a heading without case, spaces, punctuation, or CellProfiler's prefix."""
    letters = re.sub(r"[\W_]+", "", str(heading).casefold())
    return re.sub(r"^(image)?metadata(?=.)", "", letters)


def meaning_of(heading: object) -> str:
    """Return "well" for Well ID and so on. Any other heading stands for its own letters."""
    letters = letters_of(heading)
    for meaning, spellings in _MEANINGS.items():
        if re.fullmatch(spellings, letters):
            return meaning
    return letters
