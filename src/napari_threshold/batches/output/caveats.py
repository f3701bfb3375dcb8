"""What a reader of a batch's tables should know about the images behind them."""

from collections import Counter, defaultdict
from itertools import islice

from ..records import UNNAMED
from ..remarks import counted, some_of
from ..results import published
from ..results.folder import ResultsFolder
from ..results.names import by_noun, name_for
from ..settings import RunSettings
from .listing import ListedFile
from .review_caveats import on_corrections, on_excluded, on_own_thresholds, on_unused_reviews
from .tables import CORRECTED, TIME


def caveats(folder: ResultsFolder, files: list[ListedFile], settings: RunSettings) -> list[str]:
    """Return the remarks on what is counted, and what is not."""
    structures = settings.request.structure_names
    current = [file for file in files if file.stale is None]
    stale = [file for file in files if file.stale is not None]
    return [
        *_on_stale(stale, structures),
        *on_excluded(current, settings),
        *_on_converted(current),
        *_on_missing_classes(current),
        *_on_unlike_measurements(current, structures),
        *_on_twins(current),
        *on_corrections(current),
        *on_own_thresholds(current),
        *_on_regions(current),
        *on_unused_reviews(folder, files),
        *_on_other_labels(folder, files),
    ]


def _on_stale(files: list[ListedFile], structures: list[str]) -> list[str]:
    if not files:
        return []
    titles = some_of([file.title for file in files])
    tables = some_of([name_for(name, published.STALE_OBJECTS) for name in structures])
    return [
        f"Not counted, as the input is gone or has changed: {titles}. "
        f"Such rows are marked as stale, and their objects are in {tables}."
    ]


def _on_converted(files: list[ListedFile]) -> list[str]:
    titles = [file.title for file in files if file.record.converted]
    if not titles:
        return []
    return [
        f"Kept the numbers that release 1 gave to {counted(len(titles), 'image')}: "
        f"{some_of(titles)}. This release may read a file's pixel size, channel names or signed "
        "pixels otherwise. To have them done again, ask to overwrite (--overwrite)."
    ]


def _on_missing_classes(files: list[ListedFile]) -> list[str]:
    titles = []
    for file in files:
        if any(scene.lacks_classes for scene in file.counted):
            titles.append(file.title)
    if not titles:
        return []
    return [
        f"An earlier release did not measure the classes of {counted(len(titles), 'image')}, so "
        f"{published.CLASSES} has no rows for {some_of(titles)}. To have them done again, ask to "
        "overwrite (--overwrite)."
    ]


def _on_unlike_measurements(files: list[ListedFile], structures: list[str]) -> list[str]:
    """Warn where a sum or a mean down a column would miss some images, or mix units."""
    for name in structures:
        remarks = _on_unlike_objects(files, name)
        if remarks:  # the cause lies in the images, so the other tables would repeat it
            return remarks
    return []


def _on_unlike_objects(files: list[ListedFile], structure: str) -> list[str]:
    columns: Counter[str] = Counter()
    units: Counter[str] = Counter()
    for file in files:
        record = file.record
        blocks = file.folder.state.read_objects(record, structure, ["unit"])
        counted_blocks = (block for scene, block in blocks if scene.excluded is None)
        for first_block in islice(counted_blocks, 1):
            columns.update(record.object_columns[structure])
            units[str(first_block["unit"][0])] += 1

    remarks = []
    table = name_for(structure, published.OBJECTS)
    partial = [name for name, count in columns.items() if count < units.total()]
    partial = [name for name in partial if name not in (TIME, CORRECTED)]
    if CORRECTED in columns:  # what a person has looked at is not doubted
        partial = [name for name in partial if name != "doubtful"]
    if partial:
        remarks.append(
            "The images differ in their channels, axes or measurements, so some columns of "
            f"{table} are filled for only some of them: {some_of(partial)}."
        )
    if len(units) > 1:
        shares = ", ".join(f"{unit} for {counted(count, 'file')}" for unit, count in units.items())
        remarks.append(f"The sizes in {table} are in different units: {shares}.")
    return remarks


def _on_twins(files: list[ListedFile]) -> list[str]:
    titles_by_digest = defaultdict(list)
    for file in files:
        record = file.record
        if file.counted and record.fingerprint.digest is not None:
            titles_by_digest[record.fingerprint.digest].append(file.title)
    twins = [" = ".join(titles[:2]) for titles in titles_by_digest.values() if len(titles) > 1]
    if not twins:
        return []
    return [f"Some files are copies of each other, and each is counted: {some_of(twins)}."]


def _on_regions(files: list[ListedFile]) -> list[str]:
    titles = []
    for file in files:
        if "region" in file.record.object_columns.get(UNNAMED, ()):
            titles.append(file.title)
    if not titles:
        return []
    return [f"Only the regions that were saved from napari count in {some_of(titles)}."]


def _on_other_labels(folder: ResultsFolder, files: list[ListedFile]) -> list[str]:
    listed = {each.path for file in files for each in file.record.label_files.values()}
    others = [path for path in folder.label_files() if path not in listed]
    return [
        f"Kept {counted(len(paths), noun)} that the tables do not describe, such as you "
        f"edited or put there: {some_of(paths)}."
        for noun, paths in by_noun(others).items()
    ]
