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
from .sets.image_set import ImageSet

STEM = "{stem}"
_FIELD = re.compile(r"\{(\w+)\}")  # that, or a name of the pattern
_LOSSY = (".jpg", ".jpeg")
_MASK_VALUES = (1, 255, 65535)  # what programs give the foreground of a mask


@dataclass(frozen=True)
class GivenLabels:
    """The labels that stand in for some structures.

    Attributes
    ----------
    places : mapping
        Where they lie, by name. A path may hold `STEM` and names of the pattern, such as {well}.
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

    def files_for(self, image: ImageSet) -> dict[str, Path]:
        """Return the label files of one image."""
        return {name: _filled_in(place.path, image) for name, place in self.places.items()}

    def includes(self, file: Path) -> bool:
        """Tell whether a file is named like the labels of any image."""
        for place in self.places.values():
            for spell in (os.path.normcase, os.path.realpath):
                pieces = _FIELD.split(spell(place.path))[::2]
                if re.fullmatch(r"[^/\\]+".join(map(re.escape, pieces)), spell(file)):
                    return True
        return False

    def check_own_files(self, images: list[ImageSet]) -> None:
        """Refuse a field that no image has, and labels that are shared though meant to be own."""
        known = {"stem"}
        for image in images:
            known.update(image.columns, image.spellings)
        for name, place in self.places.items():
            fields = _FIELD.findall(_varying_part(place.path))
            unknown = [each for each in fields if each not in known]
            if unknown:
                options = ", ".join(f"{{{each}}}" for each in sorted(known))
                raise ThresholdError(
                    f"The path of the labels for {name!r} holds {{{unknown[0]}}}, which is no "
                    f"column of the pattern. It may hold {options}."
                )
            if "stem" in fields:
                _check_one_each(place.path, images)

    def read(
        self, image: ImageSet, scene: int, scene_count: int, at_hand: Container[str] = ()
    ) -> dict[str, Image]:
        """Return the labels of one of the scenes of an image, but for those `at_hand`."""
        labels = {}
        paths = self.files_for(image)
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


def _check_one_each(path: Path, images: list[ImageSet]) -> None:
    first_with: dict[Path, Path] = {}
    for image in images:
        first = first_with.setdefault(_filled_in(path, image), image.path)
        if first != image.path:
            raise ThresholdError(
                f"{first} and {image.path} have the same {STEM}, so they would get the same "
                "labels. Rename one, or run them in batches of their own."
            )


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
    parts = (path, *path.parents)
    return next(part for part in parts if not _FIELD.search(str(part)) or os.path.lexists(part))


def _varying_part(path: Path) -> str:
    """Return what follows the fixed part. Braces in the name of a real folder are no field."""
    return str(path).removeprefix(str(_fixed_part(path)))


def _filled_in(path: Path, image: ImageSet) -> Path:
    """Return an image's own file: spelt as in the image's name, or else as in the tables."""
    varying = _varying_part(path)
    fixed = str(path).removesuffix(varying)
    stem = {"stem": stem_of(image.path)}
    as_named = Path(fixed + _with_values(varying, {**image.columns, **image.spellings, **stem}))
    in_tables = Path(fixed + _with_values(varying, {**image.spellings, **image.columns, **stem}))
    if os.path.lexists(in_tables) and not os.path.lexists(as_named):
        return in_tables
    return as_named


def _with_values(text: str, values: Mapping[str, str]) -> str:
    return _FIELD.sub(lambda found: values.get(found[1], found[0]), text)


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
