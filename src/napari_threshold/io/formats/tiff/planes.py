"""Which planes of a TIFF make up one scene."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from tifffile import TiffPageSeries

from ....core.limits import check_size
from ...errors import UnreadableError


@dataclass(frozen=True, kw_only=True, eq=False)
class Planes:
    """The planes of one scene: a whole series, or one stage position of it.

    Attributes
    ----------
    series : TiffPageSeries
        The series that holds them.
    indices : sequence of int
        Their places in the series, in rising order.
    """

    series: TiffPageSeries
    indices: Sequence[int]

    @property
    def is_whole_series(self) -> bool:
        """Whether the series is not divided into stage positions."""
        return not _position_axes(self.series)

    @property
    def axes(self) -> str:
        """The axes of the scene, in tifffile's letters."""
        positions = _position_axes(self.series)
        return "".join(axis for axis in self.series.axes if axis not in positions)

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each of `axes`."""
        positions = _position_axes(self.series)
        lengths = zip(self.series.axes, self.series.shape, strict=True)
        return tuple(length for axis, length in lengths if axis not in positions)

    def files(self) -> set[Path]:
        """Return the files in which the planes lie, with their links resolved."""
        holders = {self.series.keyframe.parent}
        if self.series.is_multifile:
            pages = (self.series[index] for index in self.indices)
            holders = {page.parent for page in pages if page is not None}
        return {Path(holder.filehandle.path).resolve() for holder in holders}


def split_positions(series: TiffPageSeries) -> list[Planes]:
    """Return the planes of each stage position of a series."""
    plane_count = math.prod(series.shape) // max(series.keyframe.size, 1)
    check_size(series.shape, plane_count)
    places = [series.axes.index(axis) for axis in _position_axes(series)]
    if not places:
        return [Planes(series=series, indices=range(plane_count))]

    position_count = math.prod(series.shape[place] for place in places)
    if not series.is_truncated and position_count > len(series):
        raise UnreadableError(
            f"it declares {position_count:,} positions, and has fewer planes. Export it again."
        )
    shape_without_plane = series.shape[: -series.keyframe.ndim]
    indices = np.arange(plane_count).reshape(shape_without_plane)
    positions = np.moveaxis(indices, places, range(len(places))).reshape(position_count, -1)
    return [Planes(series=series, indices=position.tolist()) for position in positions]


def _position_axes(series: TiffPageSeries) -> list[str]:
    # tifffile's letters: R for a stage position, but in LSM files P, and M for a mosaic's tile.
    letters = "R"
    if series.kind == "lsm":
        letters = "MP"
    return [axis for axis in series.axes if axis in letters]
