"""The one image of a batch that is in the viewer, with the layers that belong to it."""

# ruff: noqa: D102

from dataclasses import replace

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image as ImageLayer
from napari.layers import Labels, Layer

from ...batches.saved.contents import ListedImage
from ...batches.saved.opening import OpenedImage
from ...batches.sets.image_set import ImageSet
from ...image.image import Image
from ..model.batch.surroundings import SlowStep
from ..model.outputs import labels_contents
from ..model.results.result_set import ResultSet
from ..model.snapshot import Outcome
from .compat import camera_of
from .description import HELPER, KEY, file_origin, mark_size_as_typed
from .files import layers_of_set
from .pointer import pointer_ignored
from .reopening import Reopening, labels_alone
from .result_sets import result_set_of
from .results import result_layer


class ImageOnView:
    """napari's viewer, as the Batch model's `Stage`. Each method is documented there."""

    def __init__(self, viewer: ViewerModel) -> None:
        self._viewer = viewer
        self._layers: list[Layer] = []
        self._trial: Labels | None = None
        self._hidden_for_trial: list[Layer] = []

    @property
    def is_there(self) -> bool:
        return any(layer in self._viewer.layers for layer in self._layers)

    def result_sets(self) -> list[ResultSet]:
        found = dict.fromkeys(result_set_of(layer) for layer in self._all_layers())
        return [each for each in found if each is not None]

    def show_image(
        self, image: Image, files: ImageSet, channel: object, has_own_size: bool
    ) -> None:
        details = replace(image.details, composite=False, labels=False)  # as a run takes it
        layers = []
        for part in layers_of_set(replace(image, details=details), files):
            layer = Layer.create(part.data, part.options, part.kind)
            mark_size_as_typed(layer, has_own_size)
            layers.append(layer)
        tuned = [layer for layer in layers if _channel_of(layer) == channel]
        self._replace(layers, selected=(tuned or layers)[0])

    def reopening(self, listed: ListedImage, opened: OpenedImage) -> Reopening:
        return Reopening(listed, opened, names_image=False)

    def show_results(self, reopening: SlowStep) -> list[str]:
        assert isinstance(reopening, Reopening)
        reopened = reopening.finish()
        self._replace(reopened.layers, selected=self._same_structure_in(reopened.layers))
        return reopened.messages

    def show_labels_alone(self, listed: ListedImage, cause: str) -> list[str]:
        reopened = labels_alone(listed, cause)
        self._replace(reopened.layers, selected=None)
        return reopened.messages

    def clear(self) -> None:
        self._replace([], selected=None)

    def show_trial(self, outcome: Outcome, structure: str, name: str) -> None:
        self.end_trial()
        selected = self._viewer.layers.selection.active
        self._trial = result_layer(outcome.snapshot.source, labels_contents(outcome, structure))
        self._trial.name = name
        self._trial.metadata[KEY] = HELPER
        self._trial.editable = False
        for layer in self._all_layers():
            if isinstance(layer, Labels) and layer.visible:
                layer.visible = False
                self._hidden_for_trial.append(layer)
        with pointer_ignored(self._viewer):
            self._viewer.add_layer(self._trial)
            self._viewer.layers.selection.active = selected

    def end_trial(self) -> None:
        if self._trial is not None and self._trial in self._viewer.layers:
            with pointer_ignored(self._viewer):
                self._viewer.layers.remove(self._trial)
        for layer in self._hidden_for_trial:
            layer.visible = True
        self._trial = None
        self._hidden_for_trial = []

    def _all_layers(self) -> list[Layer]:
        """Return the image's layers, and the results that were made of them since."""
        layers = []
        for layer in self._viewer.layers:
            result_set = result_set_of(layer)
            is_made_of_it = (
                result_set is not None and result_set.snapshot.source.layer in self._layers
            )
            if is_made_of_it or layer in self._layers:
                layers.append(layer)
        return layers

    def _same_structure_in(self, layers: list[Layer]) -> Layer:
        """Return the labels of the structure that is being looked at, or else of the first."""
        results = [layer for layer in layers if result_set_of(layer) is not None]
        active = self._viewer.layers.selection.active
        if active is not None:
            for layer in results:
                if layer.metadata.get("structure") == active.metadata.get("structure"):
                    return layer
        return results[0]

    def _replace(self, layers: list[Layer], selected: Layer | None) -> None:
        self.end_trial()
        old = self._all_layers()
        hidden = [_channel_of(each) for each in old if _is_hidden_channel(each)]
        with pointer_ignored(self._viewer):
            for layer in reversed(old):
                self._viewer.layers.remove(layer)
            self._layers = layers
            others = [each for each in self._viewer.layers if isinstance(each, ImageLayer)]
            for layer in layers:
                if isinstance(layer, ImageLayer) and _channel_of(layer) in hidden:
                    layer.visible = False
                self._viewer.add_layer(layer)
            if selected is not None:
                self._viewer.layers.selection.active = selected
            if layers and not old and others:
                self._show_alone(layers, others)

    def _show_alone(self, layers: list[Layer], others: list[Layer]) -> None:
        """Hide the images that were open before, and fill the view with the batch's."""
        for layer in others:
            layer.visible = False
        self._viewer.reset_view()  # to all layers, the hidden ones too
        lowest, highest = self._viewer.layers.get_extent(layers).world[:, -2:]
        everything = np.ptp(self._viewer.layers.extent.world[:, -2:], axis=0)
        camera = camera_of(self._viewer)
        camera.center = (0, *(lowest + highest) / 2)
        camera.zoom *= float(everything.max() / (np.max(highest - lowest) or 1))


def _channel_of(layer: Layer) -> int | str | None:
    origin = file_origin(layer)
    if origin is None or origin.channel is None:
        return None
    return origin.channel.in_recipes


def _is_hidden_channel(layer: Layer) -> bool:
    return isinstance(layer, ImageLayer) and not layer.visible and _channel_of(layer) is not None
