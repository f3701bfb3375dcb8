"""What a reader should know of people's decisions: those that were applied, and those only kept."""

from ..remarks import counted, some_of
from ..results import published
from ..results.folder import ResultsFolder
from ..results.names import name_for
from ..results.stored.reviews import Reviewed
from ..settings import RunSettings
from .listing import ListedFile


def on_excluded(files: list[ListedFile], settings: RunSettings) -> list[str]:
    """Name the images that are excluded."""
    titles = []
    has_objects = False
    for file in files:
        titles += [file.title_of(scene.name) for scene in file.listed if scene.excluded is not None]
        if any(scene.excluded is not None for scene in file.record.segmented):
            has_objects = True
    if not titles:
        return []
    remark = f"Not counted, as excluded in a review: {some_of(titles)}."
    if has_objects:
        names = settings.request.structure_names
        tables = some_of([name_for(name, published.EXCLUDED_OBJECTS) for name in names])
        remark += f" Such rows are marked as excluded, and their objects are in {tables}."
    if has_objects and settings.pools:
        remark += " The pooled threshold is still that of all images."
    return [remark]


def on_corrections(files: list[ListedFile]) -> list[str]:
    """Name the images that have corrections."""
    corrected = []
    unapplied = []
    for file in files:
        if any(scene.corrected for scene in file.counted):
            corrected.append(file.title)
        if any(scene.unapplied for scene in file.counted):
            unapplied.append(file.title)
    remarks = []
    if corrected:
        remarks.append(f"The results include corrections by hand in {some_of(corrected)}.")
    if unapplied:
        remarks.append(
            f"Kept, but did not apply, corrections in {some_of(unapplied)}: they were made on "
            "another structure, channel or kind, or with other axes."
        )
    return remarks


def on_own_thresholds(files: list[ListedFile]) -> list[str]:
    """Name the images that have their own thresholds."""
    applied = []
    unapplied = []
    for file in files:
        for scene in file.counted:
            if scene.own_thresholds:
                applied.append(file.title_of(scene.name))
            if scene.unapplied_thresholds:
                unapplied.append(file.title_of(scene.name))
    remarks = []
    if applied:
        remarks.append(f"The results include a threshold set by hand for {some_of(applied)}.")
    if unapplied:
        remarks.append(
            f"Kept, but did not apply, the own threshold of {some_of(unapplied)}: it was set for "
            "another structure, channel, foreground or number of classes, or after other filters."
        )
    return remarks


def on_unused_reviews(folder: ResultsFolder, files: list[ListedFile]) -> list[str]:
    """Tell of what was decided about pixels that no input has now."""
    unused = set(folder.reviews.inputs()) - {Reviewed.by(file.record) for file in files}
    titles = {file.key: file.title for file in files}
    excluded = []
    thresholded = []
    saved = set()
    for reviewed in sorted(unused):
        for review in folder.reviews.read_all(reviewed):
            if review.exclusion is not None:
                excluded.append(review.exclusion.title)
            if review.thresholds:
                thresholded.append(titles.get(reviewed.key, "an image that was set aside"))
            if review.has_saved_work:
                saved.add(reviewed)

    remarks = []
    if excluded:
        remarks.append(
            f"Kept, but did not apply, the exclusion of {some_of(excluded)}: the files have "
            "changed, or their results were set aside. An image that took their place is counted, "
            "until you exclude it too."
        )
    if thresholded:
        remarks.append(
            f"Kept, but did not apply, the own threshold of {some_of(thresholded)}: it was set "
            "for other pixels."
        )
    if saved:
        remarks.append(
            "Kept, but did not apply, what was saved from napari for "
            f"{counted(len(saved), 'image')} whose pixels have changed, or whose results were set "
            "aside. It is applied again when a run names a file with the same contents."
        )
    return remarks
