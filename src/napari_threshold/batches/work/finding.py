"""What a recipe or an assay finds in one scene, in the one form that a batch stores."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import AnyArray, Number
from ...core.notes import Note
from ...engine.assay.analyzer import Analyzer, Corrections
from ...engine.assay.checking import check_assay
from ...engine.assay.findings import named
from ...engine.corrected import corrected
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...recipe.assay.assay import Assay
from ...recipe.plan import plan_of
from ...recipe.recipe import Recipe
from ..own_thresholds import holding_thresholds, with_own_thresholds
from ..records import UNNAMED, FrameRow, SceneRow
from ..results.names import border_part
from ..review import channel_of
from ..settings import RunSettings, Scene
from .rows import frame_rows, scene_rows

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Found:
    """The structures of a scene, with the table and the notes of each, by name.

    Attributes
    ----------
    rows, frames : tuple
        As in `SegmentedScene`.
    seeds : tuple of str
        The structures that others are grown around.
    corrected : tuple of str
        Those that a correction was applied to.
    own_thresholds : dict
        By structure, those that stood in for the run's.
    """

    structures: Mapping[str, Structure]
    tables: Mapping[str, "pd.DataFrame"]
    notes: Mapping[str, tuple[Note, ...]]
    rows: tuple[SceneRow, ...] = ()
    frames: tuple[FrameRow, ...] = ()
    seeds: tuple[str, ...] = ()
    corrected: tuple[str, ...] = ()
    own_thresholds: dict[str, tuple[Number, ...]] = field(default_factory=dict)

    def labels(self) -> Iterator[tuple[str, AnyArray]]:
        """Yield each structure's TZYX labels, and the seeds that were set aside, by their part."""
        for name, structure in self.structures.items():
            yield name, structure.objects.labels
            if name in self.seeds:
                seeds = structure.objects.as_seeds()
                aside = np.maximum(np.subtract(seeds.labels, len(seeds.numbers)), 0)
                if aside.any():
                    yield border_part(name), aside


def find_in(scene: Scene, settings: RunSettings) -> Found:
    """Segment and measure a scene."""
    recipe = settings.recipe_for(scene.image)
    corrections = scene.review.corrections_for(recipe, scene.image, scene.labels)
    own = holding_thresholds(scene, recipe)
    recipe = with_own_thresholds(recipe, own)
    # The notes on a pooled threshold say nothing of an image that has its own.
    pools = {name: pool for name, pool in settings.pools.items() if name not in own}
    settings = replace(settings, pools=pools)
    if isinstance(recipe, Assay):
        found = _by_assay(scene, recipe, corrections, settings)
    else:
        found = _by_recipe(scene, recipe, corrections, settings)
    return replace(found, corrected=tuple(corrections), own_thresholds=own)


def _segmented(scene: Scene, recipe: Recipe) -> Structure:
    """Run a recipe. A layer is thresholded in its own pixel type, whatever it was stacked with."""
    image = scene.image
    reading = scene.review.reading
    index = channel_of(recipe, image)
    if reading is None or not isinstance(index, int) or index not in reading.own_types:
        return Segmenter(image).run(recipe)
    channel = np.s_[:, index : index + 1]
    own = replace(
        image, data=image.data[channel].astype(reading.own_types[index]), channel_names=()
    )
    if image.valid is not None:
        own = replace(own, valid=image.valid[channel])
    structure = Segmenter(own).run(recipe.replace(channel=None))
    return replace(structure, recipe=recipe, plan=plan_of(recipe), image=image)


def _by_recipe(
    scene: Scene, recipe: Recipe, corrections: Corrections, settings: RunSettings
) -> Found:
    structure = corrected(_segmented(scene, recipe), corrections.get(UNNAMED))
    run_notes = settings.notes_on(UNNAMED)
    return Found(
        structures={UNNAMED: structure},
        tables={UNNAMED: structure.table},
        notes={UNNAMED: run_notes + structure.notes},
        rows=scene_rows(structure, run_notes),
    )


def _by_assay(scene: Scene, assay: Assay, corrections: Corrections, settings: RunSettings) -> Found:
    check_assay(assay, scene.image, list(scene.labels))
    findings = Analyzer(scene.image).with_corrections(corrections).run(assay, scene.labels)
    run_notes: list[Note] = []
    notes = {}
    told: tuple[Note, ...] = ()
    for name, structure in findings.structures.items():
        run_notes.extend(named(note, name) for note in settings.notes_on(name))
        own = [note for note in structure.notes if note not in told]
        notes[name] = (*settings.notes_on(name), *own)
        told = scene.image.notes  # those on the image itself go with the first structure alone
    return Found(
        structures=findings.structures,
        tables={name: findings.measurements(name) for name in findings.structures},
        notes=notes,
        frames=frame_rows(findings, run_notes),
        seeds=tuple(each.around for each in assay.structures.values() if each.around is not None),
    )
