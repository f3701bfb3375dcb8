"""Exact, fast histogram thresholding: from microscope images to masks, objects and measurements."""

from .api.analysis import Analysis
from .api.analyze import analyze, measure
from .api.auto import compare, suggest, tune
from .api.result import Result
from .api.segment import segment
from .api.verbs import binarize, classify, fit, histogram, threshold, thresholds
from .batches.reviewing.call import review
from .batches.run import batch
from .core.fit import Fit
from .core.histogram import Histogram
from .core.notes import Note, ThresholdError, ThresholdWarning
from .image.image import Image
from .io.read import read
from .recipe.assay.assay import Assay
from .recipe.recipe import Recipe

__all__ = [
    "Analysis",
    "Assay",
    "Fit",
    "Histogram",
    "Image",
    "Note",
    "Recipe",
    "Result",
    "ThresholdError",
    "ThresholdWarning",
    "analyze",
    "batch",
    "binarize",
    "classify",
    "compare",
    "fit",
    "histogram",
    "measure",
    "read",
    "review",
    "segment",
    "suggest",
    "threshold",
    "thresholds",
    "tune",
]
