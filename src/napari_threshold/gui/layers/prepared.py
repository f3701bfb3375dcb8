"""The Image layer that shows what the histogram counts."""

from napari.components import ViewerModel
from napari.layers import Image

from ...image.axes import without
from ..model.frames import Patch, Prepared
from ..model.source import Source
from .geometry import Placed, placed_over
from .helpers import add_helper, remove_helper

NAME = "Prepared image"


def placed_patch(source: Source, patch: Patch) -> Placed:
    """Lay a patch over the part of the source that it belongs to."""
    starts = {axis: part.start for axis, part in zip("TZYX", patch.box, strict=True)}
    corner = [starts.get(axis, 0) for axis in without(source.axes, "S")]
    return placed_over(source.layer, source.axes, source.whole_image.restore(patch.pixels), corner)


class PreparedLayer:
    """Owns the layer, which covers the images and lies below their labels."""

    def __init__(self, viewer: ViewerModel) -> None:
        self._viewer = viewer
        self._layer: Image | None = None
        self._patch: Patch | None = None

    def show(self, source: Source, prepared: Prepared) -> None:
        """Show these pixels over `source`."""
        is_new = self._patch is None or prepared.patch.pixels is not self._patch.pixels
        self._patch = prepared.patch
        placed = placed_patch(source, prepared.patch)
        layers = self._viewer.layers
        if self._layer is None or self._layer not in layers:
            self._layer = Image(
                **vars(placed), name=NAME, rgb=False, contrast_limits=prepared.limits
            )
            images = [index for index, layer in enumerate(layers) if isinstance(layer, Image)]
            add_helper(self._viewer, self._layer, max(images, default=-1) + 1)
        elif is_new:  # otherwise keep the contrast that the user may have set
            self._layer.data = placed.data
            self._layer.translate = placed.translate
            self._layer.contrast_limits = prepared.limits
            self._layer.contrast_limits_range = prepared.limits

    def remove(self) -> None:
        """Take the layer out of the viewer."""
        layer = self._layer
        self._layer = None
        self._patch = None
        remove_helper(self._viewer, layer)
