"""Exact, fast histogram thresholding: from microscope images to masks, objects and measurements."""

from .batches.run import batch
from .core.fit import Fit
from .core.histogram import Histogram
from .core.notes import Note, ThresholdError, ThresholdWarning
from .image.image import Image
from .io.read import read
from .pipeline.auto.compare import compare
from .pipeline.auto.suggest import suggest
from .pipeline.auto.tune import tune
from .pipeline.recipes.recipe import Recipe
from .pipeline.result import Result
from .pipeline.segment import segment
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
