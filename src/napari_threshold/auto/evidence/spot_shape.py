"""How wide, how deep and how clear a typical spot is, and whether spots are dark."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.filters.laplacian import SIGMAS_IN_WIDTH
from .spot_blobs import find_blobs, spot_response

_CLEAR = 6  # standard deviations, which no peak of noise reaches
_TYPICAL = 50  # the strongest blobs stand for all
_PLAINLY_DARK = 1.5  # times the bright blobs' weight; in doubt, it is fluorescence
_USUAL_DIAMETER = 3.5  # pixels: a point of light, in a microscope that samples it well


class SpotShape(NamedTuple):
    """A typical spot.

    Attributes
    ----------
    diameter : float
        Its width at half its height, in pixels.
    clarity : float
        Its height after the spot filter, in standard deviations of the filtered image.
    dark : bool
        Whether it is darker than its surroundings.
    planes : float or None
        Its length along Z, if the image has depth.
    """

    diameter: float
    clarity: float
    dark: bool
    planes: float | None

    @property
    def is_clear(self) -> bool:
        """Whether it stands clear of the noise."""
        return self.clarity > _CLEAR


def spot_shape(frames: Sequence[Array], dark: bool | None, widest: float = math.inf) -> SpotShape:
    """Measure the spots, up to the `widest` diameter, of ZYX frames. NaN marks excluded pixels."""
    bright_blobs = []
    dark_blobs = []
    for frame in frames:
        blobs = find_blobs(np.fmax.reduce(frame), widest)
        bright_blobs.append(blobs[blobs["height"] > 0])
        if len(frame) > 1:
            blobs = find_blobs(np.fmin.reduce(frame), widest)
        dark_blobs.append(blobs[blobs["height"] < 0])

    if dark is None:
        dark = _weight(dark_blobs) > _PLAINLY_DARK * _weight(bright_blobs)
    by_frame = bright_blobs
    if dark:
        by_frame = dark_blobs
    typical = _typical(np.concatenate(by_frame))
    if len(typical) == 0:
        return SpotShape(_USUAL_DIAMETER, clarity=0, dark=dark, planes=None)

    weights = np.sqrt(abs(typical["height"]))  # so that a few clumps do not outweigh the rest
    diameter = _weighted_median(typical["diameter"], weights)
    clarity = _weighted_median(typical["clarity"], weights)
    if clarity <= _CLEAR:  # they may be noise, whose blobs are the finest
        diameter = max(diameter, _USUAL_DIAMETER)
    lengths = []
    for frame, blobs in zip(frames, by_frame, strict=True):
        if len(frame) > 1:
            response = spot_response(frame, diameter / SIGMAS_IN_WIDTH)
            for blob in blobs[np.isin(blobs["height"], typical["height"])]:
                profile = response[:, blob["y"], blob["x"]] * np.sign(blob["height"])
                lengths.append(_width_at_half_height(profile))
    planes = None
    if lengths:
        planes = float(np.median(lengths))
    return SpotShape(diameter, clarity, dark, planes)


def _typical(blobs: Array) -> Array:
    """Return the strongest clear blobs. In a crowded field none is clear, and any will do."""
    clear = blobs[blobs["clarity"] > _CLEAR]
    if len(clear) > 0:
        blobs = clear
    return np.asarray(blobs[np.argsort(-abs(blobs["height"]), kind="stable")[:_TYPICAL]])


def _weight(by_frame: list[Array]) -> float:
    """Return the clear blobs' squared heights, of which the moat of a spot has little."""
    blobs = np.concatenate(by_frame)
    return float(np.square(blobs["height"][blobs["clarity"] > _CLEAR]).sum())


def _weighted_median(values: Array, weights: Array) -> float:
    return float(np.quantile(values, 0.5, weights=weights, method="inverted_cdf"))


def _width_at_half_height(profile: Array) -> float:
    top = int(profile.argmax())
    half = profile[top] / 2
    if half <= 0:
        return 1
    width = 0.0
    for side in (profile[top:], profile[top::-1]):
        side = np.append(side, 0)
        below = int((side < half).argmax())
        width += below - (half - side[below]) / (side[below - 1] - side[below])
    return float(width)
