"""What a channel shows around seeds. Each nucleus lies in a cell, so its collar is cytoplasm."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.blocks import compute
from ...image.boxes import Box
from ...image.canonical import CanonicalImage
from ...image.sampling import sampled
from ...objects.distance import distance
from ...objects.nearest import nearest_seeds
from ...objects.seeds import Seeds

# Distances from a seed's outline, in its diameters.
_COLLAR_START = 0.15  # beyond the seed's own blur
_COLLAR_END = 0.4
_BEYOND_CELLS = 2

_LEAST_COLLAR_START = 1.5  # pixels
_LEAST_COLLAR_WIDTH = 1.5
_BRIGHTER_SIDE = 0.7  # the quantile of a collar, since a nucleus may lie at its cell's edge
_FARTHEST = 0.9  # the quantile of the distance from which pixels are the likeliest background
_ENOUGH_BEYOND = 0.02  # of the plane


@dataclass(frozen=True, eq=False)
class Collars:
    """The surroundings of the seeds in one plane.

    Attributes
    ----------
    plane : CanonicalImage
        The plane of a sample that the seeds cover most.
    diameter : float
        Of a typical seed, in pixel widths.
    labels : ndarray
        YX. Each seed's collar has its label.
    farthest : ndarray
        The mask of the tenth of the plane that lies farthest from the seeds.
    beyond : ndarray
        The mask of what lies too far from them for most cells. It is empty in a crowded field.
    """

    plane: CanonicalImage
    diameter: float
    labels: Array
    farthest: Array
    beyond: Array

    def levels(self, values: Array) -> Array:
        """Return the level of each collar in YX `values`, in which NaN is left out."""
        counted = (self.labels != 0) & np.isfinite(values)
        labels = self.labels[counted]
        in_order = values[counted][np.lexsort((values[counted], labels))]
        _, sizes = np.unique(labels, return_counts=True)
        starts = np.cumsum(sizes) - sizes
        return np.asarray(in_order[starts + (_BRIGHTER_SIDE * sizes).astype(int)])


def collars_of(image: CanonicalImage, seeds: Seeds) -> Collars | None:
    """Return the collars in a sample of the image, or None if it holds no seed."""
    sample, box = sampled(image)
    (stack,) = compute(seeds.labels[box])
    z = int(np.count_nonzero(stack, axis=(1, 2)).argmax())
    labels = stack[z : z + 1]
    if not labels.any():
        return None

    sides = image.grid().aspect
    _, sizes = np.unique(labels[labels != 0], return_counts=True)
    size = np.median(np.repeat(sizes, sizes))  # by pixels, so that specks have little say
    diameter = 2 * math.sqrt(size * sides[1] / math.pi)
    start = max(_COLLAR_START * diameter, _LEAST_COLLAR_START)
    end = max(_COLLAR_END * diameter, start + _LEAST_COLLAR_WIDTH)

    (distances,) = distance(labels == 0, sides)
    (nearest,) = nearest_seeds(labels, sides, end)
    beyond = distances > _BEYOND_CELLS * diameter
    if beyond.mean() < _ENOUGH_BEYOND:
        beyond[:] = False
    return Collars(
        plane=sample.crop(Box.entire(sample.shape)._replace(z=slice(z, z + 1))),
        diameter=diameter,
        labels=np.where(distances >= start, nearest, 0),
        farthest=distances >= np.quantile(distances, _FARTHEST),
        beyond=beyond,
    )
