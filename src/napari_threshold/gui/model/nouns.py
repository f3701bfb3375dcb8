"""What a structure's objects are called in a sentence."""

from ...recipe.kind import Kind
from .assay_draft import UNNAMED

# Pieces of filaments are no number of filaments, so those stay objects.
_COUNTED_KINDS = ("nuclei", "cells", "spots", "rods")
SINGULARS = {
    "objects": "object",
    "nuclei": "nucleus",
    "cells": "cell",
    "spots": "spot",
    "foci": "focus",
    "filaments": "filament",
    "rods": "rod",
    "colonies": "colony",
}


def plural_for(name: str, kind: Kind | None) -> str:
    """Return a structure's name, or the kind of one that nobody has named."""
    if name == UNNAMED and kind is not None and kind in _COUNTED_KINDS:
        return kind
    return name


def counted(count: int, plural: str) -> str:
    """Return a number with its noun."""
    if count == 1:
        return f"1 {SINGULARS.get(plural, plural)}"
    return f"{count:,} {plural}"
