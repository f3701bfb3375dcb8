"""Exact, fast histogram thresholding."""
from .core.notes import Note, ThresholdError, ThresholdWarning
