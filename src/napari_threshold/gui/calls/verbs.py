"""The verbs for a layer. Masks and class maps have the shape of its data."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...api import verbs
from ...api.plain_array import PlainArray
from ...core.arrays import AnyArray, Number, as_array, holds_layer, is_layer
from ...core.notes import ThresholdError
from ...image.axes import arranged, without
from ...methods.declaration import find
from .given import Given


def threshold(x: object, method: str = "otsu", **options: Any) -> Number:
    """Return a layer's threshold."""
    given, options = _taken(x, options)
    return verbs.threshold(given.image, method, **options)


def thresholds(
    x: object, method: str = "otsu", classes: int = 3, **options: Any
) -> tuple[Number, ...]:
    """Return a layer's thresholds."""
    given, options = _taken(x, options)
    return verbs.thresholds(given.image, method, classes, **options)


def classify(image: object, method: str = "otsu", classes: int = 3, **options: Any) -> AnyArray:
    """Return the class of each of a layer's pixels."""
    given, options = _taken(image, options)
    return verbs.classify(given.image, method, classes, **options)


def binarize(image: object, method: str = "otsu", *, out: Any = None, **options: Any) -> Any:
    """Return a layer's foreground. A local method's window spans neither time nor channels."""
    if is_layer(out):
        raise ThresholdError(f"out is the layer “{out.name}”. Give an array, such as its data.")
    given, options = _taken(image, options)
    source = given.source
    if source is None or not find(method).local or _ends_in_space(source.axes):
        return verbs.binarize(given.image, method, out=out, **options)

    array = PlainArray.of(source.given, options.get("mask"))
    if out is not None:
        array.as_target(out)
    order = without(source.axes, "ZYX") + "ZYX"
    in_order = replace(source.given, data=_arranged(source.given, source.axes, order), axes=order)
    if options.get("mask") is not None:
        options["mask"] = _arranged(options["mask"], source.axes, order)
    mask = arranged(verbs.binarize(in_order, method, **options), order, source.axes)
    if out is None:
        return mask
    verbs.store_mask(mask, out)
    return out


def _ends_in_space(axes: str) -> bool:
    """Tell whether the last three axes, which a window spans, are all lengths."""
    return set(axes[-3:]) == set(without(axes, "TCS"))


def _arranged(data: object, axes: str, order: str) -> AnyArray:
    return arranged(as_array(data), axes, order)


def _taken(image: object, options: dict[str, Any]) -> tuple[Given, dict[str, Any]]:
    """Return the image, and the options with any layer as the `mask` made an array."""
    if holds_layer(image) and not is_layer(image):
        raise ThresholdError(
            "This command thresholds one layer. Give that layer, or use segment for several."
        )
    given = Given.of(image, None)
    if not is_layer(options.get("mask")):
        return given, options

    mask = given.labels(options["mask"], "mask")
    if given.source is not None:  # it serves for every channel
        over_frames = given.source.whole_image.align(mask, "mask")
        mask = arranged(over_frames, "TZYX", given.source.axes)
        mask = np.broadcast_to(mask, given.image.data.shape)
    return given, {**options, "mask": mask}
