"""Which record is about which image, whatever was moved, copied, renamed or changed.

No image gets two records, and no record two images.
"""

import os
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from ...core.progress import with_progress
from ..inputs import absolute
from ..records import FileRecord, Location
from ..sets.image_set import ImageSet
from .fingerprint import Fingerprint, Source, identity_of
from .shifts import Shift


@dataclass(frozen=True)
class Trace:
    """What a record knows of its input."""

    key: str
    location: Location
    fingerprint: Fingerprint
    image_set: ImageSet

    @classmethod
    def of(cls, record: FileRecord) -> "Trace":
        """Return the trace of a record's input."""
        return cls(record.key, record.source, record.fingerprint, record.image_set)


@dataclass
class Matches:
    """What became of the input of each record, by the record's key.

    Attributes
    ----------
    unchanged : dict of Source
        It was found, whether or not the run names it.
    changed : dict of Source
        Its place holds other contents, which have no record.
    missing : dict of Path
        It is gone from that place.
    displaced : list of str
        Its place holds an image that has another record.
    """

    unchanged: dict[str, Source] = field(default_factory=dict)
    changed: dict[str, Source] = field(default_factory=dict)
    missing: dict[str, Path] = field(default_factory=dict)
    displaced: list[str] = field(default_factory=list)


def match(root: Path, traces: list[Trace], named: list[Source]) -> Matches:
    """Find the inputs of the results folder `root`, among those `named` by a run and elsewhere."""
    return _Matcher(root, traces, named).run()


class _Matcher:
    """Pairs records with images in rounds, from the surest evidence to the weakest."""

    def __init__(self, root: Path, traces: list[Trace], named: list[Source]) -> None:
        self._open = {trace.key: trace for trace in traces}
        self._named = set(named)
        self._taken: set[Source] = set()
        self._shifts: dict[Shift, None] = {}  # a set that keeps its order
        self._matches = Matches()
        self._by_identity: dict[str, Source] = {}
        self._named_by_size: dict[int, list[Source]] = defaultdict(list)
        self._named_by_digest: dict[int, dict[str | None, list[Source]]] = {}  # for each size
        for source in named:
            self._register(source)
            self._named_by_size[source.stamp.size].append(source)
        self._recorded_paths = {trace.location.path for trace in traces}
        self._homes = self._find_homes(root, traces)

    def run(self) -> Matches:
        """Return the pairs."""
        for trace in with_progress(self._unpaired()):
            self._pair_at(trace, self._homes[trace.key], only_named=True)
        for trace in self._unpaired():
            self._pair_at(trace, trace.location.path, only_named=True)
        self._pair_with_copies()
        for trace in self._unpaired():
            self._pair_at(trace, self._homes[trace.key], only_named=False)
        self._pair_by_contents()
        self._pair_those_moved_along()
        for trace in self._unpaired():
            self._settle(trace)
        return self._matches

    # Where the inputs should be

    def _find_homes(self, root: Path, traces: list[Trace]) -> dict[str, Path]:
        """Choose between the absolute and the relative path, which differ once `root` has moved.

        Inputs that came along are sought only here, even if the originals are still there.
        """
        homes = {trace.key: trace.location.path for trace in traces}
        groups: dict[Shift, list[tuple[Trace, Path]]] = defaultdict(list)
        for trace in traces:
            if trace.location.relative is None:
                continue
            here = absolute(root / trace.location.relative)
            if here != trace.location.path:
                groups[_shift_of(trace.location, here)].append((trace, here))

        named_folders = {source.path.parent for source in self._named}
        for shift, group in groups.items():
            if any(self._came_along(trace, here, shift, named_folders) for trace, here in group):
                homes |= {trace.key: here for trace, here in group}
        return homes

    def _came_along(self, trace: Trace, here: Path, shift: Shift, named_folders: set[Path]) -> bool:
        if os.path.lexists(here) or here.parent in named_folders:
            return True
        if self._source_at(trace, trace.location.path) in self._named:
            return False
        # They may have been renamed on the way: a new input has its contents, and lies elsewhere.
        return any(
            source.path not in self._recorded_paths and shift.has_left(source.path)
            for source in self._named_like(trace)
        )

    # The rounds

    def _pair_at(self, trace: Trace, path: Path, only_named: bool) -> None:
        source = self._source_at(trace, path)
        if source is None or source in self._taken:
            return
        if only_named and source not in self._named:
            return
        if _holds(source, trace):
            self._pair(trace, source)

    def _pair_with_copies(self) -> None:
        """Follow inputs to a copy of their folder, which the run names in place of the original.

        Two plates may share their file names and a blank image, so most namesakes must be equal.
        """
        free = {source.path: source for source in self._named - self._taken}
        namesakes: dict[str, list[Source]] = defaultdict(list)
        for path in sorted(free):
            namesakes[path.name].append(free[path])
        shifts: dict[Shift, None] = {}
        for trace in with_progress(self._unpaired()):
            home = self._homes[trace.key]
            if not os.path.exists(home):  # noqa: PTH110 (it was moved, which is for a later round)
                continue
            for source in namesakes[home.name]:
                if source.matches(trace.fingerprint):
                    shifts[Shift.between(home, source.path)] = None
        for shift in shifts:
            self._pair_if_copied(shift, free)

    def _pair_if_copied(self, shift: Shift, free: dict[Path, Source]) -> None:
        equal = []
        unequal_count = 0
        for trace in self._unpaired():
            path = shift.applied_to(self._homes[trace.key])
            if path is None or path not in free or free[path] in self._taken:
                continue
            if free[path].matches(trace.fingerprint):
                equal.append((trace, free[path]))
            else:
                unequal_count += 1
        if len(equal) <= unequal_count:
            return
        for trace, source in equal:
            if source not in self._taken:
                self._pair(trace, source)

    def _pair_by_contents(self) -> None:
        """Pair inputs that were moved or renamed. Among equal files, the most similar path wins."""
        pairs = [
            (trace, source)
            for trace in with_progress(self._unpaired())
            for source in self._named_like(trace)
            if source not in self._taken
        ]
        pairs.sort(key=lambda pair: -_shared_ending(pair[0].location.path, pair[1].path))
        for trace, source in pairs:
            if trace.key in self._open and source not in self._taken:
                self._pair(trace, source)
                home = self._homes[trace.key]
                if home.name == source.path.name:  # a new name says nothing of other files
                    self._shifts[Shift.between(home, source.path)] = None

    def _pair_those_moved_along(self) -> None:
        """Seek inputs that the run does not name where their neighbours went."""
        for shift in self._shifts:
            for trace in self._unpaired():
                path = shift.applied_to(self._homes[trace.key])
                if path is not None:
                    self._pair_at(trace, path, only_named=False)

    def _settle(self, trace: Trace) -> None:
        """Decide on a record whose contents were found nowhere."""
        home = self._homes[trace.key]
        source = self._source_at(trace, home) or self._namesake(trace)
        if source is None:
            self._matches.missing[trace.key] = home
        elif source in self._taken:
            self._matches.displaced.append(trace.key)
        else:
            self._matches.changed[trace.key] = source
            self._taken.add(source)

    def _namesake(self, trace: Trace) -> Source | None:
        """Return the input that a record without a digest is likely about, though not surely."""
        if trace.fingerprint.digest is not None:
            return None
        namesakes = [
            source
            for source in self._named_by_size[trace.fingerprint.stamp.size]
            if source.path.name == trace.location.path.name and source not in self._taken
        ]
        return max(
            namesakes,
            key=lambda source: _shared_ending(trace.location.path, source.path),
            default=None,
        )

    # Bookkeeping

    def _unpaired(self) -> list[Trace]:
        return list(self._open.values())

    def _pair(self, trace: Trace, source: Source) -> None:
        del self._open[trace.key]
        self._taken.add(source)
        self._matches.unchanged[trace.key] = source

    def _named_like(self, trace: Trace) -> list[Source]:
        size = trace.fingerprint.stamp.size
        same_size = self._named_by_size[size]
        if trace.fingerprint.digest is None:
            return [source for source in same_size if _holds(source, trace)]
        # The images of a plate often have one size, so each is looked up by its contents.
        if size not in self._named_by_digest:
            by_digest = defaultdict(list)
            for source in with_progress(same_size):
                if source not in self._taken:
                    by_digest[source.digest].append(source)
            self._named_by_digest[size] = by_digest
        return self._named_by_digest[size].get(trace.fingerprint.digest, [])

    def _source_at(self, trace: Trace, path: Path) -> Source | None:
        """Return the image that a record's files are part of, if the first were at `path`.

        That is the same object for all its parts, and one that the run names if there is any.
        """
        image_set = trace.image_set.moved_to(path)
        # Unlike pathlib's, this `exists` never raises.
        identities = [identity_of(each) for each in image_set.paths if os.path.exists(each)]  # noqa: PTH110
        if not identities:
            return None
        known = [self._by_identity[each] for each in identities if each in self._by_identity]
        if known:
            return next((source for source in known if source in self._named), known[0])
        source = Source(image_set)
        self._register(source)
        return self._by_identity.setdefault(identities[0], source)

    def _register(self, source: Source) -> None:
        first = self._by_identity.setdefault(identity_of(source.files[0]), source)
        for file in source.files[1:]:
            self._by_identity.setdefault(identity_of(file), first)


def _holds(source: Source, trace: Trace) -> bool:
    if trace.fingerprint.digest is not None:
        return source.matches(trace.fingerprint)
    # A record of format 1, whose input had gone when it was migrated.
    has_its_name = source.path.name == trace.location.path.name
    return has_its_name and source.stamp.has_size_and_time_of(trace.fingerprint.stamp)


def _shift_of(location: Location, here: Path) -> Shift:
    """Return the move of the nearest folder that held both an input and the results."""
    steps_down = [part for part in Path(location.relative or "").parts if part != ".."]
    old = location.path
    new = here
    for _ in steps_down:
        old = old.parent
        new = new.parent
    return Shift(old, new)


def _shared_ending(first: Path, second: Path) -> int:
    """Count the names at the end of two paths that are equal."""
    return len(first.parts) - len(Shift.between(first, second).old.parts)
