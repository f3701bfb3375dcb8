"""The reviews of a results folder. They are a person's work, so none is ever deleted."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from io import BytesIO
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ....core.atomic import atomic, move, remove
from ....core.notes import ThresholdError
from ...records import FileRecord, SkippedScene
from ...review import NO_REVIEW, Review
from ..fingerprint import digest_of_file
from ..names import SAVED_FOLDER
from .documents import KEY_LENGTH, key_of
from .review_file import read_review, write_review


class Reviewed(NamedTuple):
    """An input as its reviews know it: the key of its record, and how its digest begins.

    They thus follow it wherever its record does, and hold for no other pixels.
    """

    key: str
    contents: str

    @classmethod
    def of(cls, key: str, digest: str | None) -> "Reviewed":
        """Return the input with this record and digest."""
        return cls(key, (digest or "")[:KEY_LENGTH])

    @classmethod
    def by(cls, record: FileRecord) -> "Reviewed":
        """Return the input as it was when its record was made."""
        return cls.of(record.key, record.fingerprint.digest)


class Reviews:
    """Those in the results folder `root`: a folder for each input, with a file for each scene."""

    def __init__(self, root: Path) -> None:
        self._path = root / SAVED_FOLDER / "reviews"

    def inputs(self, of_key: str = "*") -> list[Reviewed]:
        """Return the inputs that have any, or only those of one record."""
        found = []
        for folder in sorted(self._path.glob(f"{of_key}-*")):
            key, _, contents = folder.name.partition("-")
            if any(folder.glob("*.npz")):
                found.append(Reviewed(key, contents))
        return found

    def read(self, reviewed: Reviewed, scene: str) -> Review:
        """Return the review of a scene, which may be empty."""
        path = self.file_of(reviewed, scene)
        if not path.exists():
            return NO_REVIEW
        return read_review(path)

    def read_all(self, reviewed: Reviewed) -> Iterator[Review]:
        """Yield the reviews of an input's scenes, but for damaged ones."""
        for path in sorted(self._folder_of(reviewed).glob("*.npz")):
            with suppress(ThresholdError):
                yield read_review(path)

    def with_exclusions(self, record: FileRecord) -> FileRecord:
        """Return a record whose scenes are excluded as their reviews say."""
        reviewed = Reviewed.by(record)
        of_whole_file = self._reason_to_exclude(reviewed, "")  # as when it did not open
        scenes = []
        for scene in record.scenes:
            if not isinstance(scene, SkippedScene):
                reason = of_whole_file
                if reason is None and scene.name:
                    reason = self._reason_to_exclude(reviewed, scene.name)
                scene = replace(scene, excluded=reason)
            scenes.append(scene)
        return replace(record, scenes=tuple(scenes))

    def _reason_to_exclude(self, reviewed: Reviewed, scene: str) -> str | None:
        try:
            exclusion = self.read(reviewed, scene).exclusion
        except ThresholdError:  # the scene fails for that, so it is not counted either
            return None
        if exclusion is None:
            return None
        return exclusion.reason

    def digest_of(self, reviewed: Reviewed) -> str | None:
        """Return what changes with any review of an input; None if it has none."""
        files = sorted(self._folder_of(reviewed).glob("*.npz"))
        if not files:
            return None
        return key_of([(file.name, digest_of_file(file)) for file in files])

    def gave(self, record: FileRecord) -> bool:
        """Tell whether a record was made with its input's reviews as they are now."""
        return record.reviews_digest == self.digest_of(Reviewed.by(record))

    def write(self, reviewed: Reviewed, scene: str, review: Review) -> None:
        """Store a scene's review, and keep the one before it among the earlier versions."""
        new = BytesIO()
        write_review(new, review)
        path = self.file_of(reviewed, scene)
        old = _contents_of(path)
        if old is not None and old != new.getvalue():
            _write(_earlier_version_of(path), old)
        if review.is_empty:
            remove(path)
        else:
            _write(path, new.getvalue())

    def of_other_contents(self, reviewed: Reviewed) -> list[Reviewed]:
        """Return what the same input was, when it had other contents that were reviewed."""
        return [each for each in self.inputs(reviewed.key) if each != reviewed]

    @contextmanager
    def trying(self, reviewed: Reviewed, scene: str, review: Review) -> Iterator[None]:
        """Store a scene's review, and bring back the one before it if the block fails."""
        path = self.file_of(reviewed, scene)
        old = _contents_of(path)
        self.write(reviewed, scene, review)
        try:
            yield
        except Exception:
            # The first cause is the one to tell, and both versions are kept.
            with suppress(OSError):
                if old is None:
                    move(path, _earlier_version_of(path))
                else:
                    _write(path, old)
            raise

    def hand_over(self, reviewed: Reviewed, key: str) -> None:
        """Give an input's reviews to another record of the same contents, unless that has any."""
        target = self._folder_of(reviewed._replace(key=key))
        if not target.exists():
            move(self._folder_of(reviewed), target)

    def file_of(self, reviewed: Reviewed, scene: str) -> Path:
        """Return where a scene's review lies."""
        return self._folder_of(reviewed) / f"{key_of(scene)}.npz"

    def _folder_of(self, reviewed: Reviewed) -> Path:
        return self._path / f"{reviewed.key}-{reviewed.contents}"


def _contents_of(path: Path) -> bytes | None:
    if not path.exists():
        return None
    return path.read_bytes()


def _earlier_version_of(path: Path) -> Path:
    places = (path.parent / "earlier" / str(number) / path.name for number in count(1))
    return next(place for place in places if not place.exists())


def _write(path: Path, contents: bytes) -> None:
    with atomic(path) as draft:
        draft.write_bytes(contents)
