"""Count peaks instead of pixels."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...core.arrays import Array
from ...core.filters.floats import float_dtype
from ...core.filters.peaks import CREST, FOOT, find_peaks, peak_halo
from ...core.notes import ThresholdError
from ...image.grid import Grid
from ...image.pixels import Channel, Pixels, peak_dtype
from ..kinds import PeakFinder
from ..settings import MAX_SIZE, Dimension, setting

MAX_REACH = 512  # pixels


class Peaks(PeakFinder):
    """Give each local maximum, or for dark objects each minimum, the pixels around it."""

    order = 100
    stored_bytes = 21
    working_bytes = 24

    peaks: bool = setting(
        False,
        "Count peaks",
        "Threshold the heights of the peaks, not the pixels. Each peak that passes is one object, "
        "drawn by its own height, so close spots stay apart.",
    )
    peak_reach: float = setting(
        8.0,
        "Peak reach",
        "How far an object may extend from its peak. Choose about two spot diameters.",
        dimension=Dimension.LENGTH,
        is_radius=True,
        detail=True,
        gt=0,
        le=MAX_SIZE,
    )
    peak_foot: float = setting(
        FOOT,
        "Peak foot",
        "Each object reaches down to this share of its own peak's height. Lower draws it larger.",
        detail=True,
        gt=0,
        le=CREST,
    )

    def apply(self, channel: Channel, grid: Grid) -> Channel:
        reach = tuple(math.ceil(round(each, 6)) for each in grid.reach(self.peak_reach))
        if max(reach) > MAX_REACH:
            raise ThresholdError(
                f"prepare.peak_reach is above {MAX_REACH} pixels. Choose about two spot diameters."
            )
        dtype = peak_dtype(channel.values.dtype)
        peaks = channel.map(
            partial(_peaks_of_block, reach, self.peak_foot), dtype, peak_halo(reach)
        )
        return replace(channel, peaks=peaks)

    def describe(self, unit: str) -> str:
        return (
            f"each peak that passed became one object, down to {self.peak_foot:g} of its height "
            f"and within {self.peak_reach:g} {unit}"
        )


def _peaks_of_block(reach: tuple[int, ...], foot: float, pixels: Pixels) -> Array:
    sign = 1
    if pixels.dark:
        sign = -1
    landscape = sign * pixels.values.astype(float_dtype(pixels.values.dtype))
    usable = pixels.usable()
    if usable is not None:
        landscape[~usable] = -np.inf
    if pixels.saturated is not None and not pixels.dark:
        landscape[pixels.saturated] = np.inf
    found = find_peaks(landscape, reach, pixels.regions, foot)
    summits = tuple(found.summits.T)

    extreme = np.finfo(landscape.dtype).max
    heights = np.insert(np.minimum(landscape[summits], extreme), 0, -extreme)
    in_frame = found.summits + pixels.block.origin
    names = np.insert(1 + np.ravel_multi_index(tuple(in_frame.T), pixels.block.whole), 0, 0)

    peaks = np.zeros(landscape.shape, peak_dtype(pixels.values.dtype))
    peaks["height"] = (sign * heights)[found.owners]
    peaks["name"] = names[found.owners]
    peaks["is_summit"][summits] = True
    if usable is not None:
        peaks["height"][~usable] = np.nan
    return peaks
