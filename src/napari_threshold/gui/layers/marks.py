"""napari's canvas, as the Results dock's `Picture`: a Points layer marks the objects."""

from dataclasses import dataclass

import numpy as np
from napari.components import ViewerModel
from napari.layers import Layer, Points

from ...core.arrays import Array
from ...image.axes import without
from ..model.results.sheet import Boxes
from ..model.source import Source
from .geometry import placed_over
from .pointer import pointer_ignored
from .sight import Sight

NAME = "Results marks"
# RGBA. A positive object has a dot, in a colour that no label has, and a selected one a ring.
_DOT = (1, 0, 1, 1)
_DOT_BORDER = (0, 0, 0, 1)
_RING = (0, 0, 0, 0)
_RING_BORDER = (1, 1, 0, 1)
_DOT_SIZE = 0.25  # of the object's width
_DOT_ON_SCREEN = 8  # screen pixels, at least
_RING_SIZE = 1.3
_RING_GAP = 6  # pixels more, so that it does not hide a small spot
_DOT_BORDER_WIDTH = 0.15  # of the mark's size
_RING_BORDER_WIDTH = 0.06
_SIZES_ON_SCREEN = (2, 10_000)  # napari makes no border thinner than half the least


@dataclass(frozen=True, eq=False)
class _Marked:
    layer: Layer
    source: Source
    positive: Boxes
    selected: Boxes


class NapariPicture:
    """Owns the layer of marks, which is added when it is first needed.

    `mark` and `unmark` only note what is wanted, since adding or removing a layer within one of
    napari's events upsets it. `draw` then changes the viewer.
    """

    def __init__(self, viewer: ViewerModel) -> None:
        self._viewer = viewer
        self.points: Points | None = None
        self._wanted: _Marked | None = None
        self._lies_over: Layer | None = None
        self._drawn: Array = np.empty(0)

    def mark(self, layer: Layer, source: Source, positive: Boxes, selected: Boxes) -> None:
        """Have these objects marked, and no others."""
        self._wanted = _Marked(layer, source, positive, selected)

    def unmark(self) -> None:
        """Have the marks taken away."""
        self._wanted = None

    def reveal(self, layer: Layer, source: Source, box: Boxes, zoom: bool) -> None:
        """Bring one object into sight if it is not. With `zoom`, look at it closely anyway."""
        Sight(self._viewer, layer, source).reveal(box, zoom)

    def frame_in_sight(self, layer: Layer, source: Source) -> int:
        """Return where the time slider is."""
        return Sight(self._viewer, layer, source).frame

    def go_to_frame(self, layer: Layer, source: Source, frame: int) -> None:
        """Move the time slider."""
        Sight(self._viewer, layer, source).go_to_frame(frame)

    def draw(self) -> None:
        """Mark the objects that are in the slice. Call it again when a slider has moved."""
        wanted = self._wanted
        layers = self._viewer.layers
        if wanted is None or wanted.layer not in layers:
            self._remove()
            return
        if wanted.layer != self._lies_over or self.points not in layers:
            self._remove()

        sight = Sight(self._viewer, wanted.layer, wanted.source)
        dots, dot_widths = sight.in_slice(wanted.positive)
        rings, ring_widths = sight.in_slice(wanted.selected)
        centres = np.concatenate([dots, rings])
        sizes = np.concatenate(
            [self._dot_sizes(dot_widths, sight), _RING_SIZE * ring_widths + _RING_GAP]
        )
        marks = np.column_stack([centres, sizes])
        if np.array_equal(marks, self._drawn) or (self.points is None and len(marks) == 0):
            return
        self._drawn = marks
        if self.points is None:
            self.points = self._add_over(wanted.layer, sight.axes)
        _fill(self.points, centres, sizes, np.arange(len(marks)) >= len(dots))

    def _dot_sizes(self, widths: Array, sight: Sight) -> Array:
        """Return sizes that can be seen at this zoom, but that cover no more than their objects."""
        visible = np.minimum(_DOT_ON_SCREEN / sight.magnification, widths)
        return np.asarray(np.maximum(_DOT_SIZE * widths, visible))

    def _add_over(self, layer: Layer, axes: str) -> Points:
        placed = placed_over(layer, without(axes, "C"), np.empty((0, layer.ndim)))
        points = Points(
            **vars(placed),
            name=NAME,
            canvas_size_limits=_SIZES_ON_SCREEN,
            blending="translucent_no_depth",
        )
        selection = self._viewer.layers.selection
        selected = list(selection)
        with pointer_ignored(self._viewer):
            self._viewer.add_layer(points)
            selection.clear()
            selection.update(selected)
        self._lies_over = layer
        return points

    def _remove(self) -> None:
        points = self.points
        self.points = None
        self._lies_over = None
        self._drawn = np.empty(0)
        if points is not None and points in self._viewer.layers:
            with pointer_ignored(self._viewer):
                self._viewer.layers.remove(points)


def _fill(points: Points, centres: Array, sizes: Array, is_ring: Array) -> None:
    points.data = centres
    points.selected_data = set()  # napari selects the points that are new
    if len(centres) == 0:
        return
    points.size = sizes
    points.border_width = np.where(is_ring, _RING_BORDER_WIDTH, _DOT_BORDER_WIDTH)
    points.face_color = np.where(is_ring[:, None], _RING, _DOT).astype(float)
    points.border_color = np.where(is_ring[:, None], _RING_BORDER, _DOT_BORDER).astype(float)
