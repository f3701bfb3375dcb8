"""A scratch wound in phase contrast."""

import numpy as np

from .mottle import mottle
from .sample import Sample, photograph
from .spread_cells import spread_cells


def sample() -> Sample:
    """Return a layer of cells with a gap, in which a few have moved. The truth is a mask."""
    from scipy.ndimage import gaussian_filter

    shape = (512, 512)
    _, x = np.indices(shape)
    from_middle = abs(x - 256 + 12 * mottle(shape, 30, seed=5))
    layer = from_middle > 125
    strays = mottle(shape, 4, seed=6) > 2.4
    labels, outwards = spread_cells(layer | strays, radius=22, count=190)
    truth = (labels != 0) | (from_middle > 135)  # behind the front, thin rims close the gaps

    # Phase contrast darkens what is thicker than its surroundings, and draws a halo around it.
    body = np.sqrt(1 - outwards**2)
    nucleolus = outwards < 0.12
    organelles = 0.07 * mottle(shape, 1.3, seed=7)
    thickness = truth * (0.2 + 0.8 * body + 0.4 * nucleolus + organelles)
    relief = thickness - gaussian_filter(thickness, 4)
    lamp = 3000 * (1 + 0.1 * x / 512)
    light = lamp * np.exp(-1.2 * relief)
    return Sample("synthetic scratch wound", photograph(light), truth, pixel_size=1.3)
