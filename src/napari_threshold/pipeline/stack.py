"""Any image in the one order, TCZYX, that the pipeline works in."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.arrays import AnyArray, as_array, is_lazy, unmask
from ..core.blocks import compute
from ..core.notes import Note, ThresholdError
from ..core.units import PIXELS, micrometres, spelled
from ..image.image import ASSUMED_AXES, Image

Box = tuple[slice, ...]  # over TZYX
COLOURS = ("red", "green", "blue")
_ASSUMED = Note(
    "assumed_axes",
    "An unnamed axis was taken for depth, so objects join across it.",
    "If it is time or channels, say so: axes TYX or CYX.",
)


@dataclass(frozen=True, eq=False)
class Stack:
    """An image as TCZYX, with the way back to its own shape."""

    data: AnyArray
    valid: AnyArray | None  # from a masked array
    regions: AnyArray | None  # TZYX
    axes: str  # the image's own, less its channel axis
    rgb: bool
    channels: tuple[str, ...]
    scale: tuple[float, ...]  # ZYX
    unit: str
    notes: tuple[Note, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        """The TZYX shape."""
        return (self.data.shape[0], *self.data.shape[2:])

    @property
    def ndim(self) -> int:
        """The number of dimensions that objects have."""
        return 3 if self.shape[1] > 1 else 2

    @property
    def lazy(self) -> bool:
        """Whether the pixels are read chunk by chunk."""
        return is_lazy(self.data) or is_lazy(self.regions)

    def restore(self, array: AnyArray) -> AnyArray:
        """Return a TZYX array in the image's own axes."""
        kept = [axis for axis in "TZYX" if axis in self.axes]
        array = array[tuple(slice(None) if axis in kept else 0 for axis in "TZYX")]
        return array.transpose([kept.index(axis) for axis in self.axes])

    def align(self, labels: Any, name: str) -> AnyArray:
        """Return a bool or label image, given in the image's own axes, over TZYX."""
        shape = tuple(self.shape["TZYX".index(axis)] for axis in self.axes)
        return aligned(labels, name, self.axes, shape)

    def crop(self, box: Box) -> "Stack":
        """Return a part of the image, in memory."""
        every_channel = (box[0], slice(None), *box[1:])
        return replace(
            self,
            data=compute(self.data[every_channel]),
            valid=None if self.valid is None else compute(self.valid[every_channel]),
            regions=None if self.regions is None else compute(self.regions[box]),
        )

    def pixel(self, unit: str) -> tuple[float, ...]:
        """Return the ZYX size of a pixel in a recipe's `unit`; "px" is a pixel's width."""
        if unit == PIXELS:
            return tuple(step / self.scale[-1] for step in self.scale)
        ours, theirs = micrometres(1, self.unit), micrometres(1, unit)
        if ours is None or theirs is None:
            raise ThresholdError(
                f"The recipe's sizes are in {unit}, but the image is not calibrated. "
                "Give its pixel size and unit, or set the recipe's unit to px."
            )
        return tuple(step * ours / theirs for step in self.scale)

    def voxel(self, unit: str) -> float:
        """Return a pixel's area or volume in a recipe's `unit`; in "px" it counts as one."""
        return 1 if unit == PIXELS else math.prod(self.pixel(unit)[-self.ndim :])

    def reach(self, length: float, unit: str, planar: bool = False) -> tuple[float, ...]:
        """Return a length in pixels along Z, Y and X; none along Z if `planar`."""
        sizes = (1 if planar else self.shape[1], *self.shape[2:])
        return tuple(
            min(length / step, n) if n > 1 else 0
            for step, n in zip(self.pixel(unit), sizes, strict=True)
        )


def stack_of(
    image: Any,
    axes: str | None = None,
    scale: Any = None,
    unit: str | None = None,
    regions: Any = None,
) -> Stack:
    """Check an image with its description. Arguments override what an `Image` says."""
    names: tuple[str, ...] = ()
    untold = axes is None and (not isinstance(image, Image) or ASSUMED_AXES in image.notes)
    if isinstance(image, Image):
        axes, unit, names = axes or image.axes, unit or image.unit, tuple(image.channel_names)
        scale = _carried_scale(image, str(axes).upper()) if scale is None else scale
        unit = None if scale is None and unit == image.unit else unit
    data, valid = unmask(as_array(image))
    axes = _checked_axes(guess_axes(data.shape) if axes is None else axes, data.shape)
    notes = (_ASSUMED,) if untold and "Z" in axes else ()
    own = axes.replace("C", "").replace("S", "")
    shape = tuple(n for axis, n in zip(axes, data.shape, strict=True) if axis in own)
    rgb, order = "S" in axes, axes.replace("S", "C")
    data, valid = _arrange(data, order, "TCZYX"), _arrange(valid, order, "TCZYX")
    if rgb:
        data, valid, names = data[:, :3], None if valid is None else valid[:, :3], COLOURS
    if len(names) != data.shape[1]:
        names = ()
    if unit is not None and scale is None and spelled(unit) != PIXELS:
        raise ThresholdError(f"The unit is {unit}, but there is no scale. Give the pixel size too.")
    steps = _checked_scale(scale, own)
    if unit is None and set(steps) != {1}:
        unit = "a.u."  # a scale in no stated unit gives neither pixels nor microns
    zones = None if regions is None else aligned(regions, "regions", own, shape)
    return Stack(data, valid, zones, own, rgb, names, steps, spelled(unit), notes)


def _carried_scale(image: Image, axes: str) -> tuple[float, ...] | None:
    """Return the image's scale for axes that may replace its own; None if one is unknown."""
    if image.scale is None or axes == image.axes:
        return image.scale
    known = dict(zip((a for a in image.axes if a in "ZYX"), image.scale, strict=False))
    wanted = [axis for axis in axes if axis in "ZYX"]
    return tuple(known[axis] for axis in wanted) if known.keys() >= set(wanted) else None


def guess_axes(shape: tuple[int, ...]) -> str:
    """Return the axes that an array of this shape is taken to have."""
    if len(shape) == 3:
        return "YXS" if shape[2] in (3, 4) else "ZYX"
    if len(shape) != 2:
        raise ThresholdError(
            f"The image's shape is {shape}. Say what its axes are, with letters of TCZYX: "
            "for example axes='TZYX'."
        )
    return "YX"


def _checked_axes(given: object, shape: tuple[int, ...]) -> str:
    axes = str(given).upper()
    if len(set(axes)) < len(axes) or not {"Y", "X"} <= set(axes) <= set("TCZYXS"):
        raise ThresholdError(f"axes is {given!r}. Use Y, X and any of T, C, Z and S, each once.")
    if len(axes) != len(shape):
        raise ThresholdError(
            f"axes is {given!r}, but the shape is {shape}. Give a letter for each."
        )
    if "S" in axes and ("C" in axes or shape[axes.index("S")] not in (3, 4)):
        raise ThresholdError("S is for 3 or 4 RGB samples, and cannot go with C. Use C instead.")
    return axes


def _arrange(array: AnyArray | None, axes: str, order: str) -> AnyArray:
    if array is None:
        return None
    array = array.transpose([axes.index(axis) for axis in order if axis in axes])
    return array[tuple(slice(None) if axis in axes else None for axis in order)]


def _checked_scale(scale: Any, axes: str) -> tuple[float, ...]:
    spatial = axes.replace("T", "")
    try:
        steps = np.asarray(1 if scale is None else scale, float)
    except (TypeError, ValueError):
        steps = np.array(np.nan)
    if steps.shape not in ((), (len(spatial),)) or not (np.isfinite(steps) & (steps > 0)).all():
        raise ThresholdError(f"scale is {scale!r}. Give a positive number for each of {spatial}.")
    sizes = dict(zip(spatial, np.broadcast_to(steps, len(spatial)).tolist(), strict=True))
    return sizes.get("Z", sizes["X"]), sizes["Y"], sizes["X"]


def aligned(labels: Any, name: str, axes: str, shape: tuple[int, ...]) -> AnyArray:
    """Return a bool or label image over TZYX. One frame or one plane of it serves for all."""
    array, sizes = as_array(labels, name), dict(zip(axes, shape, strict=True))
    if not is_lazy(array) and array.dtype.kind == "f" and (array == np.floor(array)).all():
        array = array.astype(np.int64)
    if array.dtype.kind == "f" or (not is_lazy(array) and array.min() < 0):
        raise ThresholdError(f"The {name} must be bool, or whole numbers that are not negative.")
    for own in axes, axes.replace("T", ""), axes.replace("T", "").replace("Z", ""):
        if array.shape == tuple(sizes[axis] for axis in own):
            whole = tuple(sizes.get(axis, 1) for axis in "TZYX")
            return np.broadcast_to(_arrange(array, own, "TZYX"), whole)
    raise ThresholdError(
        f"The shape of the {name} is {array.shape}, but the image's, less its channels, is {shape}."
    )
