"""The JSON attributes of an OME-Zarr group, as far as they are read or written here."""

from typing import NotRequired, TypedDict, cast

import zarr

# The name of the image in a store of labels that this package writes.
LABELS_NAME = "labels"


class Axis(TypedDict):
    """One dimension of an image."""

    name: str
    type: NotRequired[str]
    unit: NotRequired[str]


class Transformation(TypedDict):
    """A scale or a translation."""

    type: str
    scale: NotRequired[list[float]]


class Level(TypedDict):
    """One resolution of an image."""

    path: str
    coordinateTransformations: NotRequired[list[Transformation]]


class Pyramid(TypedDict):
    """An image at several resolutions, the finest first."""

    version: NotRequired[str]
    name: NotRequired[str]
    axes: NotRequired[list[Axis]]
    datasets: list[Level]
    coordinateTransformations: NotRequired[list[Transformation]]


class Channel(TypedDict, total=False):
    """How one channel is shown."""

    label: str
    color: str


class Display(TypedDict, total=False):
    """How an image is shown."""

    channels: list[Channel]


class Link(TypedDict):
    """A group below this one."""

    path: str


class Plate(TypedDict):
    """A plate of wells."""

    wells: list[Link]


class Well(TypedDict):
    """A well with its fields of view."""

    images: list[Link]


class OmeAttributes(TypedDict, total=False):
    """What a group states. The keys that it has show what kind of group it is."""

    multiscales: list[Pyramid]
    omero: Display
    plate: Plate
    well: Well
    series: list[str]


def ome_attributes(group: zarr.Group) -> OmeAttributes:
    """Return the attributes of a group. They are unchecked: a malformed one fails when used."""
    attributes = group.attrs.asdict()
    # Version 0.5 moved them under one key.
    return cast(OmeAttributes, attributes.get("ome", attributes))
