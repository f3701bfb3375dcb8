"""Labels that napari draws as outlines."""

import numpy as np
from numpy.typing import DTypeLike

from ...core.arrays import Array
from ...display.outlines import outlines_of


class Outlined:
    """Stands for an array of labels, and gives any plane that is cut from it as outlines.

    napari's own contours take many times as long, which a drag and the sliders cannot afford.
    A volume, as for the 3-D view, and the array as a whole stay filled.

    Attributes
    ----------
    thickness : int
        Of the outlines, in pixels.
    """

    def __init__(self, labels: Array, thickness: int) -> None:
        self._labels = labels
        self.thickness = thickness
        self.shape = labels.shape
        self.dtype = labels.dtype
        self.ndim = labels.ndim
        self.size = labels.size

    def __len__(self) -> int:
        return len(self._labels)

    def __getitem__(self, index: tuple[int | slice, ...]) -> Array:
        part = self._labels[index]
        if part.ndim == 2:
            return outlines_of(part, self.thickness)
        return part

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self._labels, dtype)
