"""What a batch does with one image: labels on disk, and a record of the rest."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...core.arrays import is_lazy
from ...core.notes import ThresholdError
from ...core.progress import Cancelled
from ...image.canonical import CanonicalImage
from ...image.image import Image
from ...io.write import write_labels
from ...recipe.recipe import stored_fields
from ..records import (
    UNNAMED,
    Columns,
    FailedScene,
    FileRecord,
    LabelFile,
    LabelKey,
    Location,
    SegmentedScene,
    SkippedScene,
    StructureRecord,
    names_in_records,
)
from ..results.fingerprint import Fingerprint, Source, digest_of
from ..results.folder import ResultsFolder
from ..results.names import export_part, extension_of, labels_path
from ..results.placing import place
from ..results.stored.reviews import Reviewed
from ..results.stored.state import layout_of
from ..review import Review
from ..sets.columns import SceneColumns, columns_of_scenes, with_columns_of
from ..sets.image_set import ImageSet
from ..sets.opening import OpenSet, open_set
from ..settings import RunSettings
from .cards import card_of
from .finding import Found, find_in
from .kept import SceneResult, kept_results
from .rows import class_rows

if TYPE_CHECKING:
    import pandas as pd

_OUT_OF_MEMORY = (
    "There is not enough memory for this image and its objects. If most are specks, smooth it or "
    "set a smallest size. Or work on one file at a time, or convert it to OME-Zarr."
)


@dataclass(frozen=True)
class Job:
    """One image to process. It can be sent to another machine.

    Attributes
    ----------
    key, name : str
        Those of its record, and of its labels.
    deferred : bool
        Whether its results stay pending, because the folder still holds those of other settings.
    skipped : frozenset of str
        The scenes that nobody asked for.
    only : str or None
        The one scene to do, if the others may keep the results that they have.
    """

    source: ImageSet
    key: str
    name: str
    folder: ResultsFolder
    settings: RunSettings
    deferred: bool
    skipped: frozenset[str] = frozenset()
    only: str | None = None


class _Chunked(Exception):
    """The file has a scene that is read in chunks."""


def process(job: Job, skip_chunked: bool = False) -> bool:
    """Segment every scene of a file, and store its labels and its record.

    Whatever goes wrong with a scene is recorded as its cause, so that the rest can go on.

    Returns
    -------
    bool
        False if the file is chunked and was skipped for that. It then has no new record.
    """
    blank = _blank_record(job)  # before reading, so that a change meanwhile is seen next time
    columns: SceneColumns = {}
    try:
        with open_set(job.source) as file:
            columns = columns_of_scenes(job.source, file, job.name)
            results = _process_scenes(job, file, blank, skip_chunked)
    except _Chunked:
        return False
    except Cancelled:
        raise
    except Exception as error:
        results = [_failure("", error)]
    _store(job, blank, results, columns)
    return True


def record_failure(job: Job, cause: str) -> None:
    """Give a file that could not be processed at all a row with this cause."""
    _store(job, _blank_record(job), [_failure("", ThresholdError(cause))], None)


def _process_scenes(
    job: Job, file: OpenSet, blank: FileRecord, skip_chunked: bool
) -> list[SceneResult]:
    kept = kept_results(job.folder, blank, job.only)
    results = []
    for index, scene in enumerate(names_in_records(file.scene_names)):
        if scene in job.skipped:
            results.append(SceneResult(SkippedScene(scene), objects={}))
            continue
        if scene in kept:
            results.append(kept[scene])
            continue
        try:
            image = file.read(index)
            if skip_chunked and is_lazy(image.data):
                raise _Chunked
            review = job.folder.reviews.read(Reviewed.by(blank), scene)
            results.append(_process_scene(job, image, index, scene, review))
        except (Cancelled, _Chunked):
            raise
        except Exception as error:
            results.append(_failure(scene, error))
    return results


def _blank_record(job: Job) -> FileRecord:
    """Return a record that knows the files to be read, and has no results yet."""
    fingerprint = _fingerprint_of(job.source)
    reviews_digest = job.folder.reviews.digest_of(Reviewed.of(job.key, fingerprint.digest))
    given_labels = {}
    for name, path in job.settings.request.labels.files_for(job.source).items():
        # An image that was saved with its labels needs no file of them.
        if reviews_digest is None or os.path.lexists(path):
            given_labels[name] = _fingerprint_of(path)
    return FileRecord(
        key=job.key,
        source=Location.of(job.source.path, job.folder.root),
        name=job.name,
        fingerprint=fingerprint,
        settings_key=job.settings.key,
        scenes=(),
        object_columns={},
        objects_digest="",
        given_labels=given_labels,
        reviews_digest=reviews_digest,
    )


def _fingerprint_of(files: Path | ImageSet) -> Fingerprint:
    source = Source(files)
    return Fingerprint(source.stamp, source.digest)


def _store(
    job: Job, blank: FileRecord, results: list[SceneResult], scene_columns: SceneColumns | None
) -> None:
    state = job.folder.state
    tables = []
    columns: dict[str, tuple[str, ...]] = {}
    for result in results:
        for name, table in result.objects.items():
            tables.append(table)
            columns[name] = tuple(dict.fromkeys([*columns.get(name, ()), *table]))
    record = replace(
        blank,
        scenes=tuple(result.record for result in results),
        object_columns=columns,
        objects_digest=state.write_objects(job.key, tables),
    )
    record = with_columns_of(job.source, record, scene_columns)
    record = job.folder.reviews.with_exclusions(record)
    state.write_pending(record)
    if not job.deferred:
        place(job.folder, record)


def _failure(scene: str, error: Exception) -> SceneResult:
    if isinstance(error, ThresholdError):
        cause = str(error)
    elif isinstance(error, MemoryError):
        cause = _OUT_OF_MEMORY
    else:
        cause = f"{type(error).__name__}: {error}"
    return SceneResult(FailedScene(scene, cause), objects={})


def _process_scene(job: Job, image: Image, index: int, name: str, review: Review) -> SceneResult:
    settings = job.settings
    _check_pooled_type(image, settings)
    scene = settings.request.scene_of(image, job.source, index, review)
    found = find_in(scene, settings)

    structures = {}
    tables = {}
    for structure_name, structure in found.structures.items():
        table = found.tables[structure_name]
        if not review.has_intensities:
            table = table.drop(columns=table.filter(like="_intensity").columns)
        tables[structure_name] = _columns_of(table)
        structures[structure_name] = StructureRecord(
            objects=layout_of(tables[structure_name]),
            card=card_of(structure, found.notes[structure_name]),
            classes=class_rows(structure),
        )
    labels = {}
    for key, staged in _staged_files(job, name, scene.image, found):
        path = labels_path(job.name, index, key, extension_of(staged.name))
        labels[key.part] = LabelFile(path, digest_of([staged]))

    own_recipe = None
    if settings.request.each is not None:
        own_recipe = stored_fields(found.structures[UNNAMED].recipe)
    record = SegmentedScene(
        name,
        structures,
        labels,
        found.rows,
        found.frames,
        own_recipe,
        corrected=found.corrected,
        unapplied=tuple(each for each in review.corrections if each not in found.corrected),
        own_thresholds=found.own_thresholds,
        unapplied_thresholds=tuple(
            each for each in review.thresholds if each not in found.own_thresholds
        ),
    )
    return SceneResult(record, tables)


def _staged_files(
    job: Job, scene: str, image: CanonicalImage, found: Found
) -> Iterator[tuple[LabelKey, Path]]:
    """Write a scene's labels and exports where they wait for their names."""
    state = job.folder.state
    for part, pixels in found.labels():
        key = LabelKey(scene, part)
        yield key, write_labels(state.staging_stem(job.key, *key), image.as_labels(pixels))
    for kind in job.folder.exports.kinds:
        for name, structure in found.structures.items():
            key = LabelKey(scene, export_part(kind.name, name))
            stem = state.staging_stem(job.key, *key)
            yield key, kind.write(stem, kind.extension, structure, name)


def _columns_of(table: "pd.DataFrame") -> Columns:
    columns = {}
    for name, series in table.items():
        values = series.to_numpy()
        if values.dtype == object:
            values = np.array(values.tolist(), str)
        columns[str(name)] = values
    return columns


def _check_pooled_type(image: Image, settings: RunSettings) -> None:
    dtype = image.data.dtype.name
    for pool in settings.pools.values():
        if dtype != pool.dtype:
            raise ThresholdError(
                f"Its pixels are {dtype}, but the pooled threshold is for "
                f"{pool.dtype}. Run it in a batch of its own."
            )
