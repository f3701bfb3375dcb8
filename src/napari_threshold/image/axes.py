"""Axis letters: guessing and checking them, and putting arrays in their order."""

import numpy as np

from ..core.arrays import AnyArray, as_array, is_lazy, unmask
from ..core.notes import ThresholdError

_RGB_SAMPLES = (3, 4)  # without and with transparency


def guess_axes(shape: tuple[int, ...]) -> str:
    """Return the axes that an array of this shape is taken to have."""
    if len(shape) == 2:
        return "YX"
    if len(shape) == 3 and shape[-1] in _RGB_SAMPLES:
        return "YXS"
    if len(shape) == 3:
        return "ZYX"
    raise ThresholdError(
        f"The image's shape is {shape}. Say what its axes are, with letters of TCZYX: "
        "for example axes='TZYX'."
    )


def checked_axes(given: object, shape: tuple[int, ...]) -> str:
    """Return `given` in capitals, or refuse it if it cannot describe this shape."""
    axes = str(given).upper()
    letters = set(axes)
    if len(letters) < len(axes) or not {"Y", "X"} <= letters <= set("TCZYXS"):
        raise ThresholdError(f"axes is {given!r}. Use Y, X and any of T, C, Z and S, each once.")
    if len(axes) != len(shape):
        raise ThresholdError(
            f"axes is {given!r}, but the shape is {shape}. Give a letter for each."
        )
    if "S" in axes and ("C" in axes or shape[axes.index("S")] not in _RGB_SAMPLES):
        raise ThresholdError("S is for 3 or 4 RGB samples, and cannot go with C. Use C instead.")
    return axes


def without(axes: str, letters: str) -> str:
    """Return `axes` less these `letters`."""
    return "".join(axis for axis in axes if axis not in letters)


def arranged(array: AnyArray, axes: str, order: str) -> AnyArray:
    """Return a view of `array`, whose axes are `axes`, with the axes `order`.

    An axis that it lacks gets the length 1. Of an axis that `order` lacks, the first is taken.
    """
    wanted: list[slice | int] = []
    for axis in axes:
        if axis in order:
            wanted.append(slice(None))
        else:
            wanted.append(0)
    array = array[tuple(wanted)]

    kept = [axis for axis in axes if axis in order]
    array = array.transpose([kept.index(axis) for axis in order if axis in kept])

    widened: list[slice | None] = []
    for axis in order:
        if axis in kept:
            widened.append(slice(None))
        else:
            widened.append(np.newaxis)
    return array[tuple(widened)]


def aligned_labels(labels: object, name: str, axes: str, shape: tuple[int, ...]) -> AnyArray:
    """Return a bool or label image over TZYX. One frame or one plane of it serves for all.

    Parameters
    ----------
    labels : array_like
        In the image's own axes.
    name : str
        What to call it in an error.
    axes : str
        The image's own axes, less its channels.
    shape : tuple of int
        The image's TZYX shape.
    """
    array, known = unmask(as_array(labels, name))
    if known is not None:  # what is masked is background
        array = np.where(known, array, array.dtype.type(0))
    array = _whole_numbers(array, name)
    lengths = dict(zip("TZYX", shape, strict=True))
    for own_axes in (axes, without(axes, "T"), without(axes, "TZ")):
        if array.shape == tuple(lengths[axis] for axis in own_axes):
            return np.broadcast_to(arranged(array, own_axes, "TZYX"), shape)
    expected = tuple(lengths[axis] for axis in axes)
    raise ThresholdError(
        f"The shape of the {name} is {array.shape}, but the image's, less its channels, "
        f"is {expected}."
    )


def _whole_numbers(array: AnyArray, name: str) -> AnyArray:
    refusal = ThresholdError(f"The {name} must be bool, or whole numbers that are not negative.")
    if is_lazy(array):  # looking at its values would read all of it
        if array.dtype.kind == "f":
            raise refusal
        return array
    if array.dtype.kind == "f":
        if not (np.isfinite(array).all() and (array == np.floor(array)).all()):
            raise refusal
        array = array.astype(np.int64)
    if array.min() < 0:
        raise refusal
    return array
