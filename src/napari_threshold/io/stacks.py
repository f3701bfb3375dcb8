"""One image from a file for each channel, plane or time point."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy
from ..core.notes import ThresholdError
from ..core.progress import report
from ..image.axes import arranged
from ..image.calibration import completed, stated_sizes
from ..image.image import FileDetails, Image
from ..image.names import unique_names
from .channel_files import calibrated_one, one_channel, shape_in_words
from .scene import fits_in_memory

_ORDER = "TCZYXS"
_AXIS_WORDS = {"T": "time points", "Z": "planes"}


class Part(NamedTuple):
    """A file of a stack. `read` can be pickled, so that another machine may call it."""

    name: str
    read: Callable[[], Image]


def stacked_image(
    parts: Sequence[Part], lengths: Mapping[str, int], channel_names: Sequence[str]
) -> Image:
    """Stack some files, or refuse one that does not fit. Only one is held beside the stack.

    Parameters
    ----------
    parts : list of Part
        One for each place, with the last axis changing fastest.
    lengths : mapping
        How many files lie along each new axis, of T, C and Z in that order. Any may be 1.
    channel_names : list of str
        Those along a new C.
    """
    new_axes = "".join(axis for axis, length in lengths.items() if length > 1)
    splits_channels = "C" in new_axes
    pixels = _Pixels(len(parts))
    headers: list[Image] = []
    for part in parts:
        report(0, 1)  # the chance to cancel
        image = _read(part, splits_channels)
        _check_has_room(image, part, new_axes)
        pixels.add(image.data, part, splits_channels)
        headers.append(_without_pixels(image))
    _check_alike(headers, parts)
    _check_types(headers, parts, lengths)

    first = calibrated_one(headers, [part.name for part in parts])
    axes = new_axes + first.axes
    data = pixels.stacked([lengths[axis] for axis in new_axes])
    ordered = "".join(axis for axis in _ORDER if axis in axes)
    calibration = completed(stated_sizes(first), ordered)
    notes = [note for header in headers for note in header.notes]
    time_steps = [header.time_step for header in headers if header.time_step is not None]
    image = replace(
        first,
        data=arranged(data, axes, ordered),
        axes=ordered,
        scale=calibration.scale,
        notes=tuple(dict.fromkeys([*notes, *calibration.notes])),
        time_step=next(iter(time_steps), None),
    )
    if "C" not in lengths or "C" in first.axes or "S" in first.axes:
        return image
    return _with_channels(image, channel_names, headers[:: lengths.get("Z", 1)])


def _read(part: Part, splits_channels: bool) -> Image:
    image = part.read()
    if splits_channels:
        return one_channel(image, part.name)
    return image


def _read_pixels(part: Part, splits_channels: bool) -> Array:
    pixels: Array = np.asanyarray(_read(part, splits_channels).data)
    return pixels


def _without_pixels(image: Image) -> Image:
    """Return an image of the same shape and type that takes no memory."""
    return replace(image, data=np.broadcast_to(np.zeros((), image.data.dtype), image.data.shape))


class _Pixels:
    """The pixels of `count` files: in one array, or in chunks if a file of them all would be."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._added = 0
        self._whole: Array | None = None
        self._chunks: list[AnyArray] = []

    def add(self, pixels: AnyArray, part: Part, splits_channels: bool) -> None:
        """Take those of the next file."""
        if self._added == 0 and not is_lazy(pixels) and fits_in_memory(pixels.nbytes * self._count):
            self._whole = np.empty((self._count, *pixels.shape), pixels.dtype)
        if self._whole is None:
            self._chunks.append(_chunked(pixels, part, splits_channels))
        elif pixels.shape == self._whole.shape[1:]:  # or else the stack is about to be refused
            pixels = np.asanyarray(pixels)
            whole = self._whole.astype(np.result_type(self._whole, pixels), copy=False)
            if np.ma.isMaskedArray(pixels):
                whole = np.ma.asarray(whole)
            whole[self._added] = pixels
            self._whole = whole
        self._added += 1

    def stacked(self, lengths: list[int]) -> AnyArray:
        """Return them all, along new axes of these lengths."""
        if self._whole is not None:
            return self._whole.reshape(*lengths, *self._whole.shape[1:])
        import dask.array as da

        arrays = self._chunks
        for length in reversed(lengths):
            starts = range(0, len(arrays), length)
            arrays = [da.stack(arrays[start : start + length]) for start in starts]
        return arrays[0]


def _chunked(pixels: AnyArray, part: Part, splits_channels: bool) -> AnyArray:
    """Return an array that reads the file again when it is needed."""
    if is_lazy(pixels):
        return pixels
    import dask.array as da
    from dask.delayed import delayed

    later = delayed(partial(_read_pixels, part, splits_channels), pure=False)()
    chunk: AnyArray = da.from_delayed(later, pixels.shape, pixels.dtype)
    return chunk


def _check_has_room(image: Image, part: Part, new_axes: str) -> None:
    for axis, words in _AXIS_WORDS.items():
        if axis in new_axes and axis in image.axes:
            raise ThresholdError(
                f"{part.name} has {words} of its own, so it cannot be stacked as one of them. "
                "Make that part of its name a column."
            )


def _check_alike(headers: Sequence[Image], parts: Sequence[Part]) -> None:
    """Refuse the file whose shape is unlike most."""
    shapes = [shape_in_words(header) for header in headers]
    ((usual, _),) = Counter(shapes).most_common(1)
    for shape, part in zip(shapes, parts, strict=True):
        if shape != usual:
            raise ThresholdError(
                f"{part.name} is {shape}, but {parts[shapes.index(usual)].name} is {usual}. "
                "The files of an image must have one size."
            )
    if "C" not in headers[0].axes:
        return
    for header, part in zip(headers, parts, strict=True):
        if header.channel_names != headers[0].channel_names:
            raise ThresholdError(
                f"{part.name} has other channels than {parts[0].name}, or has them in another "
                "order. The files of an image must agree."
            )


def _check_types(
    headers: Sequence[Image], parts: Sequence[Part], lengths: Mapping[str, int]
) -> None:
    """Refuse a channel whose files have values on different scales."""
    first_of: dict[int, int] = {}
    for index, header in enumerate(headers):
        channel = index // lengths.get("Z", 1) % lengths.get("C", 1)
        first = first_of.setdefault(channel, index)
        if header.data.dtype != headers[first].data.dtype:
            raise ThresholdError(
                f"The pixels of {parts[index].name} are {header.data.dtype}, but those of "
                f"{parts[first].name} are {headers[first].data.dtype}. Export them alike."
            )


def _with_channels(image: Image, names: Sequence[str], headers: Sequence[Image]) -> Image:
    """Name the channels. A recipe may still ask for one by the name that its file states."""
    aliases = [next(iter(header.channel_names), "") for header in headers[: len(names)]]
    return replace(
        image,
        channel_names=unique_names(names, "Channel"),
        details=FileDetails(channel_aliases=tuple(aliases)),
    )
