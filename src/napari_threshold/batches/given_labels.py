"""Label files that stand in for the structures of an assay."""

import os
import re
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..core.arrays import AnyArray
from ..core.notes import ThresholdError
from ..image.axes import arranged, without
from ..image.canonical import CanonicalImage
from ..image.image import Image
from ..io.read import open_file
from .records import Location
from .results.names import stem_of

STEM = "{stem}"
_LOSSY = (".jpg", ".jpeg")
_MASK_VALUES = (1, 255, 65535)  # what programs give the foreground of a mask


@dataclass(frozen=True)
class GivenLabels:
    """The labels that stand in for some structures.

    Attributes
    ----------
    places : mapping
        Where they lie, by name. A path may hold `STEM`.
    saved : tuple of str
        The structures whose labels were layers in napari, and are in each scene's review.
    """

    places: Mapping[str, Location] = field(default_factory=dict)
    saved: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        """The structures that labels stand in for."""
        return list(dict.fromkeys([*self.saved, *self.places]))

    @classmethod
    def of(cls, given: object, root: Path) -> "GivenLabels":
        """Check the paths that were given for the results folder `root`."""
        if given is None:
            return cls()
        if not isinstance(given, Mapping):
            raise ThresholdError('labels should name their structure, as in {"nuclei": path}.')
        places = {}
        for name, path in given.items():
            if not isinstance(path, str | os.PathLike):
                raise ThresholdError(f"In a batch, the labels for {name!r} are given by a path.")
            places[name] = Location.of(_checked_path(name, Path(path)), root)
        return cls(places)

    def seen_from(self, root: Path) -> "GivenLabels":
        """Return stored places as they are now, as they may have moved with the results."""
        paths = {}
        for name, place in self.places.items():
            paths[name] = place.path
            if place.relative is not None:
                here = os.path.normpath(root / place.relative)
                if _fixed_part(Path(here)).exists():
                    paths[name] = Path(here)
        return replace(GivenLabels.of(paths, root), saved=self.saved)

    def files_for(self, image: Path) -> dict[str, Path]:
        """Return the label files of one image file."""
        return {
            name: Path(str(place.path).replace(STEM, stem_of(image)))
            for name, place in self.places.items()
        }

    def includes(self, file: Path) -> bool:
        """Tell whether a file is named like the labels of any image."""
        for place in self.places.values():
            for spell in (os.path.normcase, os.path.realpath):
                pieces = spell(place.path).split(STEM)
                if re.fullmatch(r"[^/\\]+".join(map(re.escape, pieces)), spell(file)):
                    return True
        return False

    def check_own_files(self, images: list[Path]) -> None:
        """Refuse two images that would share labels that are meant to be each one's own."""
        if not any(STEM in str(place.path) for place in self.places.values()):
            return
        first_with: dict[str, Path] = {}
        for image in images:
            first = first_with.setdefault(stem_of(image), image)
            if first != image:
                raise ThresholdError(
                    f"{first} and {image} have the same {STEM}, so they would get the same labels. "
                    "Rename one, or run them in batches of their own."
                )

    def read(
        self, file: Path, scene: int, scene_count: int, at_hand: Container[str] = ()
    ) -> dict[str, Image]:
        """Return the labels of one of the scenes of an image file, but for those `at_hand`."""
        labels = {}
        paths = self.files_for(file)
        for name in self.names:
            if name in at_hand:
                continue
            if name not in paths:
                raise ThresholdError(
                    f"The labels for {name!r} were a layer in napari, and this image has none. "
                    "Give its label file, or save it from napari too."
                )
            path = paths[name]
            if not os.path.lexists(path):
                raise ThresholdError(f"The labels for {name!r} are missing: there is no {path}.")
            with open_file(path) as opened:
                count = len(opened.scene_names)
                if count == scene_count:
                    labels[name] = opened.read(scene)
                elif count == 1 and STEM not in str(self.places[name].path):
                    labels[name] = opened.read(0)
                else:
                    raise ThresholdError(
                        f"The labels in {path} need one scene for each of the image's. "
                        f"They have {count}, and it has {scene_count}."
                    )
        return labels


def _checked_path(name: str, given: Path) -> Path:
    path = Path(os.path.abspath(given.expanduser()))  # noqa: PTH100 (links keep their names)
    if path.suffix.lower() in _LOSSY:
        raise ThresholdError(
            f"The labels for {name!r} are JPEG, which changes their numbers. Use PNG or TIFF."
        )
    if not _fixed_part(path).exists():
        raise ThresholdError(
            f"The labels for {name!r} are missing: there is no {_fixed_part(path)}. Name one file "
            f"for all images, or a path with {STEM} for each image's name without its extension."
        )
    return path


def _fixed_part(path: Path) -> Path:
    """Return the file itself, or the deepest folder that is the same for all images."""
    return next(part for part in (path, *path.parents) if STEM not in str(part))


def aligned_with(image: CanonicalImage, labels: Mapping[str, Image]) -> dict[str, AnyArray]:
    """Return labels that were read as TZYX arrays, or refuse those that do not fit the image."""
    aligned = {}
    for name, read in labels.items():
        title = f"labels for {name!r}"
        data = _grey(read, title)
        axes = without(read.axes, "CS")
        if sorted(axes) == sorted(image.axes):
            data = arranged(data, axes, image.axes)
        aligned[name] = image.align(_as_mask_if_one(data), title)
    return aligned


def _grey(labels: Image, title: str) -> AnyArray:
    """Return the one value that each pixel has in all colours. A transparent pixel has 0."""
    data: AnyArray = labels.data
    if isinstance(data, np.ma.MaskedArray):
        data = data.filled(0)
    for axis in reversed(range(data.ndim)):
        if labels.axes[axis] not in "CS":
            continue
        first = np.take(data, 0, axis)
        if not (data == np.expand_dims(first, axis)).all():
            raise ThresholdError(
                f"The {title} have colours or channels. Save them with one number for each object."
            )
        data = first
    return data


def _as_mask_if_one(data: AnyArray) -> AnyArray:
    """Return a black and white picture as bool, since few files can say that they hold a mask."""
    highest = float(np.asarray(data.max()))
    if highest in _MASK_VALUES and ((data == 0) | (data == highest)).all():
        mask: AnyArray = data != 0
        return mask
    return data
