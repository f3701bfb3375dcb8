"""Read an image set as if it were one file."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from math import prod
from pathlib import Path
from typing import Protocol

from ...core.notes import ThresholdError
from ...image.image import Image
from ...io.read import open_file
from ...io.scene import PlatePlace
from ...io.stacks import Part, stacked_image
from .image_set import ImageSet, channel_name
from .stacking_order import natural_key


class OpenSet(Protocol):
    """An image set whose scenes can be read one after another."""

    scene_names: tuple[str, ...]
    places: tuple[PlatePlace | None, ...]

    def read(self, scene: int) -> Image:
        """Read a scene. One that is refused does not spoil the others."""


@contextmanager
def open_set(image_set: ImageSet) -> Iterator[OpenSet]:
    """Open a set as `open_file` does a file, or refuse one that has a problem."""
    if image_set.problem is not None:
        raise ThresholdError(image_set.problem)
    if image_set.is_stacked:
        yield _OpenStack(image_set)
        return
    with open_file(image_set.path) as file:
        yield file


def read_set(image_set: ImageSet, scene: int = 0) -> Image:
    """Read one scene of a set, with its files stacked along T, C and Z."""
    with open_set(image_set) as opened:
        return opened.read(scene)


class _OpenStack:
    """It keeps no file open, since a long series has more of them than a program may hold."""

    def __init__(self, image_set: ImageSet) -> None:
        self._paths = image_set.paths
        self._names = _names_along_axes(image_set)
        with open_file(image_set.path) as first:
            self.scene_names = first.scene_names
            self.places = first.places

    def read(self, scene: int) -> Image:
        """Read a scene of each file, and stack them."""
        parts = []
        for path in self._paths:
            parts.append(Part(str(path), partial(_read_member, path, scene, len(self.scene_names))))
        lengths = {axis: len(names) for axis, names in self._names.items()}
        channels = [channel_name(name) for name in self._names.get("C", [])]
        image = stacked_image(parts, lengths, channels)
        return replace(image, scene=self.scene_names[scene], scenes=self.scene_names)


def _read_member(path: Path, scene: int, scene_count: int) -> Image:
    with open_file(path) as file:
        if len(file.scene_names) != scene_count:
            raise ThresholdError(
                f"{path} has {len(file.scene_names)} scenes, but the first file of its image has "
                f"{scene_count}."
            )
        return file.read(scene)


def _names_along_axes(image_set: ImageSet) -> dict[str, list[str]]:
    """Return the names along each stacked axis, or refuse files that do not fill the stack."""
    positions = [member.position for member in image_set.members]
    names = {}
    for axis, along in zip("TCZ", zip(*positions, strict=True), strict=True):
        # As in the order of the members, "1" and "01" are one place.
        distinct = {tuple(natural_key(name)): name for name in along if name is not None}
        if distinct:
            names[axis] = list(distinct.values())
    places = {tuple(tuple(natural_key(name or "")) for name in each) for each in positions}
    if not len(positions) == len(places) == prod(map(len, names.values())):
        raise ThresholdError(
            f"The files that go with {image_set.path.name} are not one for each channel, plane "
            "and time point."
        )
    return names
