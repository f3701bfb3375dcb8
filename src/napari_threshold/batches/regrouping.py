"""The pattern of a results folder: resuming with it, and what another one would change."""

import os
from collections.abc import Container, Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from ..core.notes import ThresholdError
from .given_labels import GivenLabels
from .inputs import FoundInputs, PathLike, absolute, find_inputs
from .results.folder import ResultsFolder
from .sets.columns import with_columns_of
from .sets.finding import sets_of
from .sets.image_set import ImageSet


def inputs_of_run(
    inputs: PathLike | Iterable[PathLike],
    folder: ResultsFolder,
    labels: GivenLabels | None,
    pattern: str | None,
    overwrite: bool = False,
) -> FoundInputs:
    """Return the images of a run into `folder`. Without a `pattern`, it has the folder's."""
    if pattern is not None and not isinstance(pattern, str):
        raise ThresholdError(f'pattern is text, such as "{{well}}.tif" or "auto", not {pattern!r}.')
    stored = stored_pattern(folder)
    earlier: Iterable[ImageSet] = ()
    if stored is not None and not overwrite:
        earlier = _recorded_sets(folder)
    if pattern is None or not pattern.strip():
        found = find_inputs(inputs, labels, stored, earlier)
        if stored is not None:
            found.remarks.insert(0, f'Pattern: the one that the results folder holds: "{stored}"')
        return found
    return find_inputs(inputs, labels, pattern, earlier)


def stored_pattern(folder: ResultsFolder) -> str | None:
    """Return the pattern that a run into `folder` resumes with, if any."""
    settings = folder.state.read_settings()
    if not folder.state.has_undecided_settings():
        # An overwrite that was killed too late to be given up is finished by the next run.
        settings = folder.state.read_next_settings() or settings
    if settings is None:
        return None
    return settings.request.pattern


def _recorded_sets(folder: ResultsFolder) -> Iterator[ImageSet]:
    """Yield each set where it was, and where it would be had it moved with the results."""
    for record in folder.state.read_records():
        yield record.image_set
        if record.source.relative is not None:
            yield record.image_set.moved_to(absolute(folder.root / record.source.relative))


def regroups(folder: ResultsFolder, pattern: str | None) -> bool:
    """Tell whether a pattern would make other images of the files that have results."""
    recorded = [record.image_set for record in folder.state.read_records() if record.segmented]
    anew = _grouped_anew(recorded, pattern)
    for old in recorded:
        if old.path in anew:
            if anew[old.path].members != old.members:
                return True
        elif os.path.lexists(old.path):  # or else it may have been renamed to fit the pattern
            return True
    return False


def align_columns(folder: ResultsFolder, pattern: str | None, stale: Container[str] = ()) -> None:
    """Give the records of all runs the columns that they would have from a single one.

    Two plates with the same file names are told apart only when both are seen.
    """
    sets = {each.key: each.image_set for each in folder.state.read_records()}
    counted = {key: image_set for key, image_set in sets.items() if key not in stale}
    anew = _grouped_anew(list(counted.values()), pattern)
    for key, old in counted.items():
        new = anew.get(old.path)
        if new is None or new.members != old.members:
            continue
        new = replace(new, problem=old.problem)
        if new != old:
            folder.state.write_record(with_columns_of(new, folder.read_record(key)))


def _grouped_anew(sets: list[ImageSet], pattern: str | None) -> dict[Path, ImageSet]:
    """Return what a pattern makes of the files of some sets, by the first file of each."""
    files = list(dict.fromkeys(path for image_set in sets for path in image_set.paths))
    return {image_set.path: image_set for image_set in sets_of(files, pattern)}
