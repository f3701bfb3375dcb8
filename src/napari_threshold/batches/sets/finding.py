"""The image sets among a run's files, and what there is to tell of them."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from ..remarks import counted, some_of
from ..results.fingerprint import identity_of
from .auto import auto_pattern, looks_like_sets
from .grouping import Grouping, group
from .image_set import ImageSet
from .pattern import Pattern

AUTO = "auto"  # in place of a pattern, has one chosen
NO_PATTERN = "none"  # each file is an image, whatever pattern the folder holds

_LISTED_FRAMES = 8
_LOOK_LIKE_SETS = (
    "Each file was taken for an image of its own, but the names look like channels, planes or "
    "thumbnails. To join them, give a pattern: --pattern auto."
)
_NO_PROPOSAL = "Pattern: none. The names do not tell which files go together, so each is an image."


@dataclass(frozen=True)
class FoundSets:
    """Some sets, with the fields of `FoundInputs` that tell how they came about."""

    sets: list[ImageSet]
    pattern: str | None = None
    remarks: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)


def find_sets(files: list[Path], text: str | None, earlier: Iterable[ImageSet]) -> FoundSets:
    """Return the sets that hold any of `files`, completed from those of `earlier` runs."""
    if text is None:
        caveats = []
        if looks_like_sets(files):
            caveats.append(_LOOK_LIKE_SETS)
        return FoundSets(sets_of(files, None), caveats=caveats)
    word = text.strip().lower()
    if word in ("", NO_PATTERN):
        return FoundSets(sets_of(files, None))

    with_neighbours = [*files, *_neighbours(files, earlier)]
    remarks = []
    if word == AUTO:
        proposal = auto_pattern(with_neighbours)
        if proposal is None:
            return FoundSets(sets_of(files, None), remarks=[_NO_PROPOSAL])
        pattern = proposal.pattern
        origin = "from what varies in the names"
        if proposal.imager is not None:
            origin = f"for {proposal.imager}"
        remarks.append(f'Pattern: Auto\'s, {origin}: "{pattern.text}"')
    else:
        pattern = Pattern(text)

    grouping = _only_named(group(with_neighbours, pattern), set(files))
    grouping.require_sets(pattern)
    file_count = sum(len(image_set.members) for image_set in grouping.sets)
    if file_count > len(grouping.sets):
        remarks.append(
            f"Joined {counted(file_count, 'file')} into {counted(len(grouping.sets), 'image')}."
        )
    if grouping.folder_column is not None:
        remarks.append(
            f"Names repeat in several folders, so the column {grouping.folder_column!r} tells "
            "those apart."
        )
    caveats = [*_left_out(grouping, pattern), *_on_frames(grouping.sets)]
    return FoundSets(grouping.sets, pattern.text, remarks, caveats)


def _on_frames(sets: list[ImageSet]) -> list[str]:
    """Say which time point each frame is, since the tables only count the frames."""
    times = max((image_set.times for image_set in sets), key=len)
    if len(times) < 2:
        return []
    frames = [f"{frame} is {time}" for frame, time in enumerate(times)]
    if len(frames) > _LISTED_FRAMES:
        frames[_LISTED_FRAMES - 1 : -1] = ["…"]
    return [f"By the time points in the names, frame {', '.join(frames)}."]


def sets_of(files: list[Path], pattern: str | None) -> list[ImageSet]:
    """Return what a stored pattern, or the lack of one, makes of some files."""
    if pattern is None:
        return [ImageSet.of_file(file) for file in files]
    return group(files, Pattern(pattern)).sets


def _neighbours(files: list[Path], earlier: Iterable[ImageSet]) -> list[Path]:
    """Return the other files of earlier sets that lie, at least in part, among `files`."""
    named = set(files)
    folders = {file.parent for file in files}
    others: set[Path] = set()
    for image_set in earlier:
        if any(path.parent in folders for path in image_set.paths):
            others.update(path for path in image_set.paths if path not in named)
    if not others:
        return []
    # On some disks, a file whose name changed only in letter case is still found by the old one.
    identities = {identity_of(file) for file in files}
    present = sorted(filter(os.path.exists, others))
    return [path for path in present if identity_of(path) not in identities]


def _only_named(grouping: Grouping, named: set[Path]) -> Grouping:
    return Grouping(
        sets=[each for each in grouping.sets if not named.isdisjoint(each.paths)],
        unmatched=[path for path in grouping.unmatched if path in named],
        side_files=[path for path in grouping.side_files if path in named],
        folder_column=grouping.folder_column,
    )


def _left_out(grouping: Grouping, pattern: Pattern) -> list[str]:
    caveats = []
    if grouping.side_files:
        files = counted(len(grouping.side_files), "file")
        caveats.append(f"Passed over the imager's thumbnails and correction images: {files}.")
    if grouping.unmatched:
        files = counted(len(grouping.unmatched), "file")
        names = some_of([pattern.covered(path) for path in grouping.unmatched])
        caveats.append(f"Left out {files} that the pattern does not match: {names}.")
    return caveats
