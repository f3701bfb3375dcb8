"""Bring the stored axes of an image into the order that `read` promises."""

from collections.abc import Sequence

from ..core.arrays import AnyArray
from .errors import UnreadableError, unsupported_axis
from .metadata import UNNAMED_AXIS

RGB_SAMPLE_COUNTS = (3, 4)  # without and with alpha
_KNOWN_AXES = (*"TCZYXS", UNNAMED_AXIS)
_LAST_AXES = "YXS"


def drop_single_axes(pixels: AnyArray, axes: Sequence[str]) -> tuple[AnyArray, list[str]]:
    """Drop the axes of length 1, other than Y and X."""
    kept = []
    selection: list[slice | int] = []
    for axis, length in zip(axes, pixels.shape, strict=True):
        if length > 1 or axis in ("Y", "X"):
            kept.append(axis)
            selection.append(slice(None))
        else:
            selection.append(0)
    if len(kept) < len(axes):
        pixels = pixels[tuple(selection)]
    return pixels, kept


def axis_letters(axes: Sequence[str]) -> str:
    """Return a letter for each axis, taking an unnamed one for Z. Refuse any other doubt."""
    for axis in axes:
        if axis not in _KNOWN_AXES:
            raise unsupported_axis(axis)
    stated = "".join(axes)
    letters = stated.replace(UNNAMED_AXIS, "Z")
    has_repeats = len(set(letters)) < len(letters)
    if has_repeats or "Y" not in letters or "X" not in letters:
        raise UnreadableError(
            f"it does not say what its axes ({stated}) mean. Save it as OME-TIFF, "
            "OME-Zarr or an ImageJ hyperstack, or load the array yourself and pass `axes`."
        )
    return letters


def move_plane_last(pixels: AnyArray, axes: str) -> tuple[AnyArray, str]:
    """Put Y, X and S last. The other axes keep their order."""
    leading = [axis for axis in axes if axis not in _LAST_AXES]
    last = [axis for axis in _LAST_AXES if axis in axes]
    order = "".join(leading + last)
    return _transpose(pixels, axes, order), order


def samples_as_channels(pixels: AnyArray, axes: str) -> tuple[AnyArray, str]:
    """Make each sample of the last axis, S, a channel of its own."""
    if "C" not in axes:
        order = axes.replace("YXS", "SYX")
        return _transpose(pixels, axes, order), order.replace("S", "C")

    # The samples of one channel stay next to each other.
    merged_axes = axes.removesuffix("S")
    lengths = dict(zip(axes, pixels.shape, strict=True))
    lengths["C"] *= lengths["S"]
    pixels = _transpose(pixels, axes, merged_axes.replace("C", "CS"))
    return pixels.reshape([lengths[axis] for axis in merged_axes]), merged_axes


def _transpose(pixels: AnyArray, axes: str, order: str) -> AnyArray:
    return pixels.transpose([axes.index(axis) for axis in order])
