"""What the fine grain of an image says: whether it is dense tissue."""

import numpy as np

from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice
from .smoothed import smoothed

# Structure is what lies between these two sigmas, in pixels.
_FINE = 1.5
_COARSE = 6
_TISSUE = 0.5  # structure over grain; noise alone gives about a tenth


def is_tissue(sample: CanonicalImage, channel: ChannelChoice) -> bool:
    """Tell whether structure well above the noise fills the field, leaving no plain background."""
    raw = smoothed(sample, channel, 0)
    fine = smoothed(sample, channel, _FINE)
    coarse = smoothed(sample, channel, _COARSE)
    grain = abs(np.diff(raw.values, 2))  # which lacks the first and last column
    structure = abs(fine.values - coarse.values)[..., 1:-1]
    known = np.isfinite(grain + structure)
    if raw.valid is not None:
        known &= raw.valid[..., 1:-1]
    if not known.any():
        return False
    return bool(np.median(structure[known]) > _TISSUE * np.median(grain[known]))
