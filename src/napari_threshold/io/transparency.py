"""Transparent pixels hold no measurement, so they are masked."""

import numpy as np

from ..core.arrays import Array
from .metadata import ignored_metadata
from .scene import StoredImage

_ALL_TRANSPARENT = ignored_metadata(
    "The file marks every pixel as transparent, which was ignored.",
    "Check that it shows your image.",
)


def without_transparent(stored: StoredImage, alpha: Array) -> StoredImage:
    """Mask the pixels whose `alpha`, which broadcasts to their shape, is zero."""
    transparent = alpha == 0
    if not transparent.any():
        return stored
    if transparent.all():  # some programs fill an alpha that they do not use with zeros
        metadata = stored.metadata.with_notes(_ALL_TRANSPARENT)
        return StoredImage(pixels=stored.pixels, metadata=metadata)
    mask = np.broadcast_to(transparent, stored.pixels.shape).copy()
    return StoredImage(pixels=np.ma.MaskedArray(stored.pixels, mask), metadata=stored.metadata)
