"""A layer as an image: its pixels, axes, calibration and regions."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np
from napari.layers import Image as ImageLayer
from napari.layers import Labels, Layer, Shapes

from ...core.arrays import AnyArray, is_lazy
from ...core.notes import Note, ThresholdError
from ...image.axes import without
from ...image.image import ASSUMED_AXES, Image
from ..model.source import FileLink, LayerChannel, Source
from .description import description_of, file_origin, has_typed_size
from .geometry import lies_on, pixels
from .meaning import UNKNOWN, image_of, told_axes
from .shapes import outlines_over
from .whereabouts import whereabouts_of

_USUAL_SLIDERS = ("", "Z", "TZ", "TCZ")  # by their number
_AXIS_WORDS = {"T": "time", "Z": "depth", "C": "channel"}


def axes_options(layer: Layer) -> list[str]:
    """Return what a layer's axes may mean, the likeliest first; none if it has too many."""
    told = told_axes(layer)
    origin = file_origin(layer)
    samples = ""
    meanings = "TZC"
    if isinstance(layer, ImageLayer) and layer.rgb:
        samples = "S"
        meanings = "TZ"
    elif origin is not None and origin.channel is not None:
        meanings = "TZ"
    if "Y" in told and "X" in told and UNKNOWN not in told and not told.endswith("YX"):
        return [told + samples]

    def unlikeliness(sliders: str) -> tuple[int, bool]:
        pairs = zip(told, sliders, strict=False)
        contradictions = sum(label not in (UNKNOWN, axis) for label, axis in pairs)
        return contradictions, sliders not in _USUAL_SLIDERS

    # The labels come first, but files mislabel time as depth, so the rest stay on offer.
    orders = ["".join(order) for order in permutations(meanings, layer.ndim - 2)]
    return [f"{sliders}YX{samples}" for sliders in sorted(orders, key=unlikeliness)]


def capture(
    layer: ImageLayer, axes: str | None, regions: object, channels: Sequence[LayerChannel] = ()
) -> Source:
    """Return a layer as it is at this moment. `regions` is a layer, an array or None."""
    if not isinstance(layer, ImageLayer):
        raise ThresholdError(f"{layer} is not an Image layer. Choose one.")
    is_chosen = bool(axes)
    if not axes:
        axes = next(iter(axes_options(layer)), None)
    if axes is None:
        raise ThresholdError("The layer has more axes than time, channel and depth. Take a slice.")
    axes = axes.upper()

    image = image_of(layer, axes)
    notes = tuple(note for note in image.notes if note.code != ASSUMED_AXES.code)
    if not is_chosen:
        notes = (*_notes_on_axes(layer, image), *notes)
    image = replace(image, notes=notes)

    source = partial(
        Source,
        layer,
        image,
        file=_link_to_file(layer, axes),
        whereabouts=whereabouts_of(layer, axes),
        size_is_typed=has_typed_size(layer),
        channels=channels,
        channel_images=[image_of(channel.layer, axes) for channel in channels],
    )
    if isinstance(regions, Shapes):
        return source(regions_layer=regions, outlines=outlines_over(regions, layer, axes))
    if isinstance(regions, Labels):
        labels = labels_over(regions, layer, axes)
        return source(regions_layer=regions, regions=labels, copied_from=pixels(regions))
    return source(regions=regions)


def _notes_on_axes(layer: Layer, image: Image) -> tuple[Note, ...]:
    """Return a note if what any of the layer's sliders means is a guess."""
    sliders = without(image.axes, "S")[:-2]
    meanings = zip(told_axes(layer), sliders, image.data.shape, strict=False)
    guessed = [axis for told, axis, length in meanings if told != axis and length > 1]
    if not guessed and "Z" in sliders and ASSUMED_AXES in image.notes:  # the file's reader guessed
        return (ASSUMED_AXES,)
    if not guessed:
        return ()
    if guessed == ["Z"]:
        return (ASSUMED_AXES,)
    words = ", ".join(_AXIS_WORDS[axis] for axis in sliders)
    message = f"The layer does not say what its sliders are. They were taken to be: {words}."
    return (Note(ASSUMED_AXES.code, message, "If they are not, say what the sliders are."),)


def _link_to_file(layer: ImageLayer, axes: str) -> FileLink | None:
    description = description_of(layer)
    if description is None or description.origin is None or len(description.axes) != len(axes):
        return None
    origin = description.origin
    renamed = str.maketrans(description.axes, axes)
    return FileLink(axes=origin.axes.translate(renamed), channel=origin.channel)


def labels_over(labels: Labels, layer: ImageLayer, axes: str) -> AnyArray:
    """Return a copy of a Labels layer's data, in the axes of `layer` less its channels."""
    if not lies_on(labels, layer, 2):
        raise ThresholdError(
            f"The layer {labels.name} does not lie on the image's pixels. "
            "Give it the image's scale and position."
        )
    data = pixels(labels)
    own_axes = without(axes, "S")
    if "C" in own_axes and data.ndim == len(own_axes):
        merged: AnyArray = data.max(own_axes.index("C"))
        return merged
    if is_lazy(data):
        return data
    return np.array(data)
