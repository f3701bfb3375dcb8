"""Whether the objects are brighter or darker than their background."""

import numpy as np

from ...core.arrays import Array
from ...core.filters import box
from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice
from .smoothed import smoothed

_SIGMA = 2  # pixels; enough that outlines, not noise, do the curving
_SHADING = 1 / 8  # of the image's side: the radius beyond which brightness is only shading
_EVERY = 3  # of the pixels, one in this many tells the skew
_PLAINLY_BRIGHT = 0.5  # a skew above this is fluorescence, however its outlines curve
_CLEAR_BULGE = 0.1
_SLIGHTLY_DARK = -0.05  # in doubt, it is fluorescence
_LEAST_SIDE = 5  # pixels that it takes to see a curve


def is_dark(sample: CanonicalImage, channel: ChannelChoice) -> bool:
    """Tell whether the objects are darker than their background.

    Objects bulge, even in a crowded field: most of an outline curves around them. Where nothing
    does, as with filaments, they are the rarer side of the local mean.
    """
    pixels = smoothed(sample, channel, _SIGMA)
    radius = tuple(map(round, sample.grid().reach(_SHADING * max(sample.plane_shape))))
    detail = pixels.values - box.mean(pixels.values, pixels.valid, radius)
    if pixels.valid is not None:
        detail = np.where(pixels.valid, detail, 0)
    detail = np.nan_to_num(detail)
    detail /= abs(detail).max() or 1

    values = detail.ravel()
    if pixels.valid is not None:
        values = detail[pixels.valid]
    values = values[::_EVERY].astype(float)
    if len(values) < 2 or not values.std():
        return False
    deviations = (values - np.median(values)) / values.std()
    skew = np.mean(deviations * abs(deviations))

    # The meshes of a bright network bulge too, so the skew goes first where it is plain.
    busiest_plane = detail[detail.std(axis=(1, 2)).argmax()] / values.std()
    if skew < _PLAINLY_BRIGHT and min(busiest_plane.shape) >= _LEAST_SIDE:
        bulge = _bulge(busiest_plane[::2, ::2])
        if abs(bulge) > _CLEAR_BULGE:
            return bulge < 0
    return bool(skew < _SLIGHTLY_DARK)


def _bulge(plane: Array) -> float:
    """Return from −1 to 1 how much of the edges' contrast curves around the bright side."""
    dy, dx = np.gradient(plane)
    contrast = dx**2 + dy**2
    return float((curving(dy, dx) * contrast).sum() / (contrast.sum() or 1))


def curving(dy: Array, dx: Array) -> Array:
    """Return from a plane's gradient 1 where the isophote curves around the bright side, or −1."""
    dyy, dxy = np.gradient(dy)
    dxx = np.gradient(dx, axis=1)
    return np.asarray(np.sign(2 * dx * dy * dxy - dxx * dy**2 - dyy * dx**2))
