"""A zarr array without OME metadata."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

from ...axes import RGB_SAMPLE_COUNTS
from ...metadata import UNNAMED_AXIS, Metadata
from ...scene import StoredImage
from .axes import letter_for_name
from .lazy import ZarrArray, lazy_pixels

# The order of OME-Zarr, from which a bare array of five dimensions most likely comes.
_OME_AXES = tuple("TCZYX")


def load(path: Path, array: ZarrArray) -> StoredImage:
    """Return the array with the axes that it names, or else with those that its shape suggests."""
    axes = _named_axes(array)
    if "Y" not in axes or "X" not in axes:
        axes = _axes_from_shape(array.shape)
    return StoredImage(pixels=lazy_pixels(path, array, axes), metadata=Metadata(axes=axes))


def _named_axes(array: ZarrArray) -> tuple[str, ...]:
    names = getattr(array.metadata, "dimension_names", None)
    if not names:
        # Zarr 2 has no field for them, so xarray keeps them in an attribute.
        names = cast(Sequence[str], array.attrs.get("_ARRAY_DIMENSIONS") or ())
    return tuple(letter_for_name(str(name)) for name in names)


def _axes_from_shape(shape: tuple[int, ...]) -> tuple[str, ...]:
    if len(shape) == len(_OME_AXES):
        return _OME_AXES
    if len(shape) == 3 and shape[-1] in RGB_SAMPLE_COUNTS:
        return ("Y", "X", "S")
    if len(shape) == 1:
        return ("X",)
    leading = (UNNAMED_AXIS,) * (len(shape) - 2)
    return (*leading, "Y", "X")
