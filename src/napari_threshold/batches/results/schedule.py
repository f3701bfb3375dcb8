"""What a run has left to do, once the records are brought in step with the inputs."""

from collections.abc import Container
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.progress import with_progress
from ..records import FileRecord, LabelKey, Location, SegmentedScene
from ..remarks import counted, some_of
from ..sets.columns import with_columns_of
from ..sets.image_set import ImageSet
from ..settings import Request, RunSettings
from ..work.process import Job
from .fingerprint import Fingerprint, Source
from .folder import ResultsFolder
from .labels import Condition, condition_of
from .matching import Matches, Trace, match
from .names import by_noun, extension_of, free_name, labels_path, wanted_name
from .placing import place_pending, set_aside
from .stored.documents import key_of
from .stored.reviews import Reviewed
from .stored.state import free_key

_GONE = "Its input is gone from {path}, so its objects are not counted."
_CHANGED = "Its input has changed, so its objects are not counted. Run the batch on it again."


@dataclass(frozen=True)
class Schedule:
    """The jobs of a run.

    Attributes
    ----------
    stale : dict
        For each record whose results describe no present image, by its key: why.
    """

    jobs: list[Job]
    stale: dict[str, str]
    remarks: list[str]


class Inventory:
    """The images that a run names, and how the folder's records relate to them."""

    def __init__(self, folder: ResultsFolder, sets: list[ImageSet]) -> None:
        self._folder = folder
        self.named = [Source(image_set) for image_set in with_progress(sets)]
        self._traces: dict[str, Trace] = {}
        self._names: dict[str, str] = {}
        self._settings_keys: dict[str, str] = {}
        self._skipped: dict[str, frozenset[str]] = {}
        self._label_sources: dict[Path, Source] = {}
        self.has_results = False
        self.has_converted = False
        for record in folder.state.read_records():
            self._traces[record.key] = Trace.of(record)
            self._names[record.key] = record.name
            self._settings_keys[record.key] = record.settings_key
            self._skipped[record.key] = record.skipped
            if record.segmented:
                self.has_results = True
            if record.converted:
                self.has_converted = True
        self.matches: Matches = match(folder.root, list(self._traces.values()), self.named)
        found = self.matches.changed | self.matches.unchanged
        self._keys = {source: key for key, source in found.items()}

    def has_records_of(self, settings: RunSettings) -> bool:
        """Tell whether any record was made with these settings."""
        return settings.key in self._settings_keys.values()

    def pool_key(self, request: Request) -> str:
        """Return a name for the contents of the named images and labels, wherever they lie."""
        digests = []
        for source in with_progress(self.named):
            files = self.label_sources(request, source).values()
            parts = [self.digest_of(source), *(file.digest for file in files)]
            digests.append("".join(part or "" for part in parts))
        return key_of(sorted(digests))

    def label_sources(self, request: Request, image: Source) -> dict[str, Source]:
        """Return the label files that stand in for an image's structures, by name."""
        sources = {}
        for name, path in sorted(request.labels.files_for(image.image_set).items()):
            if path not in self._label_sources:  # so that one for all images is read once
                self._label_sources[path] = Source(path)
            sources[name] = self._label_sources[path]
        return sources

    def digest_of(self, source: Source) -> str | None:
        """Return an image's digest, without reading the image if a record has it."""
        return self._known_digest(source) or source.digest

    def key_of(self, source: Source) -> str | None:
        """Return the key of the record that an image has or takes over, if any."""
        return self._keys.get(source)

    def names_for(
        self, sources: list[Source], reserved: list[str], finished: Container[Source]
    ) -> dict[Source, str]:
        """Name the labels of images, leaving their names to the records of the `reserved` keys.

        An image keeps the name that it has, unless its file was renamed. The old name is free for
        another only if the image is `finished`, as its labels are then moved before any job starts.
        """
        taken = {self._names[key].casefold() for key in reserved}
        names = {}
        for source in sources:
            key = self.key_of(source)
            if key is None:
                continue
            is_renamed = _is_renamed(self._traces[key].image_set, source.image_set)
            if key in reserved or not (is_renamed or self._names[key].casefold() in taken):
                names[source] = self._names[key]
            if source in names or source not in finished:
                taken.add(self._names[key].casefold())
        for source in sources:
            if source not in names:
                names[source] = free_name(source.image_set, taken)
        return names

    def jobs_for(
        self, names: dict[Source, str], settings: RunSettings, deferred: bool
    ) -> list[Job]:
        """Return a job for each of these images."""
        taken_keys = set(self._traces)
        named = set(self.named)
        orphans = self._orphaned_reviews()
        jobs = []
        for source, name in names.items():
            key = self.key_of(source) or free_key(name, taken_keys)
            if orphans:  # or else there is no need to read the image
                contents = Reviewed.of(key, self.digest_of(source)).contents
                if contents and contents in orphans:  # unreadable files are not all one
                    self._folder.reviews.hand_over(orphans.pop(contents), key)
            skipped: frozenset[str] = frozenset()
            if source not in named:
                skipped = self._skipped[key]
            jobs.append(Job(source.image_set, key, name, self._folder, settings, deferred, skipped))
        return jobs

    def _orphaned_reviews(self) -> dict[str, Reviewed]:
        """Return the reviews whose record was lost or set aside, by their image's contents."""
        traces = self._traces.values()
        known = {Reviewed.of(trace.key, trace.fingerprint.digest) for trace in traces}
        return {each.contents: each for each in self._folder.reviews.inputs() if each not in known}

    def _known_digest(self, source: Source) -> str | None:
        key = self.key_of(source)
        if key is None or key not in self.matches.unchanged:
            return None
        return self._traces[key].fingerprint.digest


def overwriting(inventory: Inventory, settings: RunSettings) -> Schedule:
    """Return the jobs of a run whose results are to replace those of other settings."""
    names = inventory.names_for(inventory.named, reserved=[], finished=())
    in_order = {source: names[source] for source in inventory.named}
    return Schedule(inventory.jobs_for(in_order, settings, deferred=True), stale={}, remarks=[])


def resuming(
    folder: ResultsFolder,
    inventory: Inventory,
    settings: RunSettings,
    overwrite: bool,
    redo_named: bool = False,
) -> Schedule:
    """Update the records to where their inputs are, and return the jobs that are left.

    With `overwrite`, stale results are set aside, and those of release 1 are done again.
    With `redo_named`, every image that the run names is done again.
    """
    return _Resumption(folder, inventory, settings, overwrite, redo_named).schedule()


class _Resumption:
    """One pass over the records of a folder that keeps its settings."""

    def __init__(
        self,
        folder: ResultsFolder,
        inventory: Inventory,
        settings: RunSettings,
        overwrite: bool,
        redo_named: bool,
    ) -> None:
        self._folder = folder
        self._inventory = inventory
        self._settings = settings
        self._overwrite = overwrite
        self._redo_named = redo_named
        self._named = set(inventory.named)
        self._stale: dict[str, str] = {}
        self._done: dict[Source, str] = {}  # with the key of its record
        self._to_redo: list[Source] = []  # though the run does not name them
        self._reserved: list[str] = []  # the keys of records whose labels cannot be renamed
        self._moved: list[str] = []
        self._edited: list[str] = []

    def schedule(self) -> Schedule:
        """Do the pass."""
        matches = self._inventory.matches
        # The missing come first: once the others are updated, nothing shows that they moved too.
        for key, home in matches.missing.items():
            self._mark_stale(self._read(key), home, _GONE.format(path=home))
        for key in matches.displaced:
            set_aside(self._folder, self._read(key))
        for key, source in matches.changed.items():
            self._review_changed(self._read(key), source)
        for key in with_progress(list(matches.unchanged)):
            self._review_unchanged(self._read(key), matches.unchanged[key])

        sources = list(dict.fromkeys([*self._inventory.named, *self._to_redo, *self._done]))
        names = self._inventory.names_for(sources, self._reserved, self._done)
        for source, key in self._done.items():
            self._follow(self._read(key), source, names[source])
        place_pending(self._folder)

        left = {source: names[source] for source in sources if source not in self._done}
        jobs = self._inventory.jobs_for(left, self._settings, deferred=False)
        return Schedule(jobs, self._stale, self._remarks())

    def _read(self, key: str) -> FileRecord:
        return self._folder.read_record(key)

    def _is_usable(self, record: FileRecord) -> bool:
        return record.settings_key == self._settings.key and self._folder.state.has_objects(record)

    def _mark_stale(self, record: FileRecord, home: Path, cause: str) -> None:
        if self._overwrite or not (record.segmented and self._is_usable(record)):
            set_aside(self._folder, record)
            return
        location = Location.of(home, self._folder.root)
        if location != record.source:
            self._folder.state.write_record(replace(record, source=location))
        self._stale[record.key] = cause
        self._reserved.append(record.key)

    def _review_changed(self, record: FileRecord, source: Source) -> None:
        if source in self._named:
            return
        # Format 1 took each file of an image for an image, so its records match no whole one.
        is_linked = len(source.files) > 1 and not source.image_set.is_stacked
        if is_linked and record.segmented and record.settings_key == self._settings.key:
            self._to_redo.append(source)
        else:
            self._mark_stale(record, source.path, _CHANGED)

    def _review_unchanged(self, record: FileRecord, source: Source) -> None:
        is_named = source in self._named
        has_other_settings = record.settings_key != self._settings.key
        # Saving one image says nothing of the others, so those that failed keep their rows.
        is_dropped_failure = not record.segmented and not self._redo_named
        if not is_named and (has_other_settings or is_dropped_failure):
            set_aside(self._folder, record)
            return
        conditions = {
            labels.path: condition_of(self._folder.long_root, labels)
            for labels in self._folder.exports.files_kept_of(record)
        }
        edited = [path for path, condition in conditions.items() if condition is Condition.EDITED]
        has_all_scenes = not record.has_failures and not record.skipped
        is_whole = has_all_scenes and Condition.LOST not in conditions.values()
        is_current = self._is_usable(record) and not self._is_outdated(record, source)
        if not is_current or (is_named and (self._redo_named or not is_whole)):
            self._to_redo.append(source)
            return
        self._done[source] = record.key
        if edited:
            self._edited.extend(edited)
            self._reserved.append(record.key)

    def _is_outdated(self, record: FileRecord, source: Source) -> bool:
        """Tell results that lack something, or that came from other label files or reviews."""
        if source.image_set.problem != record.image_set.problem:
            return True  # other images have shown that it lacks a file
        if not self._folder.reviews.gave(record):
            return True
        if self._folder.exports.lack_any_of(record):
            return True
        lacks_classes = any(scene.lacks_classes for scene in record.segmented)
        if self._overwrite and (record.converted or lacks_classes):
            return True
        request = self._settings.request
        for name, file in self._inventory.label_sources(request, source).items():
            if name in record.given_labels:
                if not file.matches(record.given_labels[name]):
                    return True
            elif file.path.exists():
                return True
        # Done again, an image that lacks what a new gate measures gets a row that says so.
        return any(
            gate.measure not in scene.structures[gate.structure].objects.dtypes
            for gate in request.gates.values()
            for scene in record.segmented
        )

    def _follow(self, record: FileRecord, source: Source, name: str) -> None:
        """Store where a finished image is, and let its labels take its new name."""
        updated = replace(record, name=name)
        # Earlier releases stored no wells for the scenes of a plate.
        lacks_wells = len(record.scenes) > 1 and not record.scene_columns
        has_moved = source.image_set.members != record.image_set.members
        if lacks_wells or has_moved or name != record.name:
            updated = with_columns_of(source.image_set, updated)
        updated = replace(
            updated,
            source=Location.of(source.path, self._folder.root),
            fingerprint=Fingerprint(source.stamp, self._inventory.digest_of(source)),
        )
        if source.path != record.source.path:
            self._moved.append(source.path.name)
        if name != record.name:
            self._folder.state.write_pending(self._with_renamed_labels(updated))
        elif _whereabouts(updated) != _whereabouts(record):
            self._folder.state.write_record(updated)

    def _with_renamed_labels(self, record: FileRecord) -> FileRecord:
        renamed = {}
        for index, scene in enumerate(record.scenes):
            if not isinstance(scene, SegmentedScene):
                continue
            for part, labels in scene.labels.items():
                key = LabelKey(scene.name, part)
                path = labels_path(record.name, index, key, extension_of(labels.path))
                renamed[key] = replace(labels, path=path)
        return record.with_labels(renamed)

    def _remarks(self) -> list[str]:
        remarks = []
        if self._moved:
            remarks.append(
                f"Found {counted(len(self._moved), 'image')} moved or renamed: "
                f"{some_of(sorted(self._moved))}."
            )
        for noun, paths in by_noun(sorted(self._edited)).items():
            remarks.append(
                f"Kept {counted(len(paths), f'edited {noun}')}: {some_of(paths)}. "
                "The tables do not follow such edits."
            )
        return remarks


def _is_renamed(old: ImageSet, new: ImageSet) -> bool:
    """Tell an image whose labels should take another name. Other columns alone are no cause."""
    return old.paths != new.paths and wanted_name(old) != wanted_name(new)


def _whereabouts(record: FileRecord) -> tuple[object, ...]:
    """Return all of a record that can change while its results hold."""
    return (record.source, record.fingerprint, record.image_set, record.scene_columns)
