"""What the regions to which a search is confined are like."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...image.canonical import CanonicalImage
from ...image.channels import ChannelChoice, pick_channel


def region_radius(samples: Sequence[CanonicalImage]) -> float:
    """Return the radius of discs with the regions' ratio of area to outline; ∞ without any."""
    area = 0
    steps = 0
    for sample in samples:
        if sample.regions is not None:
            regions = np.asarray(sample.regions)
            area += int(np.count_nonzero(regions))
            for axis in (-2, -1):
                steps += int(np.count_nonzero(np.diff(regions, axis=axis)))
    if steps == 0:
        return math.inf
    return 8 * area / (math.pi * steps)  # a disc's outline has 8 r steps


def regions_glow(sample: CanonicalImage, choice: ChannelChoice) -> bool:
    """Tell whether the regions are brighter in a channel than what lies around them."""
    if sample.regions is None:
        return False
    inside = np.asarray(sample.regions) != 0
    values = np.asarray(pick_channel(replace(sample, regions=None), choice).values)
    known = np.isfinite(values)
    if not (inside & known).any() or not (~inside & known).any():
        return False
    return bool(values[inside & known].mean() > values[~inside & known].mean())
