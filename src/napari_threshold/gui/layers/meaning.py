"""What a layer's pixels mean: from the layer itself, and from what still holds of its file."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from napari.layers import Layer

from ...core.arrays import Array
from ...core.notes import Note, ThresholdError
from ...core.units import PIXELS, spelled
from ...image.axes import without
from ...image.calibration import ASSUMED_Z_STEP, completed, without_calibration_notes
from ...image.image import Image
from .description import Description, description_of, has_typed_size
from .geometry import pixels, to_world

if TYPE_CHECKING:
    from pint import Unit

UNKNOWN = "?"
_MEANINGS = {
    **dict.fromkeys(("t", "time", "frame", "frames"), "T"),
    **dict.fromkeys(("c", "ch", "channel", "channels"), "C"),
    **dict.fromkeys(("z", "depth", "plane", "slice"), "Z"),
    "y": "Y",
    "x": "X",
}
_SCALE_DIGITS = 12  # leaves out the rounding errors of the transforms
_RIGHT_ANGLE = 1e-6  # the largest cosine of one
SHEARED = Note(
    "sheared_layer",
    "The layer is sheared. Areas and volumes are right, but lengths, positions and measures of "
    "shape are those of the pixels without the shear.",
    "To measure those, resample (deskew) the image first.",
)


def told_axes(layer: Layer) -> str:
    """Return a letter for each of a layer's axes, from its label or its file, or `UNKNOWN`."""
    told = "".join(_MEANINGS.get(str(name).strip().lower(), UNKNOWN) for name in layer.axis_labels)
    if set(told) != {UNKNOWN}:
        return told
    description = description_of(layer)
    if description is not None and description.shape == pixels(layer).shape:
        return without(description.axes, "S")
    return told


def is_unscaled(layer: Layer) -> bool:
    """Tell whether a layer is shown in pixels, although its pixel size is known."""
    description = description_of(layer)
    if description is None or not description.is_unscaled or description.unit is None:
        return False
    if has_typed_size(layer) or any(micrometres_in(unit) for unit in layer.units):
        return False
    if description.shape != pixels(layer).shape:  # it may be a crop, but as well a smaller copy
        return False
    steps = np.linalg.norm(to_world(layer)[:-1, :-1], axis=0)
    pairs = zip(description.axes, steps, strict=False)
    return np.allclose([step for axis, step in pairs if axis in "ZYX"], 1)


def pixel_steps(layer: Layer, own_axes: str) -> list[float]:
    """Return the distance from a pixel to the next along each axis, in that axis's unit.

    Of a sheared layer, Y's is that between the rows and Z's that between the planes, so that
    their products are the true area and volume.
    """
    steps = np.linalg.norm(to_world(layer)[:-1, :-1], axis=0)
    spatial, edges, factors = _edges(layer, own_axes)
    if _are_sheared(edges):
        steps[spatial] = np.abs(np.diag(np.linalg.qr(edges).R)) / factors[spatial]
    return list(steps.tolist())


def _edges(layer: Layer, own_axes: str) -> tuple[list[int], Array, Array]:
    """Return the places of X, Y and Z, a pixel's edges along them in one unit, and its factors."""
    spatial = [own_axes.index(axis) for axis in "XYZ" if axis in own_axes]
    x_unit_size = micrometres_in(layer.units[spatial[0]]) or 1
    factors = np.array([micrometres_in(unit) or x_unit_size for unit in layer.units])
    return spatial, to_world(layer)[:-1, spatial] * factors[:, np.newaxis], factors


def _are_sheared(edges: Array) -> bool:
    lengths = np.linalg.norm(edges, axis=0)
    products = np.abs(np.triu(edges.T @ edges, 1))
    return bool(np.any(products > _RIGHT_ANGLE * np.outer(lengths, lengths)))


def micrometres_in(unit: "Unit") -> float | None:
    """Return the length of one of napari's units, if it is a length."""
    return _converted(unit, "micrometer")


def image_of(layer: Layer, axes: str) -> Image:
    """Return a layer's pixels with these axes, and with all that is known of them."""
    own_axes = without(axes, "S")
    if len(own_axes) != layer.ndim:
        raise ThresholdError(f"axes is {axes!r}, but the layer has {layer.ndim} axes.")
    if "X" not in own_axes:
        raise ThresholdError(f"axes is {axes!r}. Use Y, X and any of T, C, Z and S, each once.")

    steps = pixel_steps(layer, own_axes)
    sizes = _sizes(layer, own_axes, steps)
    spatial = [axis for axis in own_axes if axis in "ZYX"]
    scale = tuple(sizes.get(axis, sizes["X"]) for axis in spatial)
    image = Image(pixels(layer), axes, scale)
    unit = spelled(str(layer.units[own_axes.index("X")]))
    if unit != PIXELS:
        image = replace(image, unit=unit)
    if "Z" in axes and "Z" not in sizes:
        image = replace(image, notes=(ASSUMED_Z_STEP,))

    description = description_of(layer)
    if description is not None:
        if is_unscaled(layer):
            image = _with_sizes_of(image, description)
        image = _with_what_holds(image, layer, description)
    _, edges, _ = _edges(layer, own_axes)
    if _are_sheared(edges):
        image = replace(image, notes=(*image.notes, SHEARED))
    if "T" in own_axes:
        index = own_axes.index("T")
        seconds = _converted(layer.units[index], "second")
        if seconds is not None:
            image = replace(image, time_step=_rounded(steps[index] * seconds))
    return image


def _sizes(layer: Layer, own_axes: str, steps: list[float]) -> dict[str, float]:
    """Return the pixel size in the unit of X, along each of Z, Y and X for which there is one."""
    unit_sizes = [micrometres_in(unit) for unit in layer.units]
    x_unit_size = unit_sizes[own_axes.index("X")]
    if x_unit_size is None:
        pairs = zip(own_axes, steps, strict=True)
        return {axis: _rounded(step) for axis, step in pairs if axis in "ZYX"}

    sizes = {}
    lengths_of_sliders = []
    for axis, step, unit_size in zip(own_axes, steps, unit_sizes, strict=True):
        size = _rounded(step * (unit_size or x_unit_size) / x_unit_size)
        is_a_mere_count = unit_size is None and size == 1
        if axis in "YX" or (axis == "Z" and not is_a_mere_count):
            sizes[axis] = size
        elif unit_size is not None:
            lengths_of_sliders.append(size)
    if "Z" in own_axes and lengths_of_sliders:  # the file mistook which slider is depth
        sizes.setdefault("Z", lengths_of_sliders[0])
    return sizes


def _with_sizes_of(image: Image, description: Description) -> Image:
    stated = dict(description.sizes)
    if "Z" not in description.axes or ASSUMED_Z_STEP in description.notes:
        stated.pop("Z", None)
    calibration = completed(stated, image.axes)
    return replace(image, scale=calibration.scale, unit=description.unit, notes=calibration.notes)


def _with_what_holds(image: Image, layer: Layer, description: Description) -> Image:
    """Add what was known when the layer was made, unless a change since has outdated it."""
    notes = tuple(note for note in description.notes if note != SHEARED)
    if has_typed_size(layer) or not description.has_calibration_of(image):
        notes = without_calibration_notes(notes)
    if "Z" not in image.axes:
        notes = tuple(note for note in notes if note != ASSUMED_Z_STEP)
    notes = tuple(dict.fromkeys(notes + image.notes))
    image = replace(image, notes=notes, channel_names=description.channel_names)

    if image.data.shape == description.shape:  # or frames or channels may have been left out
        image = replace(image, time_step=description.time_step, details=description.details)
    origin = description.origin
    if description.white is not None and origin is not None and origin.has_same_range(layer):
        image = replace(image, white=description.white)
    return image


def _converted(unit: "Unit", to: str) -> float | None:
    if not unit.is_compatible_with(to):
        return None
    return _rounded((1.0 * unit).m_as(to))


def _rounded(number: float) -> float:
    return float(f"{number:.{_SCALE_DIGITS}g}")
