"""Whether nearby edges are parallel, as the sides of rods are and the blotches of noise are not."""

import numpy as np

from ...core.arrays import Array
from ...core.filters import box

_LEAST_RADIUS = 3  # pixels; in a smaller box, noise has a direction by chance


def coherence_of(plane: Array, radius: float) -> float:
    """Return the structure tensor's coherence, from 0 to 1. NaN marks excluded pixels."""
    if min(plane.shape) < 2:
        return 0
    dy, dx = np.nan_to_num(np.gradient(plane.astype(float)))
    reach = max(round(radius), _LEAST_RADIUS)
    yy, yx, xx = box.mean(np.stack([dy * dy, dy * dx, dx * dx]), None, (0, reach, reach))
    return float(np.hypot(yy - xx, 2 * yx).sum() / ((yy + xx).sum() or 1))
