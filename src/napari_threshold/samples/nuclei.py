"""Fluorescent nuclei."""

from .ellipses import ellipses, lit
from .sample import Sample, photograph


def sample() -> Sample:
    """Return 60 nuclei."""
    truth = ellipses((512, 512), (14, 14), 60)
    return Sample("synthetic nuclei", photograph(40 + lit(truth, 350, 650)), truth, pixel_size=0.5)
