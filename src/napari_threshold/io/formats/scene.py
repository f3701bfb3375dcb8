"""The one form into which every format brings its images."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...core.units import MICROMETRE
from ...image.image import ASSUMED_AXES, Image
from .errors import UnreadableError, unsupported_axis

LAZY_BYTES = 2**30
UNNAMED = "?"


class Scene(NamedTuple):
    """One image of an open file. No pixel is read before `load` is called."""

    name: str
    load: Callable[[], Image]


def unique(names: Iterable[str], kind: str) -> tuple[str, ...]:
    """Name the blanks after their `kind` and index, and number the repeats."""
    taken: dict[str, None] = {}
    for index, name in enumerate(names):
        base = name = name.strip() or f"{kind} {index}"
        repeat = 1
        while name in taken:
            repeat += 1
            name = f"{base} ({repeat})"
        taken[name] = None
    return tuple(taken)


def arrange(
    data: Any,
    axes: Sequence[str],
    sizes: Mapping[str, float | None] | None = None,
    channels: Sequence[str] = (),
    *,
    rgb: bool = True,
) -> Image:
    """Bring stored pixels into the form that `read` promises.

    Parameters
    ----------
    data : numpy or dask array
        The pixels as stored.
    axes : sequence of str
        For each dimension, a letter of ``TCZYXS``, `UNNAMED`, or the name of a foreign axis.
    sizes : mapping, optional
        The pixel size in µm along those of Z, Y and X where it is known.
    channels : sequence of str, optional
        The names of the channels, blank where unknown.
    rgb : bool, default True
        Whether the samples along ``S`` are colours. If not, they become channels.
    """
    if data.dtype.kind not in "buif":
        raise UnreadableError(f"its pixels are {data.dtype}. Save them as integers or floats.")
    if 0 in data.shape:
        raise UnreadableError("it holds no pixels. Export it again.")
    keep = [size > 1 or axis in ("Y", "X") for axis, size in zip(axes, data.shape, strict=True)]
    if not all(keep):
        data = data[tuple(slice(None) if kept else 0 for kept in keep)]
    kept_axes = [axis for axis, kept in zip(axes, keep, strict=True) if kept]
    stored = _letters(kept_axes)

    order = "".join(sorted(stored, key="YXS".find))
    data = data.transpose([stored.index(axis) for axis in order])
    if "S" in order and (not rgb or "C" in order or data.shape[-1] not in (3, 4)):
        data, order = _samples_as_channels(data, order)
    data = data.astype(np.uint8 if data.dtype == bool else data.dtype.newbyteorder("="), copy=False)

    steps = [(sizes or {}).get(axis) for axis in order if axis in "ZYX"]
    scale = tuple(step for step in steps if step) if all(steps) else None
    named = "C" in order and any(channels) and len(channels) == data.shape[order.index("C")]
    names = unique(channels, "Channel") if named else ()
    return Image(
        data,
        order,
        scale,
        MICROMETRE if scale else None,
        names,
        notes=(ASSUMED_AXES,) * (UNNAMED in kept_axes),
    )


def _samples_as_channels(data: Any, axes: str) -> tuple[Any, str]:
    """Make each sample of the last axis, ``S``, a channel of its own."""
    if "C" not in axes:
        return np.moveaxis(data, -1, -3), axes[:-3] + "CYX"
    at = axes.index("C")
    data = np.moveaxis(data, -1, at + 1)
    return data.reshape(*data.shape[:at], -1, *data.shape[at + 2 :]), axes[:-1]


def _letters(axes: list[str]) -> str:
    for axis in axes:
        if axis not in (*"TCZYXS", UNNAMED):
            raise unsupported_axis(axis)
    letters = "".join(axes).replace(UNNAMED, "Z")
    if len(set(letters)) < len(letters) or not {"Y", "X"} <= set(letters):
        raise UnreadableError(
            f"it does not say what its axes ({''.join(axes)}) mean. Save it as OME-TIFF, "
            "OME-Zarr or an ImageJ hyperstack, or load the array yourself and pass `axes`."
        )
    return letters
