"""Threshold an array in one call."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from .core.arrays import AnyArray, Array, Number, as_array, both, is_lazy, unmask
from .core.blocks import as_frames, map_blocks
from .core.count import histogram_of
from .core.fit import Fit
from .core.histogram import Histogram
from .core.levels import Levels, rebin
from .core.memory import require
from .core.notes import Note, ThresholdError, ThresholdWarning
from .core.split import split
from .methods import trust
from .methods.config import MethodConfig, configure

_LOOKS_RGB = Note(
    "looks_rgb",
    "The array looks like an RGB image, and its colours were thresholded as if they were pixels.",
    "Pass one channel, or use segment, which takes the luminance or a stain.",
)


class _Pixels:
    """An image, its pixels that take part, and what there is to say about them."""

    def __init__(self, image: Any, mask: Any, makes_mask: bool = False) -> None:
        if isinstance(image, Histogram):
            raise ThresholdError("This needs the image itself, not its histogram.")
        self.values, self.valid = unmask(as_array(image))
        shape = self.values.shape
        if makes_mask and not is_lazy(self.values):
            require(self.values.size, "The mask")
        if mask is not None:
            mask, known = unmask(as_array(mask, "mask"))
            if mask.shape != shape:
                raise ThresholdError(
                    f"The mask's shape is {mask.shape}, but the image's is {shape}. "
                    "Pass a mask of the image's shape."
                )
            self.valid = both(self.valid, both(mask, known))
        self.histogram = histogram_of(self.values, self.valid)
        left_out = self.values.size - int(self.histogram.counts.sum())
        why = "NaN or infinite" if self.valid is None else "masked out, NaN or infinite"
        self.notes = trust.excluded(left_out, why)
        if len(shape) == 3 and shape[2] in (3, 4) and min(shape[:2]) > 4:
            self.notes += (_LOOKS_RGB,)

    def split(self, cuts: Sequence[Number], codes: Sequence[int], out: Array | None = None) -> Any:
        if not (is_lazy(self.values) or is_lazy(self.valid)):
            return split(self.values, self.valid, cuts, codes, out)
        return self.map(lambda _, values, valid: split(values, valid, cuts, codes))

    def map(self, function: Any, halo: tuple[int, ...] = (0, 0, 0)) -> AnyArray:
        frames = [as_frames(self.values), as_frames(self.valid)]
        return map_blocks(function, frames, np.uint8, halo).reshape(self.values.shape)


def _choose(method: str, classes: int, options: dict[str, Any]) -> MethodConfig:
    params = {k: v for k, v in options.items() if k not in ("mask", "foreground", "bins")}
    return configure(
        method, params, classes, options.get("foreground", "bright"), options.get("bins")
    )


def _warn(notes: Sequence[Note]) -> None:
    for note in notes:
        if "masked out" not in note.message:  # whoever passes a mask knows that it excludes
            warnings.warn(str(note), ThresholdWarning, stacklevel=3)


def histogram(image: Any, *, mask: Any = None, bins: int | None = None) -> Histogram:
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
    pixels = _Pixels(image, mask)
    found, dtype = pixels.histogram, pixels.values.dtype
    Levels(found)  # refuses an image with no pixel
    _warn(pixels.notes)
    if bins is not None:
        found = rebin(found, bins)
    if found is not pixels.histogram or dtype.kind == "f" or dtype.itemsize > 2:
        return found
    low, high = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    if bins is not None:
        low, high = found.levels[[0, -1]]
    levels = np.arange(low, high + 1)
    counts = np.zeros(len(levels), np.int64)
    counts[found.levels - low] = found.counts
    return Histogram._of(counts, levels, levels)


def fit(x: Any, method: str = "otsu", classes: int = 2, **options: Any) -> Fit:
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
    choice = _choose(method, classes, options)
    if isinstance(x, Histogram):
        if options.get("mask") is not None:
            raise ThresholdError("A histogram cannot be masked. Pass the mask to histogram().")
        return choice.fit(x)
    pixels = _Pixels(x, options.get("mask"))
    return choice.fit(pixels.histogram, pixels.notes)


def threshold(x: Any, method: str = "otsu", **options: Any) -> Number:
    """Return the threshold t that puts ``image > t`` in the upper class.

    The arguments are those of `fit`. Doubts are raised as `ThresholdWarning`.

    Examples
    --------
    >>> threshold([0, 1, 2, 3, 3, 3])
    1
    """
    if options.pop("classes", 2) != 2:
        raise ThresholdError("threshold makes two classes. For more, use thresholds.")
    found = fit(x, method, 2, **options)
    _warn(found.notes)
    return found.thresholds[0]


def thresholds(
    x: Any, method: str = "otsu", classes: int = 3, **options: Any
) -> tuple[Number, ...]:
    """Return ``classes - 1`` thresholds. Class k is ``t[k - 1] < image <= t[k]``.

    The arguments are those of `fit`. Doubts are raised as `ThresholdWarning`.

    Examples
    --------
    >>> thresholds([10, 10, 20, 20, 30, 30])
    (10, 20)
    """
    found = fit(x, method, classes, **options)
    _warn(found.notes)
    return found.thresholds


def binarize(image: Any, method: str = "otsu", *, out: Any = None, **options: Any) -> AnyArray:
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
        As in `fit`.

    Returns
    -------
    array of bool
        False where a pixel is excluded. Lazy if `image` is chunked and there is no `out`.
    """
    if options.pop("classes", 2) != 2:
        raise ThresholdError("binarize makes two classes. For more, use classify.")
    choice = _choose(method, 2, options)
    pixels = _Pixels(image, options.get("mask"), makes_mask=out is None)
    direct = _check_out(out, pixels)
    if choice.method.local:
        surface, notes = choice.surface(pixels.histogram, as_frames(pixels.values).shape[1:])
        mask = (
            pixels.split((), (0,)) if surface is None else pixels.map(surface.select, surface.halo)
        )
        notes, direct = pixels.notes + notes, None
    else:
        found = choice.fit(pixels.histogram, pixels.notes)
        codes = (0, 0) if choice.selects_nothing(found) else (1, 0) if choice.dark else (0, 1)
        mask, notes = pixels.split(found.thresholds, codes, direct), found.notes
    _warn(notes)
    if out is None:
        return mask.view(bool)
    if is_lazy(mask):
        # Threads that wrote parts of one stored chunk would overwrite each other.
        stored = getattr(out, "shards", None) or getattr(out, "chunks", None)
        (mask.rechunk(stored) if stored else mask).store(out, lock=False)
    elif direct is None:
        out[...] = mask
    return out


def _check_out(out: Any, pixels: _Pixels) -> Array | None:
    """Refuse an `out` that does not fit; return it as bytes if kernels can write into it."""
    if out is None:
        return None
    if getattr(out, "shape", None) != pixels.values.shape:
        raise ThresholdError(f"out must be an array of the image's shape, {pixels.values.shape}.")
    if not isinstance(out, np.ndarray):
        return None
    if not out.flags.writeable:
        raise ThresholdError("out is read-only. Pass an array that can be written.")
    inputs = [array for array in (pixels.values, pixels.valid) if isinstance(array, np.ndarray)]
    overlaps = any(np.may_share_memory(out, array) for array in inputs)
    return out.view(np.uint8) if out.itemsize == 1 and not overlaps else None


def classify(image: Any, method: str = "otsu", classes: int = 3, **options: Any) -> AnyArray:
    """Return each pixel's class, from 0 for the darkest to ``classes - 1``.

    The arguments are those of `fit`. Excluded pixels are 0. The result is uint8, and lazy if
    `image` is chunked.

    Examples
    --------
    >>> classify([10, 10, 20, 20, 30, 30])
    array([0, 0, 1, 1, 2, 2], dtype=uint8)
    """
    choice = _choose(method, classes, options)
    pixels = _Pixels(image, options.get("mask"), makes_mask=True)
    found = choice.fit(pixels.histogram, pixels.notes)
    _warn(found.notes)
    return pixels.split(found.thresholds, range(classes))
