"""Which planes of a TIFF make up one scene."""

from dataclasses import dataclass

import numpy as np
from tifffile import TiffFile, TiffPageSeries

_POSITION_AXIS = "R"  # tifffile's letter for stage positions


@dataclass(frozen=True, kw_only=True, eq=False)
class Planes:
    """The planes of one scene: a whole series, or one stage position of it.

    Attributes
    ----------
    series : TiffPageSeries
        The series that holds them.
    indices : list of int
        Their places in the series.
    """

    series: TiffPageSeries
    indices: list[int]

    @property
    def is_whole_series(self) -> bool:
        """Whether the series is not divided into stage positions."""
        return _POSITION_AXIS not in self.series.axes

    @property
    def axes(self) -> str:
        """The axes of the scene, in tifffile's letters."""
        return self.series.axes.replace(_POSITION_AXIS, "")

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each of `axes`."""
        lengths = zip(self.series.axes, self.series.shape, strict=True)
        return tuple(length for axis, length in lengths if axis != _POSITION_AXIS)

    def any_in(self, tif: TiffFile) -> bool:
        """Tell whether one of the planes lies in this file, and not in another of its set."""
        if not self.series.is_multifile:
            return self.series.keyframe.parent is tif
        for index in self.indices:
            page = self.series[index]
            if page is not None and page.parent is tif:
                return True
        return False


def split_positions(series: TiffPageSeries) -> list[Planes]:
    """Return the planes of each stage position of a series."""
    plane_count = series.size // max(series.keyframe.size, 1)
    if _POSITION_AXIS not in series.axes:
        return [Planes(series=series, indices=list(range(plane_count)))]

    shape_without_plane = series.shape[: -series.keyframe.ndim]
    indices = np.arange(plane_count).reshape(shape_without_plane)
    positions = np.moveaxis(indices, series.axes.index(_POSITION_AXIS), 0)
    return [Planes(series=series, indices=position.ravel().tolist()) for position in positions]
