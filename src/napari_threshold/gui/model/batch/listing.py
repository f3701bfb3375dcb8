"""The images of a results folder as a table, with the doubtful ones first."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ....batches.output.report.doubts import Doubts, doubtful_first
from ....batches.records import UNNAMED, SegmentedScene
from ....batches.remarks import counted
from ....batches.results.folder import ResultsFolder
from ....batches.results.published import SUMMARY
from ....batches.reviewing.states import ImageState, described_files, states_of
from ....core.wells import WELL
from .table import Cells, image_table

_STATUSES = {"ok": "ok", "error": "failed", "stale": "outdated", "excluded": "excluded"}


@dataclass(frozen=True)
class ReviewRow:
    """An image with the `doubts` about it."""

    state: ImageState
    doubts: tuple[str, ...]

    @property
    def key(self) -> Hashable:
        """The same for this image, however often the folder is listed."""
        image = self.state.image
        return image.file.folder.root, image.file.key, image.scene

    @property
    def title(self) -> str:
        """What a person calls it."""
        well = self.state.columns.get(WELL)
        if well is None:
            return self.state.image.title
        return f"{well}: {self.state.image.title}"

    @property
    def status(self) -> str:
        """How it fared, or else what a person did about it."""
        state = self.state
        if state.status != "ok":
            return _STATUSES[state.status]
        done = []
        if state.corrected:
            done.append("corrected")
        if state.own_thresholds:
            done.append("own threshold")
        if not done and self.doubts:
            return "doubtful"
        return ", ".join(done) or "ok"

    @property
    def in_words(self) -> str:
        """Its counts, its status and the doubts."""
        counts = [_count_in_words(name, count) for name, count in self.state.counts.items()]
        sentences = []
        if counts:
            sentences.append(f"{', '.join(counts)}.")
        if self.status not in ("ok", "doubtful"):
            sentences.append(f"{self.status.capitalize()}.")
        return " ".join([*sentences, *self.doubts])


class Listing:
    """The `rows` of a folder, their `table`, and by their keys their `places` in it.

    `exports` has the names of those that the folder keeps up.
    """

    def __init__(self, rows: Sequence[ReviewRow], exports: Sequence[str] = ()) -> None:
        self.exports = tuple(exports)
        self.rows = tuple(rows)
        self.places = {row.key: place for place, row in enumerate(rows)}
        first: list[tuple[str, Cells]] = [("Status", [row.status for row in rows])]
        for name in dict.fromkeys(name for row in rows for name in row.state.counts):
            counts = [row.state.counts.get(name, math.nan) for row in rows]
            first.append((name or "Count", counts))
        if any(row.doubts for row in rows):
            first.append(("Doubts", [" ".join(row.doubts) for row in rows]))
        last = []
        if any(row.state.excluded for row in rows):
            last.append(("Why excluded", [row.state.excluded or "" for row in rows]))
        titles = [row.state.image.title for row in rows]
        self.table = image_table(titles, [row.state.columns for row in rows], first, last)

        statuses = [row.status for row in rows]
        parts = [counted(len(rows), "image")]
        for status in "doubtful", *list(_STATUSES.values())[1:]:
            if status in statuses:
                parts.append(f"{statuses.count(status):,} {status}")
        self.in_words = ", ".join(parts)

    def row_of(self, key: Hashable) -> ReviewRow | None:
        """Return the image that has this key, if any."""
        if key not in self.places:
            return None
        return self.rows[self.places[key]]


def read_listing(root: Path, earlier: Listing | None) -> Listing:
    """List a folder's images. Those of an `earlier` listing keep their order, for the next step."""
    rows = _doubtful_first(root)
    if earlier is not None:
        rows.sort(key=lambda row: earlier.places.get(row.key, len(earlier.rows)))
    folder = ResultsFolder(root)
    exports = [kind.name for kind in folder.exports.kinds]
    if folder.published.has_objects_workbook():
        exports.append("xlsx")
    return Listing(rows, exports)


def stamp_of(root: Path) -> object:
    """Return what changes whenever a folder's tables are written."""
    try:
        facts = (root / SUMMARY).stat()
    except OSError:
        return None
    return facts.st_mtime_ns, facts.st_size, facts.st_ino


def _doubtful_first(root: Path) -> list[ReviewRow]:
    """Return the images in the order of the report, and last the outdated ones, which it lacks."""
    files, descriptions = described_files(root)
    states = {(file.key, each.image.scene): each for file in files for each in states_of(file)}
    rows = []
    for doubts in doubtful_first(files, descriptions.of_condition):
        state = states.pop(doubts.key)
        rows.append(ReviewRow(state, (*_sentences_of(doubts), *dict.fromkeys(state.notes))))
    return rows + [ReviewRow(state, state.notes) for state in states.values()]


def _sentences_of(doubts: Doubts) -> list[str]:
    sentences = []
    for structure, sentence in doubts.sentences.items():
        if structure == UNNAMED:
            sentences.append(sentence)
        else:
            sentences.append(f"{structure}: {sentence}")
    scene = doubts.scene
    if isinstance(scene, SegmentedScene) and scene.unapplied:
        sentences.append("Its corrections were made on other objects, and are not applied.")
    if isinstance(scene, SegmentedScene) and scene.unapplied_thresholds:
        sentences.append("Its own threshold was for other settings, and is not applied.")
    return sentences


def _count_in_words(structure: str, count: float) -> str:
    number = f"{count:,.1f}".removesuffix(".0")  # of a time-lapse it is the mean over the frames
    if number == "1" and not structure:
        return "1 object"
    return f"{number} {structure or 'objects'}"
