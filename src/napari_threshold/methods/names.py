"""Match the names that people type with the names that we know."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches

from ..core.notes import ThresholdError, unknown

# Words that surround a method's name without telling which it is, as in "threshold_li".
_FILLER = frozenset({"algorithm", "and", "method", "s", "the", "threshold", "thresholding"})
# Enough for a slip of a letter in four. Among so many names, less finds one for any word.
_LEAST_SIMILARITY = 0.75


def unknown_name(
    kind: str, name: object, other_names: Mapping[str, Iterable[str]]
) -> ThresholdError:
    """Return the error for a wrong `name`, with the choice that was probably meant.

    Parameters
    ----------
    kind : str
        What was to be named, such as "method".
    name : object
        What was typed.
    other_names : mapping
        For each valid choice, the other names by which people know it. A name that two
        choices share leads to the first.
    """
    meant = _probably_meant(str(name), other_names)
    if meant is None:
        return unknown(kind, name, other_names)
    return ThresholdError(f"Unknown {kind} {name!r}. Did you mean {meant!r}?")


def _probably_meant(name: str, other_names: Mapping[str, Iterable[str]]) -> str | None:
    choice_of: dict[str, str] = {}
    for choice, others in other_names.items():
        for known in (choice, *others):
            choice_of.setdefault("".join(_words(known)), choice)

    words = _words(name)
    in_full = "".join(words)
    if in_full in choice_of:
        return choice_of[in_full]

    essence = "".join(word for word in words if word not in _FILLER)
    nearest = get_close_matches(essence, choice_of, n=1, cutoff=_LEAST_SIMILARITY)
    if nearest:
        return choice_of[nearest[0]]
    return None


def _words(name: str) -> list[str]:
    """Return the words of `name` in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", name.lower())
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[a-z0-9]+", plain)
