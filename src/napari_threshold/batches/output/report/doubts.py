"""How much each image of a batch needs a look, and why."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

from ....core.wells import PLATE, WELL
from ...records import Cell, FailedScene, SegmentedScene
from ..listing import ListedFile
from .outliers import Difference, Sample, differences_of


class Standing(IntEnum):
    """How much an image needs a look, in the order of the report."""

    FAILED = 0
    UNUSUAL = 1
    NOTED = 2
    FINE = 3
    EXCLUDED = 4


@dataclass(frozen=True, eq=False)
class Doubts:
    """What speaks against one image.

    Attributes
    ----------
    scene : SegmentedScene or FailedScene
        As its `file` lists it, so without pictures.
    differences : dict
        For each structure that is unlike those of the other images, how.
    """

    file: ListedFile
    scene: SegmentedScene | FailedScene
    differences: dict[str, list[Difference]] = field(default_factory=dict)

    @property
    def key(self) -> tuple[str, str]:
        """The key of its record, and the name of its scene."""
        return self.file.key, self.scene.name

    @property
    def standing(self) -> Standing:
        """The gravest thing that can be said of it. What a person has excluded is settled."""
        scene = self.scene
        if scene.excluded is not None:
            return Standing.EXCLUDED
        if isinstance(scene, FailedScene):
            return Standing.FAILED
        if self.differences:
            return Standing.UNUSUAL
        if scene.unapplied or scene.unapplied_thresholds:
            return Standing.NOTED
        if any(structure.card.notes for structure in scene.structures.values()):
            return Standing.NOTED
        return Standing.FINE

    @property
    def weight(self) -> float:
        """How unlike the rest it is: 0 if it is not."""
        return sum(each.weight for own in self.differences.values() for each in own)

    @property
    def sentences(self) -> dict[str, str]:
        """By structure, how it is unlike the rest."""
        return {
            name: f"Unlike the other images: {'; '.join(each.words for each in own)}."
            for name, own in self.differences.items()
        }


def doubtful_first(files: Sequence[ListedFile], condition_columns: Sequence[str]) -> list[Doubts]:
    """Return the images that are not stale: by their standing, and the least usual first.

    Images that agree in the `condition_columns` were treated alike.
    """
    images = [Doubts(file, scene) for file in files if file.stale is None for scene in file.listed]

    # Where Auto made a recipe for each image, nuclei are not compared with filaments.
    comparable: dict[tuple[str, str | None], dict[Doubts, Sample]] = defaultdict(dict)
    for image in images:
        scene = image.scene
        if isinstance(scene, SegmentedScene) and scene.excluded is None:
            columns = image.file.columns_of(scene.name)
            for name in scene.structures:
                sample = _sample(scene, name, columns, condition_columns)
                comparable[name, scene.own_kind][image] = sample

    for (name, _), samples in comparable.items():
        for image, differences in zip(samples, differences_of([*samples.values()]), strict=True):
            if differences:
                image.differences[name] = differences
    return sorted(images, key=lambda image: (image.standing, -image.weight))


def _sample(
    scene: SegmentedScene, name: str, columns: dict[str, Cell], condition_columns: Sequence[str]
) -> Sample:
    figures = scene.structures[name].card.figures
    if name in scene.own_thresholds:  # that it differs is what a person wanted
        figures = replace(figures, threshold=math.nan)
    condition = None
    if any(heading in columns for heading in condition_columns):
        condition = tuple(columns.get(heading) for heading in condition_columns)
    well = None
    if WELL in columns:
        well = (columns.get(PLATE), columns[WELL])
    return Sample(figures, condition, well)
