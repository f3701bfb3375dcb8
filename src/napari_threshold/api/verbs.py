"""Threshold an array in one call."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import AnyArray, Array, Number, is_lazy
from ..core.fit import Fit
from ..core.histogram import Histogram, histogram_from_bins
from ..core.levels import Levels, rebin
from ..core.memory import require
from ..core.notes import Note, ThresholdError, ThresholdWarning
from ..engine.groups import Group
from ..engine.structure import Structure
from ..methods.config import MethodConfig, configure
from .plain_array import PlainArray

_SHARED_OPTIONS = ("mask", "foreground", "bins")  # all others are the method's own parameters


def histogram(
    image: ArrayLike, *, mask: ArrayLike | None = None, bins: int | None = None
) -> Histogram:
    """Count the pixels of an image.

    Parameters
    ----------
    image : array_like
        Any shape and real type, in memory or chunked. NaN and infinite pixels are left out.
    mask : array_like, optional
        Only pixels where it is non-zero are counted.
    bins : int, optional
        The number of equal bins. By default 8- and 16-bit data has a bin for every level of its
        type, and other data has fine bins, of which the occupied ones are listed.

    Returns
    -------
    Histogram
    """
    array = PlainArray.of(image, mask)
    counted = array.histogram()
    Levels(counted)  # refuses an image with no pixel
    _warn(array.warnings(counted))
    if bins is not None:
        rebinned = rebin(counted, bins)
        if rebinned is not counted:
            return rebinned

    dtype = array.values.dtype
    if dtype.kind == "f" or dtype.itemsize > 2:
        return counted
    if bins is not None:  # the image spans fewer levels
        return _with_empty_levels(counted, counted.levels[0], counted.levels[-1])
    if dtype.kind == "b":
        return _with_empty_levels(counted, 0, 1)
    return _with_empty_levels(counted, np.iinfo(dtype).min, np.iinfo(dtype).max)


def _with_empty_levels(counted: Histogram, lowest: int, highest: int) -> Histogram:
    levels = np.arange(lowest, highest + 1)
    counts = np.zeros(len(levels), np.int64)
    counts[counted.levels - lowest] = counted.counts
    return histogram_from_bins(counts, levels, levels)


def fit(x: ArrayLike | Histogram, method: str = "otsu", classes: int = 2, **options: Any) -> Fit:
    """Find thresholds, with the statistics of their classes. Doubts are notes, not warnings.

    Parameters
    ----------
    x : array_like or Histogram
        The image, or its histogram.
    method : str
        Any global method; ``napari-threshold methods`` lists them.
    classes : int
        From 2 to 8.
    **options
        ``mask`` and ``bins`` as in `histogram`; ``foreground``, "bright" or "dark"; and the
        method's own parameters.

    Returns
    -------
    Fit
    """
    config = _configure(method, classes, options)
    if isinstance(x, Histogram):
        _refuse_mask(options)
        return config.fit(x)
    array = PlainArray.of(x, options.get("mask"))
    counted = array.histogram()
    return config.fit(counted, array.notes(counted))


def threshold(x: ArrayLike | Histogram, method: str = "otsu", **options: Any) -> Number:
    """Return the threshold t that puts ``image > t`` in the upper class.

    The arguments are those of `fit`. Doubts are raised as `ThresholdWarning`.

    Examples
    --------
    >>> threshold([0, 1, 2, 3, 3, 3])
    1
    """
    if options.pop("classes", 2) != 2:
        raise ThresholdError("threshold makes two classes. For more, use thresholds.")
    (found,), doubts = _solve(x, _configure(method, 2, options), options)
    _warn(doubts)
    return found


def thresholds(
    x: ArrayLike | Histogram, method: str = "otsu", classes: int = 3, **options: Any
) -> tuple[Number, ...]:
    """Return ``classes - 1`` thresholds. Class k is ``t[k - 1] < image <= t[k]``.

    The arguments are those of `fit`. Doubts are raised as `ThresholdWarning`.

    Examples
    --------
    >>> thresholds([10, 10, 20, 20, 30, 30])
    (10, 20)
    """
    found, doubts = _solve(x, _configure(method, classes, options), options)
    _warn(doubts)
    return found


def binarize(image: ArrayLike, method: str = "otsu", *, out: Any = None, **options: Any) -> Any:
    """Return the foreground of an image, by a global or a local method.

    Parameters
    ----------
    image : array_like
        Any shape and real type. A local method's window spans the last three axes.
    method : str
        Any method; ``napari-threshold methods`` lists them.
    out : array, optional
        An array of the image's shape to fill, in memory or in a zarr store.
    **options
        - ``foreground``: "bright", the default, or "dark";
        - ``mask``: an array of the image's shape, whose zeros take no part and stay False;
        - ``bins``: count in so many equal bins instead of at the image's own depth;
        - the method's own parameters, such as ``radius`` and ``k`` for "sauvola", or ``values``
          for "manual". ``napari-threshold methods`` lists them with their defaults.

    Returns
    -------
    array of bool
        False where a pixel is excluded. Lazy if `image` is chunked and there is no `out`.
    """
    if options.pop("classes", 2) != 2:
        raise ThresholdError("binarize makes two classes. For more, use classify.")
    config = _configure(method, 2, options)
    array = PlainArray.of(image, options.get("mask"))
    target = None
    if out is None:
        _require_room_for_mask(array)
    else:
        target = array.as_target(out)
    structure = array.structure(config)
    _warn(_doubts(array, structure))

    if out is None:
        return structure.mask.reshape(array.values.shape)
    if target is not None:
        _write_mask(structure, target.reshape(structure.image.shape))
    else:
        store_mask(structure.mask.reshape(array.values.shape), out)
    return out


def _write_mask(structure: Structure, frames: Array) -> None:
    """Write straight into the caller's array, which may be a file larger than memory."""
    classifier = structure.classifier(structure.mask_codes)
    for pixels, frame in zip(structure.channel.frames(), frames, strict=True):
        classifier(pixels, out=frame)


def store_mask(mask: AnyArray, out: Any) -> None:
    """Write a mask into an array of its shape, in memory or in a zarr store."""
    if not is_lazy(mask):
        out[...] = mask
        return
    # Threads that wrote parts of one stored chunk would overwrite each other.
    stored_chunks = getattr(out, "shards", None) or getattr(out, "chunks", None)
    if stored_chunks:
        mask = mask.rechunk(stored_chunks)
    mask.store(out, lock=False)


def classify(image: ArrayLike, method: str = "otsu", classes: int = 3, **options: Any) -> AnyArray:
    """Return each pixel's class, from 0 for the darkest to ``classes - 1``.

    The arguments are those of `fit`. Excluded pixels are 0. The result is uint8, and lazy if
    `image` is chunked.

    Examples
    --------
    >>> classify([10, 10, 20, 20, 30, 30])
    array([0, 0, 1, 1, 2, 2], dtype=uint8)
    """
    config = _configure(method, classes, options)
    if config.local:
        raise ThresholdError(
            f"{config.name} is a local method: it makes a mask, not classes. "
            "Use binarize or segment, or choose a global method."
        )
    array = PlainArray.of(image, options.get("mask"))
    _require_room_for_mask(array)
    structure = array.structure(config)
    _warn(_doubts(array, structure))
    return structure.classes.reshape(array.values.shape)


def _configure(method: str, classes: int, options: dict[str, Any]) -> MethodConfig:
    params = {name: value for name, value in options.items() if name not in _SHARED_OPTIONS}
    foreground = options.get("foreground", "bright")
    return configure(method, params, classes, foreground, options.get("bins"))


def _solve(
    x: ArrayLike | Histogram, config: MethodConfig, options: dict[str, Any]
) -> tuple[tuple[Number, ...], tuple[Note, ...]]:
    """Return the thresholds, and the notes that are worth a warning."""
    if isinstance(x, Histogram):
        _refuse_mask(options)
        solution = config.solve(x)
        return solution.thresholds, solution.notes
    array = PlainArray.of(x, options.get("mask"))
    counted = array.histogram()
    solution = config.solve(counted)
    return solution.thresholds, array.warnings(counted) + solution.notes


def _refuse_mask(options: dict[str, Any]) -> None:
    if options.get("mask") is not None:
        raise ThresholdError("A histogram cannot be masked. Pass the mask to histogram().")


def _require_room_for_mask(array: PlainArray) -> None:
    if not array.lazy:
        require(array.values.size, "The mask")


def _doubts(array: PlainArray, structure: Structure) -> tuple[Note, ...]:
    everything = Group()
    return array.warnings(structure.histograms[everything]) + structure.decisions[everything].notes


def _warn(notes: Iterable[Note]) -> None:
    for note in notes:
        warnings.warn(str(note), ThresholdWarning, stacklevel=3)
