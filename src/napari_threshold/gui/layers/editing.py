"""A result's Labels layer as the tools that correct objects see it."""

from collections.abc import Sequence

import numpy as np
from napari.components import ViewerModel
from napari.layers import Labels

from ...core.arrays import Array
from ...core.notes import ThresholdError
from ...image.axes import without
from ...objects.edits import Edit
from .geometry import pixel_at, unwrapped


class LayerEditor:
    """Finds the pixel under the mouse, and writes to the layer's own history.

    `image_axes` are those of the image that the labels lie over.
    """

    def __init__(self, viewer: ViewerModel, layer: Labels, image_axes: str) -> None:
        self.layer = unwrapped(layer)
        self._viewer = viewer
        self._image_axes = image_axes

    @property
    def _axes(self) -> str:
        """What the layer's own axes mean."""
        for left_out in "S", "SC", "SCT":
            axes = without(self._image_axes, left_out)
            if len(axes) == self.layer.ndim:
                return axes
        return without(self._image_axes, "SCTZ")

    @property
    def obstacle(self) -> str:
        """Why it cannot be corrected just now; empty if it can."""
        data = self.layer.data
        if self.layer.multiscale or not isinstance(data, np.ndarray):
            return "Labels that are read in chunks cannot be corrected. Work on a crop."
        if not data.flags.writeable:
            return "These labels are read-only. Duplicate the layer, and correct the copy."
        if self._viewer.dims.ndisplay == 3:
            return "Switch to the 2-D view to correct objects."
        if not self.layer.visible:
            return f"Show the layer “{self.layer.name}” to correct it."
        return ""

    def point_at(self, position: Sequence[float] | Array) -> Array:
        """Return a position in the viewer as a TZYX point, in pixels."""
        along = dict(zip(self._axes, pixel_at(self.layer, self._viewer, position), strict=True))
        return np.array([along.get(axis, 0.0) for axis in "TZYX"])

    @property
    def axis_not_shown(self) -> int | None:
        """Which of Z, Y and X points out of the screen; None unless the other two are shown."""
        dims = self._viewer.dims
        axes = self._axes.rjust(dims.ndim)
        shown = {axes[index] for index in dims.displayed}
        hidden = [index for index, axis in enumerate("ZYX") if axis not in shown]
        if len(hidden) != 1:
            return None
        return hidden[0]

    def write(self, frame: int, edit: Edit) -> None:
        """Change its pixels as one step of its history, or refuse."""
        dtype = self.layer.data.dtype
        highest = np.iinfo(dtype).max
        if int(edit.labels.max()) > highest:
            raise ThresholdError(
                f"The layer holds no number above {highest:,}. Right-click it, and convert its "
                "data type to a wider one."
            )
        along = dict(zip("ZYX", edit.places.T, strict=True))
        along["T"] = np.full(len(edit.places), frame)
        along["C"] = np.zeros(len(edit.places), int)
        indices = tuple(along[axis] for axis in self._axes)
        self.layer.data_setitem(indices, edit.labels.astype(dtype))

    def undo(self) -> None:
        """Take back the last step of its history."""
        self.layer.undo()

    def redo(self) -> None:
        """Repeat the step that was last taken back."""
        self.layer.redo()
