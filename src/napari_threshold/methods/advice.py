"""Remedies that offer settings, so that those which are on already can be left out."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, replace

from ..core.notes import Note


@dataclass(frozen=True)
class Advice:
    """What to do about a note.

    Attributes
    ----------
    opening : str
        What comes before the options, with its last space.
    options : mapping
        The words for each thing to try, by the name of the setting or the method.
    last_resort : str
        The words for when all have been tried.
    """

    opening: str
    options: Mapping[str, str]
    last_resort: str

    def text(self, in_use: Set[str] = frozenset()) -> str:
        """Return the remedy, without the settings and the method that are `in_use`."""
        left = [words for name, words in self.options.items() if name not in in_use]
        *others, last = left or [self.last_resort]
        listed = last
        if others:
            listed = f"{', '.join(others)}, or {last}"
        if not self.opening.endswith(", "):
            listed = listed[0].upper() + listed[1:]
        return f"{self.opening}{listed}."


_COMPARE = "compare other methods"
_SATURATED = "ignore saturated pixels"

FOR_ONE_POPULATION = Advice(
    "Look at the image. ",
    {"smooth": "smooth it if its objects are faint", "lower": "set a lower bound if it is blank"},
    _COMPARE,
)
FOR_SATURATED = Advice(
    "They measure too dim. If they pull the threshold, ",
    {"ignore_saturated": _SATURATED},
    "set an upper bound",
)
FOR_PADDING = Advice(
    "So that the padding is not taken for the background, ",
    {"ignore_zeros": "ignore zeros"},
    "threshold only inside a region",
)
FOR_OUTLIERS = Advice(
    "If they are not your objects, ",
    {
        "ignore_saturated": _SATURATED,
        "smooth": "smooth with a median",
        "otsu_mad": "use Median Otsu",
    },
    _COMPARE,
)
FOR_DEBRIS = Advice(
    "If objects are missing, ", {"otsu_mad": "use Median Otsu", "kind": "use Auto"}, _COMPARE
)
FOR_UNSTABLE = Advice(
    "Look at the mask. ",
    {"background": "subtract the background", "smooth": "smooth the image", "": _COMPARE},
    _COMPARE,
)
FOR_SLIVER = Advice(
    "",
    {"ignore_zeros": "ignore zeros", "ignore_saturated": _SATURATED, "otsu": "use an Otsu method"},
    _COMPARE,
)

_ALL = (
    FOR_ONE_POPULATION,
    FOR_SATURATED,
    FOR_PADDING,
    FOR_OUTLIERS,
    FOR_DEBRIS,
    FOR_UNSTABLE,
    FOR_SLIVER,
)
_BY_TEXT = {advice.text(): advice for advice in _ALL}


def fitted_to(note: Note, in_use: Set[str]) -> Note:
    """Return a note whose remedy does not advise what is `in_use` already."""
    advice = _BY_TEXT.get(note.remedy)
    if advice is None:
        return note
    return replace(note, remedy=advice.text(in_use))
