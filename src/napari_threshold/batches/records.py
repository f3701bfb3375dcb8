"""What a batch knows about one file."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeAlias

from ..core.arrays import Array, Number
from ..core.once import once
from .results.fingerprint import Fingerprint

Cell: TypeAlias = str | Number | None  # None is a missing value
Columns: TypeAlias = dict[str, Array]  # a long table


@dataclass(frozen=True)
class SceneRow:
    """The figures of a frame, or of a plane that has its own threshold.

    Attributes
    ----------
    threshold : number or None
        The one of `thresholds` that bounds the mask. None if it is local, or if there is none.
    foreground_share : float or None
        None if no pixel takes part.
    notes : str
        All notes with their codes, as the summary shows them.
    time : float or None
        The seconds since the first frame, if the image states them.
    count_range : (int, int) or None
        The lowest and the highest count under nearby settings, if the recipe has a kind.
    """

    frame: int | None
    plane: int | None
    region: int | None
    threshold: Number | None
    thresholds: tuple[Number, ...]
    foreground_share: float | None
    count: int
    notes: str
    time: float | None
    count_range: tuple[int, int] | None = None


@dataclass(frozen=True)
class Figures:
    """What the report compares between images: means over the frames, NaN where unknown."""

    threshold: float
    foreground_share: float
    count: float


@dataclass(frozen=True)
class Card:
    """What the report shows of a scene.

    Attributes
    ----------
    jpeg : str
        A small picture with the objects' outlines, in base 64.
    bars : tuple of int
        The heights of the histogram's bars.
    cuts : tuple of float
        Where the thresholds lie, counted in bars from the left.
    """

    notes: tuple[str, ...]
    jpeg: str
    bars: tuple[int, ...]
    cuts: tuple[float, ...]
    figures: Figures
    frame_count: int


@dataclass(frozen=True)
class LabelFile:
    """Labels as a batch wrote them.

    Attributes
    ----------
    path : str
        Within the results folder, with forward slashes.
    digest : str or None
        Of what was written. None if that is unknown, so that any file there counts as edited.
    inferred : bool
        Whether the digest was taken later, from a file that agreed with the objects. Such a file
        may still hold an edit, so it is deleted only for one with the same pixels.
    """

    path: str
    digest: str | None
    inferred: bool = False


@dataclass(frozen=True)
class TableLayout:
    """The shape of a stored table: the numpy type of each column, in order, and their length."""

    dtypes: dict[str, str]
    length: int


@dataclass(frozen=True)
class SegmentedScene:
    """A scene that has its results.

    Attributes
    ----------
    name : str
        Empty if it is the only scene of its file.
    own_recipe : dict or None
        The fields of its recipe, if Auto made one for each image.
    """

    name: str
    labels: LabelFile
    objects: TableLayout
    rows: tuple[SceneRow, ...]
    card: Card
    own_recipe: dict[str, Any] | None = None

    @property
    def own_kind(self) -> str | None:
        """The kind of its own recipe, if it has one."""
        if self.own_recipe is None:
            return None
        return self.own_recipe.get("kind")


@dataclass(frozen=True)
class FailedScene:
    """A scene that has no results. A file that does not open has one, without a name."""

    name: str
    cause: str


SceneRecord: TypeAlias = SegmentedScene | FailedScene


@dataclass(frozen=True)
class Location:
    """Where an input was last seen. Of an image in several files, that is the first.

    Attributes
    ----------
    relative : str or None
        The way there from the results folder, with forward slashes. None from another drive.
    """

    path: Path
    relative: str | None

    @classmethod
    def of(cls, path: Path, root: Path) -> "Location":
        """Return the location of `path`, as seen from the results folder `root`."""
        try:
            return cls(path, Path(os.path.relpath(path, root)).as_posix())
        except ValueError:
            return cls(path, None)


@dataclass(frozen=True)
class FileRecord:
    """What became of an input. Its objects, which may be many, are kept apart.

    Attributes
    ----------
    key : str
        Names the record, wherever its input goes.
    name : str
        What its labels are called.
    fingerprint : Fingerprint
        That of the input when it was read.
    settings_key : str
        That of the settings that it was made with.
    object_columns : tuple of str
        The measurements that any of its scenes has, even if there is no object.
    objects_digest : str
        Of the file that holds the objects of all its scenes.
    converted : bool
        Whether release 1 made it, which read some files otherwise.
    """

    key: str
    source: Location
    name: str
    fingerprint: Fingerprint
    settings_key: str
    scenes: tuple[SceneRecord, ...]
    object_columns: tuple[str, ...]
    objects_digest: str
    converted: bool = False

    @property
    def segmented(self) -> list[SegmentedScene]:
        """The scenes that have results."""
        return [scene for scene in self.scenes if isinstance(scene, SegmentedScene)]

    @property
    def has_failures(self) -> bool:
        """Whether any scene has no results."""
        return any(isinstance(scene, FailedScene) for scene in self.scenes)

    def labels_of(self, scene_name: str) -> LabelFile | None:
        """Return the labels of a scene, if it has any."""
        return self._labels_by_scene.get(scene_name)

    @once
    def _labels_by_scene(self) -> dict[str, LabelFile]:
        return {scene.name: scene.labels for scene in self.segmented}

    def with_labels(self, labels: Mapping[str, LabelFile]) -> "FileRecord":
        """Return the record with other labels for the scenes of these names."""
        scenes = []
        for scene in self.scenes:
            if isinstance(scene, SegmentedScene) and scene.name in labels:
                scene = replace(scene, labels=labels[scene.name])
            scenes.append(scene)
        return replace(self, scenes=tuple(scenes))
