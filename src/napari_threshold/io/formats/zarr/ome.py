"""What an OME-Zarr image states."""

import re

import zarr

from ....image.image import FileDetails
from ...errors import UnreadableError
from ...metadata import Metadata
from .attributes import LABELS_NAME, Channel, Level, Pyramid, ome_attributes
from .axes import ome_letters
from .calibration import Step, with_pixel_size, with_time_step, without_default_units
from .lazy import ZarrArray

_COLOUR = re.compile(r"#?([0-9a-f]{6})")


def image_name(image: zarr.Group) -> str:
    """Return the name of an image, or an empty string."""
    name = _pyramid(image).get("name") or ""
    return str(name).strip("/")


def finest_level(image: zarr.Group) -> Level:
    """Return the level that has the full resolution."""
    axes = _pyramid(image).get("axes")
    # Before version 0.4, axes were bare names or were left out.
    if not axes or not isinstance(axes[0], dict):
        raise UnreadableError("its OME-Zarr version is not supported. Convert it to 0.4 or 0.5.")
    return _pyramid(image)["datasets"][0]


def read_metadata(image: zarr.Group, array: ZarrArray) -> Metadata:
    """Return what is stated of `array`, the finest level of `image`."""
    axes = _pyramid(image)["axes"]
    if len(axes) != array.ndim:
        raise ValueError(f"it names {len(axes)} axes and has {array.ndim}")
    letters = ome_letters(axes)
    lengths = dict(zip(letters, array.shape, strict=True))
    steps = {letter: _step(image, index) for index, letter in enumerate(letters)}

    channels = _channels(image)
    if len(channels) != lengths.get("C", 1):
        channels = []
    metadata = Metadata(
        axes=letters,
        channel_names=tuple(_name(channel) for channel in channels),
        details=FileDetails(
            channel_colours=tuple(_colour(channel) for channel in channels),
            labels=array.dtype.kind in "bui" and _holds_labels(image),
        ),
    )
    # Our own labels have a unit only where the step is known.
    is_ours = metadata.details.labels and _pyramid(image).get("name") == LABELS_NAME
    if not is_ours:
        steps = without_default_units(steps)
    metadata = with_pixel_size(metadata, steps)
    if lengths.get("T", 1) > 1:
        metadata = with_time_step(metadata, steps)
    return metadata


def _pyramid(image: zarr.Group) -> Pyramid:
    return ome_attributes(image)["multiscales"][0]


def _step(image: zarr.Group, axis_index: int) -> Step:
    pyramid = _pyramid(image)
    of_level = finest_level(image).get("coordinateTransformations") or []
    of_all_levels = pyramid.get("coordinateTransformations") or []
    size = 1.0
    for transformation in (*of_level, *of_all_levels):
        if "scale" in transformation:
            size *= transformation["scale"][axis_index]
    return Step(size=size, unit=str(pyramid["axes"][axis_index].get("unit") or ""))


def _holds_labels(image: zarr.Group) -> bool:
    attributes = ome_attributes(image)
    if "image-label" in attributes:
        return True
    # The label stores of this package's first release have only their name to show it.
    return set(attributes) == {"multiscales"} and _pyramid(image).get("name") == LABELS_NAME


def _channels(image: zarr.Group) -> list[Channel]:
    display = ome_attributes(image).get("omero")
    if not display:
        return []
    return display.get("channels") or []


def _name(channel: Channel) -> str:
    return str(channel.get("label") or "")  # a wavelength may be given as a number


def _colour(channel: Channel) -> str:
    match = _COLOUR.fullmatch(str(channel.get("color")).lower())
    if match is None:
        return ""
    return f"#{match[1]}"
