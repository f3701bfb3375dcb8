"""Anyone's Labels layer as a structure, measured in the images that it lies on."""

from dataclasses import replace

import numpy as np
from napari.components import ViewerModel
from napari.layers import Image as ImageLayer
from napari.layers import Labels

from ...core.arrays import AnyArray, is_lazy
from ...core.notes import ThresholdError
from ...objects.given import mask_as_labels_notes
from ...objects.objects import Objects
from ..model.assay_draft import AssayDraft, Basis, Tab
from ..model.snapshot import Snapshot
from ..model.source import Source
from .description import KEY, description_of
from .geometry import pixels, placed_over
from .pointer import pointer_ignored
from .reading import axes_options, capture, labels_over
from .viewer import NapariViewer


class IsAMask(ThresholdError):
    """A layer's pieces all have one number. `add_numbered` makes objects of them."""


def snapshot_of_labels(viewer: ViewerModel, layer: Labels) -> Snapshot:
    """Return a layer's labels over the images that they fit, or else alone, or refuse them."""
    snapshot = _snapshot(viewer, layer)
    labels = snapshot.labels[snapshot.tab.name]
    if _is_a_mask(labels):
        raise IsAMask(f"“{layer.name}” is a mask: its pieces are not numbered as objects.")
    return snapshot


def add_numbered(viewer: ViewerModel, mask: Labels) -> Labels:
    """Add the connected parts of a mask as a new layer, which is selected."""
    snapshot = _snapshot(viewer, mask)
    source = snapshot.source
    objects = Objects.from_mask(snapshot.labels[snapshot.tab.name] != 0, source.whole_image)
    data = np.array(source.whole_image.restore(objects.labels))
    numbered = placed_over(source.layer, source.axes, data).as_labels(name=f"{mask.name} objects")
    with pointer_ignored(viewer):
        viewer.add_layer(numbered)
    return numbered


def _snapshot(viewer: ViewerModel, layer: Labels) -> Snapshot:
    layers = NapariViewer(viewer)
    images = layers.image_layers()[::-1]
    for image in sorted(images, key=lambda each: not each.visible):
        # The likeliest is left to `capture`, which then says that it is a guess.
        for axes in None, *layers.axes_options(image)[1:]:
            try:
                source = capture(image, axes, None, layers.layer_channels(image, axes))
                return _over(source, layer)
            except ThresholdError:  # it shows something else, or has other axes
                continue
    return replace(_over(_blank_source(layer), layer), has_intensities=False)


def _over(source: Source, layer: Labels) -> Snapshot:
    """Return the labels over a source, or refuse them unless each pixel has one of its own."""
    own = labels_over(layer, source.layer, source.axes)
    labels = source.whole_image.align(own, f"layer {layer.name}")
    if labels.size != pixels(layer).size:
        raise ThresholdError(f"The layer {layer.name} does not have the image's shape.")
    tab = Tab(basis=Basis.LABELS, labels=layer)
    return Snapshot(source, AssayDraft((tab,)), {tab.name: labels})


def _blank_source(layer: Labels) -> Source:
    """Return an image without contents that lies where the labels do."""
    options = [axes for axes in axes_options(layer) if "C" not in axes]
    if not options:
        raise ThresholdError(f"“{layer.name}” has more axes than time and depth. Take a slice.")
    blank = np.zeros_like(pixels(layer), np.uint8)
    placed = placed_over(layer, options[0], blank)
    metadata = {KEY: description_of(layer)}  # it may hold the pixel size of a file
    image = ImageLayer(**vars(placed), name=layer.name, rgb=False, metadata=metadata)
    if axes_options(image)[0] == options[0]:
        return capture(image, None, None)
    return capture(image, options[0], None)


def _is_a_mask(labels: AnyArray) -> bool:
    if labels.dtype == bool:
        return True
    if is_lazy(labels):  # to look would read it all; its table gets a note instead
        return False
    highest = labels.max()
    if highest == 0 or np.any((labels != 0) & (labels != highest)):
        return False
    return bool(mask_as_labels_notes(labels, np.array([highest])))
