"""The notes on the picture, from a bounded sample of it."""

import math
from typing import TYPE_CHECKING

from ...core.notes import Note
from ...image.sampling import SAMPLE_PIXELS, sampled

if TYPE_CHECKING:
    from ..structure import Structure

_FIRM = 0.78


def picture_notes(structure: "Structure") -> tuple[Note, ...]:
    """Return the doubts about a structure whose recipe has a kind."""
    part = structure
    if math.prod(structure.image.shape) > SAMPLE_PIXELS:
        part = structure.crop(sampled(structure.image).box)
    if part.firmness.same_objects >= _FIRM:
        return ()
    return (Note("fragile", "The objects change with the settings.", "Look at the outlines."),)
