"""What an OME-Zarr image states."""

import zarr

from ....core.units import micrometres
from ...errors import UnreadableError
from ...metadata import Metadata, PixelSize
from .attributes import AXIS_LETTERS, Axis, Level, Pyramid, ome_attributes


def image_name(image: zarr.Group) -> str:
    """Return the name of an image, or an empty string."""
    name = _pyramid(image).get("name") or ""
    return str(name).strip("/")


def finest_level(image: zarr.Group) -> Level:
    """Return the level that has the full resolution."""
    return _pyramid(image)["datasets"][0]


def read_metadata(image: zarr.Group) -> Metadata:
    """Return the axes, pixel size and channel names of the finest level."""
    axes = _pyramid(image).get("axes")
    # Before version 0.4, axes were bare names or were left out.
    if not axes or not isinstance(axes[0], dict):
        raise UnreadableError("its OME-Zarr version is not supported. Convert it to 0.4 or 0.5.")
    return Metadata(
        axes=tuple(_letter(axis) for axis in axes),
        pixel_size=_pixel_size(image, axes),
        channel_names=_channel_names(image),
    )


def _pyramid(image: zarr.Group) -> Pyramid:
    return ome_attributes(image)["multiscales"][0]


def _letter(axis: Axis) -> str:
    """Return the letter of an axis, or its quoted name if it has none."""
    for word in (axis["name"].lower(), axis.get("type")):
        if word in AXIS_LETTERS:
            return AXIS_LETTERS[word]
    return repr(axis["name"])


def _pixel_size(image: zarr.Group, axes: list[Axis]) -> PixelSize:
    steps = []
    sizes = {}
    for index, axis in enumerate(axes):
        letter = _letter(axis)
        if letter in ("Z", "Y", "X"):
            step = _step(image, index)
            steps.append(step)
            sizes[letter] = micrometres(step, axis.get("unit"))
    # The format demands a scale, so writers that know none put ones, often with a unit.
    if all(step == 1 for step in steps):
        return PixelSize()
    return PixelSize(z=sizes.get("Z"), y=sizes.get("Y"), x=sizes.get("X"))


def _step(image: zarr.Group, axis_index: int) -> float:
    """Return the size of a pixel along one axis, in the unit of that axis."""
    of_level = finest_level(image).get("coordinateTransformations") or []
    of_all_levels = _pyramid(image).get("coordinateTransformations") or []
    step = 1.0
    for transformation in (*of_level, *of_all_levels):
        if "scale" in transformation:
            step *= transformation["scale"][axis_index]
    return step


def _channel_names(image: zarr.Group) -> tuple[str, ...]:
    display = ome_attributes(image).get("omero")
    if not display:
        return ()
    return tuple(channel.get("label") or "" for channel in display.get("channels", []))
