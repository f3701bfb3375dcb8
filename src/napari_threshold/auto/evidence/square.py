"""The part of a large plane that has the most to show."""

import numpy as np

from ...core.filters import box
from ...image.boxes import Box
from ...image.canonical import CanonicalImage
from ...recipe.recipe import Recipe
from .prepared import prepared_plane


def busiest_square(plane: CanonicalImage, base: Recipe, side: int, width: float) -> CanonicalImage:
    """Return the square of this `side` in which most changes over `width`, both in pixels."""
    sides = (1, 1, *(min(side, length) for length in plane.plane_shape))
    step = max(round(width), 1)
    if sides[2:] == plane.plane_shape or min(plane.plane_shape) <= 2 * step:
        return plane
    coarse = prepared_plane(plane, base)[::step, ::step].astype(float)
    bends = np.diff(coarse, 2, axis=0)[:, 1:-1] + np.diff(coarse, 2, axis=1)[1:-1]
    reach = side // step // 2
    # With zeros around it, a box that the border clips has no advantage.
    energies = np.pad(np.nan_to_num(bends**2), 1 + reach)
    totals = box.mean(energies[np.newaxis], None, (0, reach, reach))[0]
    busiest = np.array(np.unravel_index(totals.argmax(), totals.shape))
    return plane.crop(Box.around((0, 0, *(step * (busiest - reach))), sides, plane.shape))
