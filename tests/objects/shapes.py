"""Spots and tubes whose true positions and lengths are known."""

import numpy as np

from napari_threshold.image.canonical import canonical
from napari_threshold.objects.objects import Objects


def objects_of(labels, pixels=None, **calibration):
    if pixels is None:
        pixels = labels
    image = canonical(pixels, "ZYX"[-labels.ndim :], **calibration)
    return Objects.from_labels(image.align(labels, "labels"), image)


def positions(shape, scale=1):
    return np.moveaxis(np.indices(shape), 0, -1) * np.asarray(scale, float)


def tube(shape, start, stop, width, scale=1):
    """A straight band or tube with flat ends."""
    length = np.linalg.norm(np.subtract(stop, start))
    heading = np.subtract(stop, start) / length
    offsets = positions(shape, scale) - start
    along = offsets @ heading
    across = np.linalg.norm(offsets - along[..., None] * heading, axis=-1)
    return (along >= 0) & (along < length) & (across < width / 2)


def spots(shape, centres, sigma):
    """Gaussian spots of height 1."""
    grid = positions(shape)
    return sum(np.exp(-(((grid - centre) / sigma) ** 2).sum(-1) / 2) for centre in centres)
