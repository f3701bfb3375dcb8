"""Single molecules of RNA in glowing cells, as smFISH shows them."""

import numpy as np

from .ellipses import ellipses, lit
from .sample import Sample, photograph

_SHAPE = (288, 288)
_SPOTS = 150
_BLUR = 1.4  # pixels
_LEAST_DISTANCE = 4  # pixels, so that some spots touch but none hides another
_PHOTONS = (1200, 3000)  # of a spot


def sample() -> Sample:
    """Return 150 spots in three cells. The truth has one pixel for each."""
    from scipy.ndimage import gaussian_filter

    random = np.random.default_rng(5)
    cells = ellipses(_SHAPE, (42, 36), 3)
    light = 20 + gaussian_filter(lit(cells, 60, 160).astype(float), 6)
    places: list[tuple[int, int]] = []
    for y, x in random.permutation(np.argwhere(cells)):
        if all(np.hypot(y - other_y, x - other_x) > _LEAST_DISTANCE for other_y, other_x in places):
            places.append((y, x))
        if len(places) == _SPOTS:
            break
    truth = np.zeros(_SHAPE, np.int32)
    for number, place in enumerate(places, start=1):
        truth[place] = number
        light[place] += random.uniform(*_PHOTONS)
    return Sample("synthetic spots", photograph(light, _BLUR), truth, pixel_size=0.1)
