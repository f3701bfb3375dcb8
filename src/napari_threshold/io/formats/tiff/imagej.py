"""What ImageJ states in its own header."""

from collections.abc import Mapping
from dataclasses import replace

from tifffile import TiffPage

from ....core.units import micrometres
from ...metadata import Metadata, PixelSize
from .tags import resolution_unit, size_from_resolution


def add_metadata(layout: Metadata, page: TiffPage, header: Mapping[str, object]) -> Metadata:
    """Return `layout` with the pixel size and channel names that ImageJ's `header` states."""
    return replace(
        layout,
        pixel_size=_pixel_size(page, header),
        channel_names=_channel_names(header),
    )


def _pixel_size(page: TiffPage, header: Mapping[str, object]) -> PixelSize:
    # ImageJ keeps Y and X in the resolution tags, and their unit in its header.
    x_unit = str(header.get("unit") or resolution_unit(page))
    y_unit = str(header.get("yunit", x_unit))
    z_unit = str(header.get("zunit", x_unit))
    # A stack that was taken downwards has a negative spacing.
    z_step = str(header.get("spacing", "")).lstrip("-")
    return PixelSize(
        z=micrometres(z_step, z_unit),
        y=size_from_resolution(page, "YResolution", y_unit),
        x=size_from_resolution(page, "XResolution", x_unit),
    )


def _channel_names(header: Mapping[str, object]) -> tuple[str, ...]:
    # ImageJ labels planes, so there is a label for each channel only if there is no other axis.
    labels = header.get("Labels")
    if not isinstance(labels, list):
        return ()
    # The lines after the first hold the plane's own metadata.
    return tuple(label.split("\n")[0] for label in labels)
