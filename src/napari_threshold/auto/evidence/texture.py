"""What the fine grain of an image says: dense tissue, and hot pixels."""

import numpy as np

from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice
from .smoothed import smoothed

# Structure is what lies between these two sigmas, in pixels.
_FINE = 1.5
_COARSE = 6
_TISSUE = 0.5  # structure over grain; noise alone gives about a tenth

_BRIGHTEST = 10  # pixels that are looked at
_LEAST_PIXELS = 1000  # in fewer, those are no outliers
_ALONE = 0.15  # of a hot pixel's height, the most that its neighbours have
_FAR_ABOVE_NOISE = 20
_EVERY = 3  # of the rows and columns, one in this many tells the background and its noise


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


def has_hot_pixels(sample: CanonicalImage, channel: ChannelChoice) -> bool:
    """Tell whether the brightest pixels stand alone, as no real light does through a lens."""
    width = sample.shape[-1]
    rows = np.nan_to_num(smoothed(sample, channel, 0).values).reshape(-1, width)
    if width < 3 or rows.size < _LEAST_PIXELS:
        return False
    background = np.median(rows[::_EVERY, ::_EVERY])
    noise = np.median(abs(np.diff(rows[::_EVERY])))

    left = rows[:, :-2]
    middle = rows[:, 1:-1]
    right = rows[:, 2:]
    order = np.argpartition(middle, -_BRIGHTEST, axis=None)
    brightest = np.unravel_index(order[-_BRIGHTEST:], middle.shape)
    height = middle[brightest] - background
    beside = np.maximum(left[brightest], right[brightest]) - background
    is_hot = (beside < _ALONE * height) & (height > _FAR_ABOVE_NOISE * noise)
    return bool(is_hot.mean() > 0.5)
