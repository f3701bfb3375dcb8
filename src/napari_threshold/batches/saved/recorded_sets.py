"""The image of a batch that a file belongs to."""

import os
from pathlib import Path

from ...io.read import files_of
from ..inputs import absolute
from ..results.fingerprint import Source
from ..results.folder import ResultsFolder
from ..sets.image_set import ImageSet, Member


def set_holding(path: Path, folder: ResultsFolder) -> ImageSet:
    """Return the files and the columns that the folder has for a file, or else the file alone."""
    path = files_of(path)[0]
    elsewhere = []
    for record in folder.state.read_records():
        if record.grouped is None:
            continue
        recorded = record.image_set
        for member in recorded.members:
            if member.path.name != path.name:
                continue
            here = _with_member_at(recorded, member, path)
            relative = absolute(folder.root / (record.source.relative or recorded.path))
            if here.path in (recorded.path, relative):
                return here
            elsewhere.append((here, record.fingerprint))
    for here, fingerprint in elsewhere:  # they may have been moved since the last run
        if Source(here).matches(fingerprint):
            return here
    return ImageSet.of_file(path)


def _with_member_at(image_set: ImageSet, member: Member, path: Path) -> ImageSet:
    if member.path == path:
        return image_set
    way = os.path.relpath(image_set.path, member.path.parent)
    return image_set.moved_to(Path(os.path.normpath(path.parent / way)))
