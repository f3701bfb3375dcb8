"""Cells with a fluorescent cytoplasm."""

import numpy as np

from .ellipses import lit
from .mottle import mottle
from .sample import Sample, photograph
from .spread_cells import spread_cells


def sample() -> Sample:
    """Return 60 cells, most of which touch. Each is thickest, and so brightest, in its middle."""
    room = np.pad(np.ones((452, 452), bool), 30)
    truth, outwards = spread_cells(room, radius=24, count=60)
    thickness = 0.4 + 0.6 * np.exp(-3 * outwards**2)
    organelles = 1 + 0.08 * mottle(truth.shape, 1.5, seed=4)
    light = 30 + lit(truth, 200, 450) * thickness * organelles
    return Sample("synthetic cells", photograph(light), truth, pixel_size=0.65)
