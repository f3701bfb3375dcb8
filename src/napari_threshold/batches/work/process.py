"""What a batch does with one file: labels on disk, and a record of the rest."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...core.arrays import Number, is_lazy
from ...core.notes import Note, ThresholdError
from ...core.progress import Cancelled
from ...engine.segmenter import Segmenter
from ...engine.structure import Structure
from ...image.image import Image
from ...io.read import open_file
from ...io.write import write_labels
from ...recipe.recipe import stored_fields
from ..records import (
    Columns,
    FailedScene,
    FileRecord,
    LabelFile,
    Location,
    SceneRecord,
    SceneRow,
    SegmentedScene,
)
from ..results.fingerprint import Fingerprint, Source, digest_of
from ..results.folder import ResultsFolder
from ..results.names import extension_of, labels_path
from ..results.placing import place
from ..results.stored.state import layout_of
from ..settings import RunSettings
from .cards import card_of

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
    """

    source: Path
    key: str
    name: str
    folder: ResultsFolder
    settings: RunSettings
    deferred: bool


@dataclass(frozen=True)
class _SceneResult:
    record: SceneRecord
    objects: Columns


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
    source = Source(job.source)
    # Before reading, so that a change meanwhile is seen next time.
    fingerprint = Fingerprint(source.stamp, source.digest)
    try:
        results = _process_scenes(job, skip_chunked)
    except _Chunked:
        return False
    except Cancelled:
        raise
    except Exception as error:
        results = [_failure("", error)]
    _store(job, fingerprint, results)
    return True


def record_failure(job: Job, cause: str) -> None:
    """Give a file that could not be processed at all a row with this cause."""
    source = Source(job.source)
    _store(job, Fingerprint(source.stamp, source.digest), [_failure("", ThresholdError(cause))])


def _process_scenes(job: Job, skip_chunked: bool) -> list[_SceneResult]:
    results = []
    with open_file(job.source) as file:
        scenes = file.scene_names
        if len(scenes) == 1:
            scenes = ("",)  # the file's name says it all
        for index, scene in enumerate(scenes):
            try:
                image = file.read(index)
                if skip_chunked and is_lazy(image.data):
                    raise _Chunked
                results.append(_process_scene(job, image, index, scene))
            except (Cancelled, _Chunked):
                raise
            except Exception as error:
                results.append(_failure(scene, error))
    return results


def _store(job: Job, fingerprint: Fingerprint, results: list[_SceneResult]) -> None:
    state = job.folder.state
    columns = dict.fromkeys(column for result in results for column in result.objects)
    record = FileRecord(
        key=job.key,
        source=Location.of(job.source, job.folder.root),
        name=job.name,
        fingerprint=fingerprint,
        settings_key=job.settings.key,
        scenes=tuple(result.record for result in results),
        object_columns=tuple(columns),
        objects_digest=state.write_objects(job.key, [result.objects for result in results]),
    )
    state.write_pending(record)
    if not job.deferred:
        place(job.folder, record)


def _failure(scene: str, error: Exception) -> _SceneResult:
    if isinstance(error, ThresholdError):
        cause = str(error)
    elif isinstance(error, MemoryError):
        cause = _OUT_OF_MEMORY
    else:
        cause = f"{type(error).__name__}: {error}"
    return _SceneResult(FailedScene(scene, cause), objects={})


def _process_scene(job: Job, image: Image, index: int, scene: str) -> _SceneResult:
    structure = _segment(image, job.settings)
    stem = job.folder.state.staging_stem(job.key, scene)
    staged = write_labels(stem, structure.image.as_labels(structure.objects.labels))
    path = labels_path(job.name, index, scene, extension_of(staged.name))
    objects = _columns_of(structure)
    own_recipe = None
    if job.settings.request.each is not None:
        own_recipe = stored_fields(structure.recipe)
    record = SegmentedScene(
        name=scene,
        labels=LabelFile(path, digest_of([staged])),
        objects=layout_of(objects),
        rows=_scene_rows(structure, job.settings.notes),
        card=card_of(structure, job.settings.notes),
        own_recipe=own_recipe,
    )
    return _SceneResult(record, objects)


def _columns_of(structure: Structure) -> Columns:
    columns = {}
    for name, series in structure.table.items():
        values = series.to_numpy()
        if values.dtype == object:
            values = np.array(values.tolist(), str)
        columns[str(name)] = values
    return columns


def _segment(image: Image, settings: RunSettings) -> Structure:
    dtype = image.data.dtype.name
    if settings.pool is not None and dtype != settings.pool.dtype:
        raise ThresholdError(
            f"Its pixels are {dtype}, but the pooled threshold is for "
            f"{settings.pool.dtype}. Run it in a batch of its own."
        )
    canonical = settings.request.image_of(image)
    return Segmenter(canonical).run(settings.recipe_for(canonical))


def _scene_rows(structure: Structure, run_notes: tuple[Note, ...]) -> tuple[SceneRow, ...]:
    # As in a table's column, one float or NaN among the thresholds makes floats of them all.
    as_floats = any(isinstance(row.threshold, float) for row in structure.summary)
    rows = []
    for row in structure.summary:
        threshold = row.threshold
        if as_floats:
            threshold = float(threshold)
        notes = [f"{note.code}: {note}" for note in (*run_notes, *row.notes)]
        rows.append(
            SceneRow(
                frame=row.group.frame,
                plane=row.group.plane,
                region=row.group.region,
                threshold=_unless_nan(threshold),
                thresholds=row.thresholds,
                foreground_share=_unless_nan(row.coverage.share),
                count=row.count,
                notes=" | ".join(notes),
                time=row.time,
                count_range=row.count_range,
            )
        )
    return tuple(rows)


def _unless_nan(value: Number) -> Number | None:
    if math.isnan(value):
        return None
    return value
