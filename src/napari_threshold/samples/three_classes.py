"""Cells whose background, cytoplasm and nucleus are three classes of one channel."""

from .ellipses import ellipses, lit
from .sample import Sample, photograph


def sample() -> Sample:
    """Return 14 cells, each with a brighter nucleus."""
    from scipy.ndimage import distance_transform_edt

    bodies = ellipses((512, 512), (34, 34), 14)
    light = 30 + lit(bodies, 200, 240)
    in_a_nucleus = distance_transform_edt(bodies) > 17
    light[in_a_nucleus] += 380
    return Sample("synthetic cells", photograph(light), bodies, pixel_size=0.3)
