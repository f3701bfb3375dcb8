"""A section stained with DAB, and counterstained with hematoxylin."""

import numpy as np

from ..image.stains import STAIN_SETS
from .ellipses import ellipses, lit
from .mottle import mottle
from .sample import Sample


def sample() -> Sample:
    """Return an RGB picture of brown patches among blue nuclei. The truth is their mask."""
    from scipy.ndimage import gaussian_filter

    shape = (512, 512)
    truth = mottle(shape, 22, seed=8) + 0.15 * mottle(shape, 4, seed=9) > 0.4
    fibres = 1 + 0.2 * mottle(shape, 2, seed=10)
    densities = {
        "hematoxylin": 0.08 * fibres + lit(ellipses(shape, (6, 6), 250), 0.35, 0.7),
        "dab": truth * fibres * (0.55 + 0.08 * mottle(shape, 15, seed=11)),
    }
    absorbed = np.zeros((*shape, 3))
    for stain, vector in STAIN_SETS["H-DAB"].items():
        absorbed += gaussian_filter(densities[stain], 1)[..., np.newaxis] * vector
    picture = np.random.default_rng(3).normal(245 * 10**-absorbed, 2)
    image = picture.round().clip(0, 255).astype(np.uint8)
    return Sample("synthetic DAB stain", image, truth, pixel_size=0.5)
