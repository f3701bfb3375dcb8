"""napari's viewer, as the model's `Viewer`. Each method is documented there."""

# ruff: noqa: D102

import math
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image as ImageLayer
from napari.layers import Labels, Layer, Shapes

from ...core.arrays import AnyArray
from ...core.notes import ThresholdError
from ...image.axes import without
from ...image.boxes import Box, fitting_sides
from ...image.image import Image
from ..model.frames import is_windowed
from ..model.outputs import LayerContents
from ..model.results.result_set import ResultSet
from ..model.snapshot import Outcome, Snapshot
from ..model.source import LayerChannel, Source
from ..model.surroundings import OBJECT_STROKE, Sight, Truth
from . import calibration, channels, files, reading, saved_labels, script, shapes
from .compat import camera_of, grid_of
from .description import KEY, is_helper
from .geometry import pixel_at, placed_over, to_viewer
from .pointer import pointer_ignored
from .preview import PreviewLayer
from .result_sets import link, result_set_of
from .results import labels_layers, result_layer

_WINDOW = 1 << 22  # pixels of a large image that are previewed, around the centre of the view
_MOST_TO_PAINT_ON = 1 << 30  # pixels of a chunked image, since strokes are held in memory
_STROKES = "strokes"  # marks their layer in its metadata


class NapariViewer:
    """Reads and changes the layers on the model's behalf."""

    def __init__(self, viewer: ViewerModel) -> None:
        self._viewer = viewer
        self.preview = PreviewLayer(viewer)

    def image_layers(self) -> list[Layer]:
        return self._layers_of(ImageLayer)

    def labels_layers(self) -> list[Layer]:
        return self._layers_of(Labels)

    def region_layers(self) -> list[Layer]:
        return self._layers_of(Labels, Shapes)

    def _layers_of(self, *kinds: type) -> list[Layer]:
        layers = [layer for layer in self._viewer.layers if isinstance(layer, kinds)]
        return [layer for layer in layers if layer != self.preview.layer and not is_helper(layer)]

    def selected_layer(self) -> Layer | None:
        return self._viewer.layers.selection.active

    def select(self, layer: Layer) -> None:
        with pointer_ignored(self._viewer):
            self._viewer.layers.selection.active = layer

    def axes_options(self, layer: Layer) -> list[str]:
        return reading.axes_options(layer)

    def layer_channels(self, layer: Layer, axes: str | None) -> list[LayerChannel]:
        fitting = [
            other
            for other in self.image_layers()
            if other == layer or channels.obstacle(other, layer, axes) is None
        ]
        return channels.named(fitting, layer)

    def capture(
        self,
        layer: Layer,
        axes: str | None,
        regions: Layer | None,
        channels: Sequence[LayerChannel],
    ) -> Source:
        return reading.capture(layer, axes, regions, channels)

    def visible_box(self, source: Source) -> Box:
        dims = self._viewer.dims
        own_axes = without(source.axes, "S")
        displayed = list(dims.displayed)
        world = np.array(dims.point, float)
        world[displayed] = camera_of(self._viewer).center[-len(displayed) :]
        first_dim = dims.ndim - len(own_axes)  # layers share their last axes
        pixel = pixel_at(source.layer, self._viewer, world)
        middle_along = dict(zip(own_axes, np.rint(pixel) + 0.5, strict=True))

        shown_axes = [own_axes[dim - first_dim] for dim in displayed if dim >= first_dim]
        image = source.whole_image
        sides = image.frame_shape
        if "Z" not in shown_axes:
            sides = (1, *image.plane_shape)
        if is_windowed(image):
            sides = fitting_sides(sides, _WINDOW)
        centre = [middle_along.get(axis, 0) for axis in "TZYX"]
        return Box.around(centre, (1, *sides), image.shape)

    def sight(self, source: Source) -> Sight:
        images = self.image_layers()
        if source.layer not in images:
            return Sight()
        own = [layer for layer, _ in source.named_layers]
        covered = [layer for layer in images if layer in own and self._covering(layer)]
        hidden: list[Layer] = []
        if any(layer.visible for layer in images):
            hidden = [layer for layer in images if layer in own and not layer.visible]
        astray = [
            layer for layer in self.labels_layers() if saved_labels.is_astray(layer, source, images)
        ]
        return Sight(
            channel=self._channel_in_sight(source),
            hidden=tuple(hidden),
            covered=tuple(covered),
            astray=tuple(astray),
        )

    def _covering(self, layer: Layer) -> list[Layer]:
        """Return the opaque images that lie over a layer."""
        images = self.image_layers()
        if grid_of(self._viewer).enabled or layer not in images:
            return []
        above = images[images.index(layer) + 1 :]
        return [other for other in above if _is_opaque(other) and _overlap(other, layer)]

    def _channel_in_sight(self, source: Source) -> int | None:
        own_axes = without(source.axes, "S")
        layer: ImageLayer = source.layer
        if "C" not in own_axes or len(own_axes) != layer.ndim:
            return None
        dims = self._viewer.dims
        axis = own_axes.index("C")
        channel = round(pixel_at(layer, self._viewer, dims.point)[axis])
        is_a_slider = dims.ndim - layer.ndim + axis not in dims.displayed
        if is_a_slider and 0 <= channel < source.whole_image.channel_count:
            return int(channel)
        return None

    def reveal(self, layer: Layer) -> None:
        layer.visible = True
        for other in self._covering(layer):
            other.visible = False

    def lay_on_image(self, labels: Layer, source: Source) -> None:
        with pointer_ignored(self._viewer):
            index = self._viewer.layers.index(labels)
            self._viewer.layers.insert(index, saved_labels.moved_onto(labels, source))
            self._viewer.layers.remove(labels)

    def confine_shapes(self, layer: Layer, axes: str) -> None:
        shapes.confine(layer, axes)

    def turn_to_channel(self, source: Source, channel: int | str | None) -> None:
        own_axes = without(source.axes, "S")
        names = source.whole_image.channel_names
        if isinstance(channel, str) and channel in names:
            channel = names.index(channel)
        exists = isinstance(channel, int) and channel < source.whole_image.channel_count
        if "C" not in own_axes or not exists:
            return
        layer: ImageLayer = source.layer
        axis = own_axes.index("C")
        pixel = np.zeros(len(own_axes))
        pixel[axis] = channel
        position = to_viewer(layer, self._viewer) @ [*pixel, 1]
        dims = self._viewer.dims
        dims.set_point(dims.ndim - len(own_axes) + axis, position[axis])

    def calibrate(self, source: Source, sizes: tuple[float, ...] | None) -> None:
        self.preview.remove()  # it is made anew, in the new place
        calibration.calibrate(self._viewer, source, sizes)

    def remember_calibration(self, source: Source) -> Callable[[], None]:
        restore = calibration.remember_calibration(self._viewer, source)

        def restore_without_preview() -> None:
            self.preview.remove()
            restore()

        return restore_without_preview

    def add_scenes(self, scenes: list[Image], path: Path) -> None:
        files.add_scenes(self._viewer, scenes, path)

    def add_result(self, source: Source, contents: LayerContents) -> None:
        with pointer_ignored(self._viewer):
            self._viewer.add_layer(result_layer(source, contents))

    def add_result_set(self, outcome: Outcome) -> ResultSet:
        layers = labels_layers(outcome)
        result_set = link(outcome, layers)
        with pointer_ignored(self._viewer):
            for layer in layers.values():
                self._viewer.add_layer(layer)
        self.select(layers[outcome.snapshot.tab.name])
        return result_set

    def result_sets(self) -> list[ResultSet]:
        found = [result_set_of(layer) for layer in self.labels_layers()]
        return [each for each in dict.fromkeys(found) if each is not None]

    def paint_strokes(self, source: Source, truth: Layer | None, label: int) -> Layer:
        if truth is None or not _holds_strokes(truth):
            truth = self._add_strokes(source)
        self.select(truth)
        truth.selected_label = label
        truth.mode = "paint"
        return truth

    def _add_strokes(self, source: Source) -> Labels:
        image = source.whole_image
        if image.lazy and math.prod(image.shape) > _MOST_TO_PAINT_ON:
            raise ThresholdError("The image is too large to paint on. Learn from a part.")
        blank = image.restore(np.zeros(image.shape, np.uint8))
        placed = placed_over(source.layer, source.axes, blank)
        strokes = placed.as_labels(name="Strokes", metadata={KEY: _STROKES})
        self._viewer.add_layer(strokes)
        return strokes

    def labels_in(self, layer: Layer, source: Source) -> AnyArray:
        return reading.labels_over(layer, source.layer, source.axes)

    def truth_in(self, layer: Layer, source: Source) -> Truth:
        labels = self.labels_in(layer, source)
        if _holds_strokes(layer):
            return Truth(labels == OBJECT_STROKE, known=labels != 0)
        return Truth(labels)

    def script_for(self, snapshot: Snapshot) -> str:
        return script.script_for(snapshot)


def _is_opaque(layer: Layer) -> bool:
    if not layer.visible:
        return False
    if layer.blending in ("translucent", "translucent_no_depth"):
        return bool(layer.opacity == 1)
    return bool(layer.blending == "opaque")


def _overlap(first: Layer, second: Layer) -> bool:
    """Tell whether two layers share some of the plane."""
    first_low, first_high = first.extent.world[:, -2:]
    second_low, second_high = second.extent.world[:, -2:]
    return bool(np.all(first_low < second_high) and np.all(second_low < first_high))


def _holds_strokes(layer: Layer) -> bool:
    return bool(layer.metadata.get(KEY) == _STROKES)
