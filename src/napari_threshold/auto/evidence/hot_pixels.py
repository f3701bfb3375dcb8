"""Single bright pixels that the camera made, and not the light."""

import numpy as np

from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice
from .smoothed import smoothed

_BRIGHTEST = 10  # pixels that are looked at
_LEAST_PIXELS = 1000  # in fewer, those are no outliers
_MARGIN = 2  # pixels: the neighbours, and the background beyond them
_ALONE = 0.15  # of a hot pixel's height, the most that its neighbours have
_SPILL = 0.03  # of its height, the least that a lens spills into the neighbours of a real spot
_FAR_ABOVE_NOISE = 20
_EVERY = 3  # of the rows and columns, one in this many tells the background and its noise


def has_hot_pixels(sample: CanonicalImage, channel: ChannelChoice) -> bool:
    """Tell whether the brightest pixels stand alone, as no real light does through a lens."""
    width = sample.shape[-1]
    rows = smoothed(sample, channel, 0).values.reshape(-1, width)
    if not np.isfinite(rows).all():
        rows = np.nan_to_num(rows)
    inner = rows[:, _MARGIN:-_MARGIN]
    if inner.size < _BRIGHTEST or rows.size < _LEAST_PIXELS:
        return False
    background = np.median(rows[::_EVERY, ::_EVERY])
    steps = abs(np.diff(rows[::_EVERY]))
    noise = np.median(steps) or steps.mean()  # under a photon a pixel, most steps are 0

    top_rows = np.argsort(inner.max(axis=1))[-_BRIGHTEST:]  # no other can hold one of them
    order = np.argpartition(inner[top_rows], -_BRIGHTEST, axis=None)
    places, x = np.divmod(order[-_BRIGHTEST:], inner.shape[1])
    y = top_rows[places]
    x = x + _MARGIN
    height = rows[y, x] - background
    beside = np.maximum(rows[y, x - 1], rows[y, x + 1]) - background
    is_hot = (beside < _ALONE * height) & (height > _FAR_ABOVE_NOISE * noise)
    if is_hot.mean() <= 0.5:
        return False

    neighbours = (rows[y, x - 1] + rows[y, x + 1]) / 2
    beyond = (rows[y, x - _MARGIN] + rows[y, x + _MARGIN]) / 2
    spill = (neighbours - beyond)[is_hot] / height[is_hot]
    return bool(np.median(spill) < _SPILL)
