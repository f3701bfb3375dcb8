"""What a good result of each kind is like. The limits were chosen on the sets of docs/auto.md."""

import math
from dataclasses import dataclass

from ...core.notes import Note
from ...recipe.kind import Kind


@dataclass(frozen=True, kw_only=True)
class Expectation:
    """The limits beyond which a result gets a note. The defaults allow anything.

    Attributes
    ----------
    counted : bool
        Whether the objects are what matters, and not merely the area that they cover.
    least_smoothness : float
        Circularity, over that of an ellipse with the same axes.
    most_circularity : float
        For what should be long or branched.
    least_elongation, most_elongation : float
        The longest axis over the next.
    most_spread : float
        The standard deviation of the logarithm of the sizes. The cell cycle gives about 0.25.
    most_coverage : float
        The share of the field beyond which the objects cannot be told apart.
    usual_notes : tuple of str
        The codes of notes on the histogram that good results of this kind would get too.
    """

    counted: bool
    least_smoothness: float = 0
    most_circularity: float = 1
    least_elongation: float = 0
    most_elongation: float = math.inf
    most_spread: float = math.inf
    most_coverage: float = 1
    usual_notes: tuple[str, ...] = ()


EXPECTATIONS: dict[Kind, Expectation] = {
    "nuclei": Expectation(counted=True, least_smoothness=0.85, most_elongation=4, most_spread=0.8),
    "cells": Expectation(counted=True, most_spread=0.8),
    "spots": Expectation(counted=True, most_elongation=2.5, most_coverage=0.08),
    "filaments": Expectation(counted=False, most_circularity=0.6, most_coverage=0.6),
    "rods": Expectation(
        counted=True, least_elongation=1.5, most_spread=0.8, usual_notes=("outliers",)
    ),
    "label_free": Expectation(counted=False, usual_notes=("one_population",)),
    "area": Expectation(counted=False),
}
_GUESS_AT_FIRMNESS = "unstable"  # which the check on the picture measures instead


def telling_notes(notes: tuple[Note, ...], kind: Kind | None) -> tuple[Note, ...]:
    """Return those notes on a histogram that say something about a result of this kind."""
    if kind is None:
        return notes
    silent = (_GUESS_AT_FIRMNESS, *EXPECTATIONS[kind].usual_notes)
    return tuple(note for note in notes if note.code not in silent)
