"""What a batch does with one file: labels on disk, and a record of the rest."""

import math
from dataclasses import dataclass
from pathlib import Path

from ..core.arrays import Number, is_lazy
from ..core.notes import Note, ThresholdError
from ..core.progress import Cancelled
from ..engine.segmenter import Segmenter
from ..engine.structure import Structure
from ..image.image import Image
from ..io.read import read, scene_names
from ..io.tables import records
from ..io.write import write_labels
from .cards import card_of
from .folder import ResultsFolder
from .names import scene_stem
from .records import FailedScene, FileRecord, SceneRecord, SceneRow, SegmentedScene, TableRow
from .settings import RunSettings
from .stamp import stamp_of


@dataclass(frozen=True)
class Job:
    """One file to process, and the `name` of its labels. It can be sent to another machine."""

    source: Path
    name: str
    folder: ResultsFolder
    settings: RunSettings


@dataclass(frozen=True)
class _SceneResult:
    record: SceneRecord
    object_columns: tuple[str, ...] = ()
    objects: tuple[TableRow, ...] = ()


def process(job: Job, skip_chunked: bool = False) -> bool:
    """Segment every scene of a file, and store its labels and its record.

    Whatever goes wrong with a scene is recorded as its cause, so that the rest can go on.

    Returns
    -------
    bool
        False if the file is chunked and was skipped for that. It then has no new record.
    """
    stamp = stamp_of(job.source)  # before reading, so that a change meanwhile is seen next time
    results = []
    scenes: tuple[str, ...] = ()
    try:
        scenes = _scenes_of(job.source)
    except Exception as error:
        results.append(_failure("", error))

    for index, scene in enumerate(scenes):
        try:
            image = read(job.source, index)
            if skip_chunked and is_lazy(image.data):
                return False
            results.append(_process_scene(job, image, index, scene))
        except Cancelled:
            raise
        except Exception as error:
            results.append(_failure(scene, error))

    columns = dict.fromkeys(column for result in results for column in result.object_columns)
    record = FileRecord(
        source=job.source,
        name=job.name,
        stamp=stamp,
        scenes=tuple(result.record for result in results),
        object_columns=tuple(columns),
    )
    objects = [row for result in results for row in result.objects]
    job.folder.state.write_record(record, objects)
    return True


def _scenes_of(source: Path) -> tuple[str, ...]:
    names = scene_names(source)
    if len(names) == 1:
        return ("",)  # the file's name says it all
    return names


def _failure(scene: str, error: Exception) -> _SceneResult:
    cause = str(error)
    if not isinstance(error, ThresholdError):
        cause = f"{type(error).__name__}: {cause}"
    return _SceneResult(FailedScene(scene, cause))


def _process_scene(job: Job, image: Image, index: int, scene: str) -> _SceneResult:
    structure = _segment(image, job.settings)
    stem = job.folder.labels_path / scene_stem(job.name, index, scene)
    labels_path = write_labels(stem, structure.image.as_labels(structure.objects.labels))
    record = SegmentedScene(
        name=scene,
        labels=labels_path.relative_to(job.folder.root).as_posix(),
        rows=_scene_rows(structure, job.settings.notes),
        card=card_of(structure, job.settings.notes),
    )
    table = structure.objects.table
    objects = tuple({"scene": scene, **row} for row in records(table))
    return _SceneResult(record, tuple(table.columns), objects)


def _segment(image: Image, settings: RunSettings) -> Structure:
    dtype = image.data.dtype.name
    if settings.pool is not None and dtype != settings.pool.dtype:
        raise ThresholdError(
            f"Its pixels are {dtype}, but the pooled threshold is for "
            f"{settings.pool.dtype}. Run it in a batch of its own."
        )
    return Segmenter(settings.request.image_of(image)).run(settings.applied_recipe)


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
            )
        )
    return tuple(rows)


def _unless_nan(value: Number) -> Number | None:
    if math.isnan(value):
        return None
    return value
