"""What a batch knows about one file."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from ..core.arrays import Array, Number
from ..core.once import once
from .results.fingerprint import Fingerprint
from .sets.image_set import ImageSet

Cell: TypeAlias = str | Number | None  # None is a missing value
Columns: TypeAlias = dict[str, Array]  # a long table

UNNAMED = ""  # the one structure of a plain recipe
NAMING_COLUMNS = ("file", "scene")  # with which every table begins


def names_in_records(scene_names: tuple[str, ...]) -> tuple[str, ...]:
    """Return what records call the scenes of a file."""
    if len(scene_names) == 1:
        return ("",)  # the file's name says it all
    return scene_names


def unless_nan(value: Number) -> Number | None:
    """Return a number as a cell."""
    if math.isnan(value):
        return None
    return value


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
    corrections : dict
        How many objects were corrected and deleted, by column. Empty without corrections.
    counted_pixels : int or None
        How many pixels the share is of. None if an earlier release made it.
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
    corrections: dict[str, int] = field(default_factory=dict)
    counted_pixels: int | None = None


@dataclass(frozen=True)
class FrameRow:
    """The figures of an assay's structures in one frame. Those of its gates are not stored.

    Attributes
    ----------
    figures : dict
        By their column in the summary.
    unit : str
        That of the sizes.
    notes, time
        As in `SceneRow`.
    counted_pixels : dict
        By structure, how many pixels its share is of. Empty if an earlier release made it.
    """

    frame: int
    figures: dict[str, Cell]
    unit: str
    notes: str
    time: float | None
    counted_pixels: dict[str, int] = field(default_factory=dict)


@dataclass(frozen=True)
class Figures:
    """What the report compares between images: means over the frames, NaN where unknown.

    Attributes
    ----------
    size, shape : float
        The typical object's number of pixels, and its outline over that of a disc as large.
    focus : float
        Higher for a sharper image.
    """

    threshold: float
    foreground_share: float
    count: float
    size: float = math.nan
    shape: float = math.nan
    focus: float = math.nan


@dataclass(frozen=True)
class Card:
    """What the report shows of a structure in a scene.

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


class LabelKey(NamedTuple):
    """Which of an input's label files: that of a scene, and of a structure or its border."""

    scene: str
    part: str


@dataclass(frozen=True)
class TableLayout:
    """The shape of a stored table: the numpy type of each column, in order, and their length."""

    dtypes: dict[str, str]
    length: int


@dataclass(frozen=True)
class StructureRecord:
    """What a scene has of one structure.

    Attributes
    ----------
    classes : tuple of dict, or None
        The rows of its class summary, if it has three classes or more. None if an earlier release
        made it, which stored none.
    """

    objects: TableLayout
    card: Card
    classes: tuple[dict[str, Cell], ...] | None = None


@dataclass(frozen=True)
class SegmentedScene:
    """A scene that has its results.

    Attributes
    ----------
    name : str
        Empty if it is the only scene of its file.
    structures : dict
        By name. That of a plain recipe is `UNNAMED`.
    labels : dict
        By part: each structure's, and those of the seeds that were set aside at the border.
    rows, frames : tuple
        The summary of a plain recipe, and that of an assay. One of them is empty.
    own_recipe : dict or None
        The fields of its recipe, if Auto made one for each image.
    corrected, unapplied : tuple of str
        The structures whose saved corrections were applied, and those whose did not hold.
    excluded : str or None
        Why a person left it out of the tables, if they did. The reason may be empty.
    own_thresholds : dict
        By structure, those that a person gave it.
    unapplied_thresholds : tuple of str
        The structures whose own thresholds did not hold.
    """

    name: str
    structures: dict[str, StructureRecord]
    labels: dict[str, LabelFile]
    rows: tuple[SceneRow, ...] = ()
    frames: tuple[FrameRow, ...] = ()
    own_recipe: dict[str, Any] | None = None
    corrected: tuple[str, ...] = ()
    unapplied: tuple[str, ...] = ()
    excluded: str | None = None
    own_thresholds: dict[str, tuple[Number, ...]] = field(default_factory=dict)
    unapplied_thresholds: tuple[str, ...] = ()

    @property
    def lacks_classes(self) -> bool:
        """Whether it has three classes or more, but was made before their figures were stored."""
        has_three = any(len(row.thresholds) > 1 for row in self.rows)
        return has_three and self.structures[UNNAMED].classes is None

    @property
    def own_kind(self) -> str | None:
        """The kind of its own recipe, if it has one."""
        if self.own_recipe is None:
            return None
        return self.own_recipe.get("kind")


@dataclass(frozen=True)
class FailedScene:
    """A scene that has no results. A file that does not open has one, without a name.

    It can be `excluded` as a `SegmentedScene` can, and is then no failure of the run.
    """

    name: str
    cause: str
    excluded: str | None = None


@dataclass(frozen=True)
class SkippedScene:
    """A scene that nobody asked for, as only others of its file were saved from napari."""

    name: str


SceneRecord: TypeAlias = SegmentedScene | FailedScene | SkippedScene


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
    object_columns : dict
        For each structure, the measurements that any scene has, even if there is no object.
    objects_digest : str
        Of the file that holds the objects of all its scenes.
    converted : bool
        Whether release 1 made it, which read some files otherwise.
    given_labels : dict
        For each structure that a label file stood in for, that file's fingerprint when it was read.
    reviews_digest : str or None
        Of the reviews of its scenes, if there were any.
    scene_columns : dict
        By scene, its plate, well, site and so on. Failed scenes have them too.
    grouped : ImageSet or None
        What a pattern made of its files. It may be None for a lone file.
    """

    key: str
    source: Location
    name: str
    fingerprint: Fingerprint
    settings_key: str
    scenes: tuple[SceneRecord, ...]
    object_columns: dict[str, tuple[str, ...]]
    objects_digest: str
    converted: bool = False
    given_labels: dict[str, Fingerprint] = field(default_factory=dict)
    reviews_digest: str | None = None
    scene_columns: dict[str, dict[str, str]] = field(default_factory=dict)
    grouped: ImageSet | None = None

    @property
    def image_set(self) -> ImageSet:
        """Its files, where they were last seen."""
        if self.grouped is None:
            return ImageSet.of_file(self.source.path)
        return self.grouped.moved_to(self.source.path)

    def columns_of(self, scene: str) -> dict[str, str]:
        """Return what the names of its files, or their metadata, say of a scene."""
        return self.scene_columns.get(scene, {})

    @property
    def skipped(self) -> frozenset[str]:
        """The names of the scenes that nobody asked for."""
        return frozenset(scene.name for scene in self.scenes if isinstance(scene, SkippedScene))

    @property
    def segmented(self) -> list[SegmentedScene]:
        """The scenes that have results."""
        return [scene for scene in self.scenes if isinstance(scene, SegmentedScene)]

    @property
    def has_failures(self) -> bool:
        """Whether any scene could not be segmented."""
        return any(isinstance(scene, FailedScene) for scene in self.scenes)

    @once
    def label_files(self) -> dict[LabelKey, LabelFile]:
        """All that was written of its labels."""
        files = {}
        for scene in self.segmented:
            for part, labels in scene.labels.items():
                files[LabelKey(scene.name, part)] = labels
        return files

    def with_labels(self, changed: Mapping[LabelKey, LabelFile]) -> "FileRecord":
        """Return the record with some other label files."""
        scenes = []
        for scene in self.scenes:
            if isinstance(scene, SegmentedScene):
                labels = {
                    part: changed.get(LabelKey(scene.name, part), old)
                    for part, old in scene.labels.items()
                }
                scene = replace(scene, labels=labels)
            scenes.append(scene)
        return replace(self, scenes=tuple(scenes))
