"""The plane of a stack in which the objects show best."""

import numpy as np

from ...image.boxes import Box
from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice
from .smoothed import smoothed

_SIGMA = 2  # pixels, so that a plane of mere noise does not win


def busiest_plane(sample: CanonicalImage, channel: ChannelChoice) -> CanonicalImage:
    """Return the plane with the most contrast, as an image of its own."""
    if sample.ndim == 2:
        return sample
    pixels = smoothed(sample, channel, _SIGMA)
    planes = np.ma.masked_invalid(pixels.values)
    if pixels.valid is not None:
        planes[~pixels.valid] = np.ma.masked
    z = int(planes.reshape(len(planes), -1).std(axis=1).argmax())
    return sample.crop(Box.entire(sample.shape)._replace(z=slice(z, z + 1)))
