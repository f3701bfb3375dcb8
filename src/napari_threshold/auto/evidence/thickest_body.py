"""The thickest thing among filaments, such as a cell body or a large vessel."""

import numpy as np

from ...core.notes import ThresholdError
from ...engine.segmenter import Segmenter
from ...image.canonical import CanonicalImage
from ...objects.distance import distance
from ...recipe.recipe import Recipe

_LARGEST = 1 / 4  # of the image's side: the radius beyond which brightness is only shading
_SOFTEST_EDGE = 3  # filament widths, within which a body fades to half of its threshold


def thickest_body(sample: CanonicalImage, base: Recipe, width: float) -> float:
    """Return its radius in pixel widths. Haze and shading, which have no edge, do not count.

    `base` has the channel and the polarity, and `width` is that of the filaments.
    """
    largest = max(_LARGEST * max(sample.plane_shape), 1)
    prepare = {"smooth": "gaussian", "size": width / 2, "background": largest}
    strict = base.replace(method="otsu", prepare=prepare)
    lenient = strict.replace(adjust={"factor": 0.5})
    segmenter = Segmenter(sample)
    aspect = sample.grid().aspect
    try:
        inner = distance(np.asarray(segmenter.run(strict).mask[0]), aspect)
        outer = distance(np.asarray(segmenter.run(lenient).mask[0]), aspect)
    except ThresholdError:  # no pixel here; the real run will say so
        return 0
    in_body = (inner > 0) & (outer < inner + _SOFTEST_EDGE * width)
    return min(float(outer[in_body].max(initial=0)), largest)
