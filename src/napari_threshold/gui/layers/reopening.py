"""The layers of a results folder: images, and labels that can be corrected further."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from napari.layers import Labels, Layer

from ...batches.records import UNNAMED
from ...batches.remarks import some_of
from ...batches.results.names import stem_of
from ...batches.review import channel_of
from ...batches.saved.contents import ListedImage
from ...batches.saved.opening import OpenedImage, images_in, label_files_of, open_image, review_of
from ...core.arrays import AnyArray, is_lazy
from ...core.notes import ThresholdError
from ...image.axes import arranged, without
from ...io.read import read
from ...objects.objects import Objects
from ...recipe.assay.assay import Assay
from ...recipe.recipe import Recipe
from ..model.results.folders import remember_folder
from ..model.results.reopening import snapshot_of, structures_of, with_stored_labels
from ..model.results.unsaved import mark_as_saved
from ..model.snapshot import Outcome
from .channels import named
from .description import description_of, mark_size_as_typed
from .files import LayerData, layers_of, layers_of_set
from .geometry import placed_over
from .reading import capture
from .result_sets import link
from .results import labels_layers
from .whereabouts import move_to

MOST_IMAGES = 4  # each is read and segmented while the viewer waits


@dataclass(frozen=True)
class Reopened:
    """Layers from the bottom up, which no viewer has yet, and what to tell about them."""

    layers: list[Layer]
    messages: list[str]


def reopen_folder(root: Path) -> Reopened:
    """Return the layers of a folder's first images. Only the first shows, and it is on top."""
    images = images_in(root)
    layers = []
    messages = []
    if len(images) > MOST_IMAGES:
        messages.append(
            f"Opened the first {MOST_IMAGES} of {len(images):,} images in “{root.name}”."
        )
    for listed in reversed(images[:MOST_IMAGES]):
        reopened = reopen_image(listed, names_image=len(images) > 1)
        if listed is not images[0]:
            for layer in reopened.layers:
                layer.visible = False
        layers += reopened.layers
        messages += reopened.messages
    return Reopened(layers, messages)


def reopen_image(listed: ListedImage, names_image: bool = True) -> Reopened:
    """Return the layers of one of a folder's `images_in`, with its labels linked as a result set.

    If the image is gone or has changed, they are only its labels, and a message says why. With
    `names_image`, the layers of an assay's structures say which image they are of.
    """
    try:
        reopening = Reopening(listed, open_image(listed), names_image)
        reopening.compute()
        return reopening.finish()
    except ThresholdError as error:
        return labels_alone(listed, str(error))


class Reopening:
    """Makes an image's layers in three steps. Another thread may take the slow one, `compute`."""

    def __init__(self, listed: ListedImage, opened: OpenedImage, names_image: bool) -> None:
        self._listed = listed
        self._names_image = names_image
        image = opened.scene.image
        is_copy = opened.path.is_relative_to(listed.file.folder.images_path)
        self._images = _image_layers(opened, is_copy)
        own = self._images[_own_channel(opened, len(self._images))]
        description = description_of(own)
        assert description is not None
        axes = description.axes

        stand_ins = {}
        for name, labels in opened.scene.labels.items():
            if labels.dtype == bool:  # a layer would make one object of all its pieces
                labels = Objects.from_mask(labels, image).labels
            stand_ins[name] = _hidden_labels(own, axes, labels, name)
        self._inputs = list(stand_ins.values())
        regions = None
        if image.regions is not None:
            regions = _hidden_labels(own, axes, image.regions, "Regions")
            self._inputs.append(regions)

        source = capture(own, None, regions, named(self._images, own))
        self._snapshot = snapshot_of(opened, source, structures_of(opened, stand_ins))
        self._outcome: Outcome | None = None
        self._differing: list[str] = []

    def compute(self) -> None:
        """Find the objects again, and compare them with the stored labels."""
        files = label_files_of(self._listed)
        snapshot, self._differing = with_stored_labels(self._snapshot, files)
        self._outcome = snapshot.outcome()

    def finish(self) -> Reopened:
        """Return the layers, with the labels linked as a result set."""
        outcome = self._outcome
        assert outcome is not None
        snapshot = outcome.snapshot
        title = self._listed.title
        results = labels_layers(outcome)
        if self._names_image and snapshot.is_assay:
            for layer in results.values():
                layer.name = f"{layer.name} - {title}"
        mark_as_saved(snapshot.corrections.values())
        link(outcome, results).is_reopened = True
        for layer in self._images:
            remember_folder(layer, self._listed.file.folder.root)

        messages = []
        if self._differing:
            messages.append(
                f"The saved labels of {some_of(self._differing)} in {title} are not what the "
                "settings give now. They were opened as saved, and the objects that differ count "
                "as corrected."
            )
        images = self._images
        if not snapshot.has_intensities:
            images = []  # it is blank
        return Reopened([*images, *self._inputs, *results.values()], messages)


def _image_layers(opened: OpenedImage, is_copy: bool) -> list[Layer]:
    """Return a layer for each channel. They are thresholded as the results were."""
    review = opened.scene.review
    details = replace(opened.image.details, composite=False, labels=False)
    parts = layers_of_set(replace(opened.image, details=details), opened.image_set)
    layers = []
    for index, part in enumerate(parts):
        if review.reading is not None and index in review.reading.own_types:
            part = part._replace(data=part.data.astype(review.reading.own_types[index]))
        layer = _created(part)
        if is_copy:
            layer.name = stem_of(opened.path)
        if is_copy and len(parts) > 1 and opened.image.channel_names:
            layer.name = opened.image.channel_names[index]
        if review.placement is not None:
            move_to(layer, "".join(layer.axis_labels).upper(), review.placement)
        mark_size_as_typed(layer, opened.has_own_size and not is_copy)
        layers.append(layer)
    return layers


def _own_channel(opened: OpenedImage, layer_count: int) -> int:
    """Return which layer the first structure is found in."""
    recipe = opened.recipe
    if isinstance(recipe, Assay):
        recipe = next((each.recipe for each in recipe.structures.values()), Recipe())
    channel = channel_of(recipe, opened.scene.image)
    if isinstance(channel, int) and channel < layer_count:
        return channel
    return 0


def _hidden_labels(over: Layer, axes: str, labels: AnyArray, name: str) -> Labels:
    """Return TZYX labels that went into a result as a layer."""
    data = arranged(labels, "TZYX", without(axes, "CS"))
    if not is_lazy(data):
        data = np.array(data)  # a copy, for it may be painted
    return placed_over(over, axes, data).as_labels(name=name, visible=False)


def labels_alone(listed: ListedImage, cause: str) -> Reopened:
    """Return only the stored labels of an image, which cannot be opened for this cause."""
    layers = []
    for structure, path in label_files_of(listed).items():
        try:
            labels = read(path, 0)
        except ThresholdError:
            continue
        (part, *_) = layers_of([labels], path, split_channels=False)
        layer = _created(part)
        layer.name = f"{listed.title} labels"
        if structure != UNNAMED:
            layer.name = f"{structure} labels - {listed.title}"
        with suppress(ThresholdError):  # the message has its cause
            placement = review_of(listed).placement
            if placement is not None:
                move_to(layer, "".join(layer.axis_labels).upper(), placement)
        layers.append(layer)
    if not layers:
        return Reopened([], [f"{cause} The labels of {listed.title} cannot be read either."])
    return Reopened(layers, [f"Opened only the labels of {listed.title}. {cause}"])


def _created(part: LayerData) -> Layer:
    return Layer.create(part.data, part.options, part.kind)
