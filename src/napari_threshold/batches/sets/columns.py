"""The columns of each scene of an image set: from its names, and from its file's metadata."""

from dataclasses import replace

from ..records import FileRecord
from .image_set import ImageSet


def with_columns_of(image_set: ImageSet, record: FileRecord) -> FileRecord:
    """Return the record as that of these files, with their columns for each of its scenes."""
    columns = {}
    for scene in record.scenes:
        if image_set.columns:
            columns[scene.name] = dict(image_set.columns)
    return replace(record, grouped=image_set, scene_columns=columns)
