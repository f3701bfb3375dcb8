"""One image from a file for each channel, and names for channels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from ..core.arrays import AnyArray, Array, is_lazy
from ..core.notes import Note, ThresholdError
from ..image.axes import without
from ..image.image import FileDetails, Image
from ..image.stains import plain_name

_SAME_SIZE = 1e-3  # programs round a pixel size differently
_COLOURED = Note(
    "coloured_channel",
    "A channel's file is a colour picture, and the brightest of its three colours was taken.",
    "Such exports are often stretched for display. To measure intensities, use the raw files.",
)


def joined_channels(images: Sequence[Image], files: Sequence[str]) -> Image:
    """Return one image with the channels ch1, ch2 and so on, or refuse files that do not match."""
    greys = [one_channel(image, file) for image, file in zip(images, files, strict=True)]
    first = greys[0]
    for grey, file in zip(greys, files, strict=True):
        if (grey.axes, grey.data.shape) != (first.axes, first.data.shape):
            raise ThresholdError(
                f"Cannot join {file}, which is {shape_in_words(grey)}, to {files[0]}, which is "
                f"{shape_in_words(first)}. The channels of an image must have one shape."
            )

    calibrated = calibrated_one(greys, files)
    position = int(first.axes.startswith("T"))
    time_steps = [grey.time_step for grey in greys if grey.time_step is not None]
    return replace(
        calibrated,
        data=_stacked([grey.data for grey in greys], position),
        axes=f"{first.axes[:position]}C{first.axes[position:]}",
        channel_names=tuple(f"ch{number}" for number in range(1, len(greys) + 1)),
        notes=tuple(dict.fromkeys(note for grey in greys for note in grey.notes)),
        time_step=next(iter(time_steps), None),
        details=FileDetails(
            channel_aliases=tuple(next(iter(grey.channel_names), "") for grey in greys)
        ),
    )


def one_channel(image: Image, file: str) -> Image:
    """Return a file's image as one channel, or refuse one that has several."""
    if "C" in image.axes:
        count = image.data.shape[image.axes.index("C")]
        raise ThresholdError(
            f"{file} has {count} channels of its own. Give one file for each channel, "
            "or read this one alone."
        )
    if "S" not in image.axes:
        return image
    colours = _colours_first(image)
    notes = image.notes
    if is_lazy(colours) or not (colours == colours[0]).all():
        notes += (_COLOURED,)
    return replace(image, data=colours.max(axis=0), axes=without(image.axes, "S"), notes=notes)


def shape_in_words(image: Image) -> str:
    """Return an image's axes and their lengths."""
    return f"{image.axes} {'×'.join(map(str, image.data.shape))}"


def calibrated_one(images: Sequence[Image], files: Sequence[str]) -> Image:
    """Return the first image that has a pixel size, or else the first; refuse two that differ."""
    stated = [(image, file) for image, file in zip(images, files, strict=True) if image.scale]
    if not stated:
        return images[0]
    first, first_file = stated[0]
    for image, file in stated:
        if not np.allclose(image.scale or (), first.scale or (), rtol=_SAME_SIZE, atol=0):
            raise ThresholdError(
                f"Cannot join {file} to {first_file}: their pixels are {image.scale} and "
                f"{first.scale} {first.unit}. Are they of one field?"
            )
    return first


def _stacked(arrays: list[AnyArray], axis: int) -> AnyArray:
    if any(map(is_lazy, arrays)):
        import dask.array as da

        stacked: AnyArray = da.stack([da.asanyarray(array) for array in arrays], axis)
        return stacked
    if any(map(np.ma.isMaskedArray, arrays)):
        return np.ma.stack(arrays, axis)
    return np.stack(arrays, axis)


def _colours_first(image: Image) -> Array:
    """Return red, green and blue along the first axis. numpy leaves a dask array lazy here."""
    return np.moveaxis(cast(Array, image.data), image.axes.index("S"), 0)[:3]


def with_channel_names(image: Image, names: object) -> Image:
    """Return the image with these names for its channels. RGB becomes three plain channels."""
    checked = _checked_names(names)
    if "S" in image.axes:
        colours = _colours_first(image)
        axes = without(image.axes, "S")
        position = int(axes.startswith("T"))
        data = np.moveaxis(colours, 0, position)
        image = replace(image, data=data, axes=f"{axes[:position]}C{axes[position:]}")
    count = 1
    if "C" in image.axes:
        count = image.data.shape[image.axes.index("C")]
    if len(checked) != count:
        raise ThresholdError(
            f"There are {len(checked)} channel_names for {count} channels. Give one for each."
        )
    return replace(image, channel_names=checked, details=replace(image.details, composite=False))


def _checked_names(names: object) -> tuple[str, ...]:
    if isinstance(names, str):
        names = [names]
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise ThresholdError(f"channel_names should be a list of names, not {names!r:.60}.")
    plain = [plain_name(name) for name in names]
    if not all(plain) or len(set(plain)) < len(plain):
        raise ThresholdError(f"Each of channel_names needs a name of its own: {list(names)}.")
    return tuple(name.strip() for name in names)
