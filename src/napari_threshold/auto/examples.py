"""Parts of images whose right answer is known, and how well a recipe does on them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Array
from ..core.blocks import compute
from ..engine.segmenter import Segmenter
from ..image.boxes import Box, fitting_sides
from ..image.canonical import CanonicalImage
from ..image.pixels import frames_with_pixels
from ..image.sampling import middle_pixel
from ..recipe.recipe import Recipe
from .scores import dice, object_f1

_MAX_PIXELS = 1 << 23  # of each example
_MAX_FRAMES = 8  # of each image
_F1_WEIGHT = 1 / 3  # less than Dice, since on a few objects it moves in large steps


@dataclass(frozen=True)
class Example:
    """A box of one frame, in memory.

    Attributes
    ----------
    truth : ndarray
        The right TZYX mask or labels.
    known : ndarray or None
        Where the truth is known, as under a few strokes. None stands for everywhere.
    """

    segmenter: Segmenter
    truth: Array
    known: Array | None

    @property
    def known_truth(self) -> Array:
        """The values of the truth that count."""
        if self.known is None:
            return self.truth
        return np.asarray(self.truth[self.known])

    def score(self, recipe: Recipe, by_object: bool) -> float:
        """Return Dice. With `by_object`, the F1 of numbered objects is part of the score."""
        structure = self.segmenter.run(recipe)
        mask = np.asarray(structure.mask)
        if self.known is not None:
            return dice(mask[self.known], self.known_truth)
        overlap = dice(mask, self.truth)
        if by_object and self._numbers_its_objects():
            f1 = object_f1(np.asarray(structure.objects.labels), self.truth)
            return (1 - _F1_WEIGHT) * overlap + _F1_WEIGHT * f1
        return overlap

    def _numbers_its_objects(self) -> bool:
        highest = self.truth.max()
        return bool(highest > 1 and self.truth[self.truth != 0].min() < highest)


def examples_in(image: CanonicalImage, truth: object, mask: object = None) -> Iterator[Example]:
    """Yield a box around what is marked in each of a few frames.

    `truth` and `mask`, which says where the truth is known, are in the image's own axes.
    """
    right = image.align(truth, "truth")
    known = None
    marked = right != 0
    if mask is not None:
        known = image.align(mask, "mask") != 0
        marked = known

    sides = (1, *fitting_sides(image.frame_shape, _MAX_PIXELS))
    frames = np.flatnonzero(frames_with_pixels(marked)).tolist() or [0]
    for frame in frames[:: math.ceil(len(frames) / _MAX_FRAMES)]:
        box = Box.around((frame + 0.5, *middle_pixel(marked[frame])), sides, image.shape)
        known_here = None
        if known is not None:
            known_here = compute(known[box])
        yield Example(Segmenter(image.crop(box)), compute(right[box]), known_here)
