"""The library's functions for napari's layers, as the plugin's commands run them."""

from .batches import batch
from .objects import analyze, measure, segment, suggest
from .verbs import binarize, classify, threshold, thresholds

__all__ = [
    "analyze",
    "batch",
    "binarize",
    "classify",
    "measure",
    "segment",
    "suggest",
    "threshold",
    "thresholds",
]
