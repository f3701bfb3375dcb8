"""Drawn shapes over an image's pixels, and the regions that they make."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...core.memory import require
from ...core.notes import ThresholdError
from ...image.polygons import rasterise


@dataclass(frozen=True, eq=False)
class Outline:
    """A polygon along the two axes of `plane`, drawn `at` an index along others among T and Z."""

    plane: str
    vertices: Array
    at: Mapping[str, int]


@dataclass(frozen=True)
class Outlines:
    """The shapes of a layer. Each reaches along every axis but those that it is `confined` in."""

    shapes: tuple[Outline, ...]
    confined: str = ""

    def regions(self, lengths: Mapping[str, int]) -> Array:
        """Label the pixels in each shape, from 1, in an image with these axes and lengths."""
        numbers_by_place = defaultdict(list)
        for number, shape in enumerate(self.shapes, start=1):
            at = tuple((axis, index) for axis, index in shape.at.items() if axis in self.confined)
            if all(0 <= index < lengths[axis] for axis, index in at):
                numbers_by_place[shape.plane, at].append(number)

        # Along an axis that no shape varies in, one slice serves for all.
        varying = self.confined + "".join(shape.plane for shape in self.shapes)
        stored = dict.fromkeys(lengths, 1)
        stored.update({axis: length for axis, length in lengths.items() if axis in varying})
        dtype = np.min_scalar_type(len(self.shapes))
        require(math.prod(stored.values()) * dtype.itemsize, "Filling the shapes")
        regions = np.zeros(tuple(stored.values()), dtype)

        for (plane, at), numbers in numbers_by_place.items():
            polygons = [self.shapes[number - 1].vertices for number in numbers]
            filled = rasterise(polygons, tuple(lengths[axis] for axis in plane))
            filled = np.array([0, *numbers], dtype)[filled]
            others = [index for index, axis in enumerate(lengths) if axis not in plane]
            slices = {axis: slice(index, index + 1) for axis, index in at}
            part = regions[tuple(slices.get(axis, slice(None)) for axis in lengths)]
            np.maximum(part, np.expand_dims(filled, others), out=part)  # later ones lie on top
        if not regions.any():
            raise ThresholdError("No shape covers a pixel of the image. Draw one over the image.")
        return np.broadcast_to(regions, tuple(lengths.values()))
