"""Exact, fast histogram thresholding: from microscope images to masks, objects and measurements."""

from .core.fit import Fit
from .core.histogram import Histogram
from .core.notes import Note, ThresholdError, ThresholdWarning
from .files.batch import batch
from .files.read import read
from .pipeline.compare import compare
from .pipeline.image import Image
from .pipeline.recipe import Recipe
from .pipeline.result import Result
from .pipeline.segment import segment
from .pipeline.suggest import suggest
from .pipeline.tune import tune
from .verbs import binarize, classify, fit, histogram, threshold, thresholds

__all__ = [
    "Fit",
    "Histogram",
    "Image",
    "Note",
    "Recipe",
    "Result",
    "ThresholdError",
    "ThresholdWarning",
    "batch",
    "binarize",
    "classify",
    "compare",
    "fit",
    "histogram",
    "read",
    "segment",
    "suggest",
    "threshold",
    "thresholds",
    "tune",
]
