"""Group files into image sets by a pattern. It goes by their paths alone, and opens nothing."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.notes import ThresholdError
from ...core.wells import PLATE, SITE, WELL, well_at
from ..remarks import some_of
from .completeness import Peers
from .fitting import plain_value
from .image_set import ImageSet, Member
from .pattern import Match, Pattern
from .side_files import is_side_file
from .stacking_order import natural_key
from .tokens import CHANNEL, COLUMN, ROW, STACKED, TIME, Z

FOLDER = "folder"  # the column that tells apart images without wells whose names are the same
_PROJECTIONS = "ZStep_0"  # ImageXpress counts planes from 1


@dataclass(frozen=True)
class Grouping:
    """What a pattern made of some files.

    Attributes
    ----------
    sets : list of ImageSet
        In natural order of their first files.
    unmatched : list of Path
        The files that the pattern does not fit.
    side_files : list of Path
        An imager's thumbnails and correction images, which are left out whatever the pattern.
    folder_column : str or None
        The column that was filled from the folders, because names repeat among them.
    """

    sets: list[ImageSet]
    unmatched: list[Path]
    side_files: list[Path]
    folder_column: str | None = None

    def require_sets(self, pattern: Pattern) -> None:
        """Refuse a pattern that fits no file."""
        if self.sets:
            return
        if not self.unmatched:
            raise ThresholdError("There are only thumbnails and correction images among the files.")
        raise ThresholdError(
            f'The pattern "{pattern.text}" matches no file. One of them is '
            f'"{pattern.covered(self.unmatched[0])}". Spell out all of the name, with * for what '
            'does not matter, or try the pattern "auto".'
        )


@dataclass
class _Draft:
    matches: list[Match]
    columns: dict[str, str]

    @property
    def folder(self) -> tuple[str, ...]:
        return self.matches[0].folder


def group(files: Iterable[Path], pattern: Pattern) -> Grouping:
    """Return the image sets among `files`, whose paths are absolute."""
    drafts: dict[tuple[object, ...], _Draft] = {}
    unmatched = []
    side_files = []
    for path in sorted(set(files), key=_natural_order):
        if is_side_file(path):
            side_files.append(path)
            continue
        match = pattern.match(path)
        if match is None or _is_projection(match):
            unmatched.append(path)
            continue
        columns = _columns_of(match)
        key: tuple[object, ...] = (match.folder, *columns.items())
        if not pattern.stacks:  # then files that differ in a star are images of their own
            key = (*key, match.stars)
        drafts.setdefault(key, _Draft([], columns)).matches.append(match)

    if not drafts:
        return Grouping([], unmatched, side_files)
    folder_column = _keep_folders_apart(list(drafts.values()))
    sets = _checked_sets(list(drafts.values()), pattern)
    sets.sort(key=lambda image_set: _natural_order(image_set.path))
    return Grouping(sets, unmatched, side_files, folder_column)


def _natural_order(path: Path) -> tuple[list[list[str]], str]:
    return [natural_key(name) for name in path.parts], str(path)


def _is_projection(match: Match) -> bool:
    return match.path.parent.name == _PROJECTIONS and match.values.get(Z) == "0"


def _columns_of(match: Match) -> dict[str, str]:
    well = None
    if WELL not in match.values:
        well = well_at(match.values.get(ROW, ""), match.values.get(COLUMN, ""))
    columns = {}
    for name, text in match.values.items():
        if well is not None and name in (ROW, COLUMN):
            columns[WELL] = well.name
        elif name in (WELL, SITE):
            columns[name] = plain_value(name, text)
        elif name not in STACKED:
            columns[name] = text
    return columns


def _keep_folders_apart(drafts: list[_Draft]) -> str | None:
    """Name sets after their folders where those repeat a well. Return the column that took it."""
    has_wells = any(WELL in draft.columns for draft in drafts)
    folders_by_name = defaultdict(set)
    for draft in drafts:
        name: object = tuple(draft.columns.items())
        if has_wells:
            name = draft.columns.get(WELL)
        folders_by_name[draft.columns.get(PLATE), name].add(draft.folder)
    repeating = {plate for (plate, _), folders in folders_by_name.items() if len(folders) > 1}
    if not repeating:
        return None

    column = FOLDER
    affected = drafts
    if has_wells:
        column = PLATE
        affected = [draft for draft in drafts if draft.columns.get(PLATE) in repeating]
    titles = _folder_titles({draft.folder for draft in affected})
    for draft in affected:
        title = titles[draft.folder]
        if column in draft.columns:
            draft.columns[column] = f"{title}/{draft.columns[column]}"
        else:
            draft.columns = {column: title, **draft.columns}
    return column


def _folder_titles(folders: set[tuple[str, ...]]) -> dict[tuple[str, ...], str]:
    """Return the part of each folder's path in which it differs from the others."""
    parts = {folder: list(folder) for folder in folders}
    for end in (0, -1):
        while all(len(each) > 1 for each in parts.values()):
            if len({each[end] for each in parts.values()}) > 1:
                break
            for each in parts.values():
                each.pop(end)
    return {folder: "/".join(each) for folder, each in parts.items()}


def _checked_sets(drafts: list[_Draft], pattern: Pattern) -> list[ImageSet]:
    by_plate = defaultdict(list)
    for draft in drafts:
        by_plate[draft.columns.get(PLATE)].append(draft)
    all_sets = Peers(pattern, [draft.matches for draft in drafts])
    sets = []
    for on_plate in by_plate.values():
        peers = all_sets
        if len(by_plate) > 1 and len(on_plate) > 1:  # plates may be stained or imaged differently
            peers = Peers(pattern, [draft.matches for draft in on_plate])
        for draft in on_plate:
            members = tuple(_member(match) for match in draft.matches)
            problem = peers.problem_of(draft.matches)
            sets.append(ImageSet(members, draft.columns, problem, draft.matches[0].values))
    if len(by_plate) > 1:
        sets = _with_unlike_times_refused(sets)
    return sets


def _with_unlike_times_refused(sets: list[ImageSet]) -> list[ImageSet]:
    """Refuse the sets whose frames would be compared with other time points of other plates."""

    def times_of(image_set: ImageSet) -> list[str]:
        return [plain_value(TIME, name).casefold() for name in image_set.times]

    longest = max((times_of(each) for each in sets if each.problem is None), key=len, default=[])
    checked = []
    for image_set in sets:
        own = times_of(image_set)
        is_shifted = own != longest[: len(own)] and not set(own).isdisjoint(longest)
        if is_shifted and image_set.problem is None:
            problem = (
                f"Its time points are {some_of(own)}, but other images have {some_of(longest)}, so "
                "their frames would not match. Add the missing files, or run this plate by itself."
            )
            image_set = replace(image_set, problem=problem)
        checked.append(image_set)
    return checked


def _member(match: Match) -> Member:
    values = match.values
    return Member(match.path, channel=values.get(CHANNEL), z=values.get(Z), time=values.get(TIME))
