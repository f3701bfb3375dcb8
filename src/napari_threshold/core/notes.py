"""What the library tells its user: refusals, and doubts about a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

_MIN_LIKENESS = 0.55  # a little below difflib's default, so that typos in short names are caught


class ThresholdError(ValueError):
    """The input cannot be thresholded. The message names the cause and what to do."""


class ThresholdWarning(UserWarning):
    """A result was returned, but there is reason to doubt it."""


@dataclass(frozen=True)
class Note:
    """A reason to look twice at a result.

    Attributes
    ----------
    code : str
        A stable name for programs to test, such as ``"one_population"``.
    message : str
        What was found, in plain words.
    remedy : str
        What to do about it.
    """

    code: str
    message: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.message} {self.remedy}"


def unknown(kind: str, name: object, choices: Iterable[str]) -> ThresholdError:
    """Return the error for a name that is not among `choices`, with the nearest one."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(str(name).lower(), by_lower_case, n=1, cutoff=_MIN_LIKENESS)
    if nearest:
        advice = f"Did you mean {by_lower_case[nearest[0]]!r}?"
    elif by_lower_case:
        advice = f"Choose from: {', '.join(by_lower_case.values())}."
    else:
        advice = "There are none."
    return ThresholdError(f"Unknown {kind} {name!r}. {advice}")
