"""Exact, fast histogram thresholding: from microscope images to masks, objects and measurements."""

from .core.fit import Fit
from .core.histogram import Histogram
from .core.notes import Note, ThresholdError, ThresholdWarning
from .verbs import binarize, classify, fit, histogram, threshold, thresholds
from .pipeline.recipe import Recipe
from .pipeline.segment import segment
