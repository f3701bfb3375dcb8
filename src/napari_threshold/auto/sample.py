"""A part of an image that is small enough to try many recipes on."""

from ..image.canonical import CanonicalImage
from ..image.sampling import sampled


def sample(image: CanonicalImage) -> CanonicalImage:
    """Return a box of one frame, in memory."""
    return sampled(image).image
