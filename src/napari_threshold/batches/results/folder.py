"""The results folder: where things lie in it, and who holds it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...core.atomic import DRAFT_PATTERN, remove
from ...core.file_limits import long_form
from ...core.notes import ThresholdError
from ...io.exports.kinds import EXPORT_KINDS
from ...io.read import is_image
from ...recipe.assay.assay import Assay, load_recipe_or_assay
from ...recipe.recipe import Recipe
from ..records import FileRecord
from .aside import Aside
from .exports import Exports
from .names import ASIDE_FOLDER, EXPORTS_FOLDER, LABELS_FOLDER, RECIPES_FOLDER, SAVED_FOLDER
from .published import OBJECTS, RECIPE, REPORT, SUMMARY, Published
from .stored.reviews import Reviews
from .stored.state import STATE_FOLDER, StoredState

UNKNOWN_ORIGIN = "something else"

# Where a killed run can leave half-written files.
_DRAFT_FOLDERS = (
    "",
    f"{LABELS_FOLDER}/",
    f"{LABELS_FOLDER}/*/",
    f"{ASIDE_FOLDER}/*/*/",
    f"{SAVED_FOLDER}/**/",
)


def is_batch_labels(folder: Path) -> bool:
    """Tell whether `folder` holds the labels or exports of a batch, or what one has set aside."""
    if folder.name in EXPORT_KINDS and folder.parent.name == EXPORTS_FOLDER:
        # Others' files may lie in a folder of so common a name, so only its subfolders are ours.
        return os.path.isdir(folder.parent.parent / STATE_FOLDER)  # noqa: PTH112
    if folder.name not in (LABELS_FOLDER, ASIDE_FOLDER):
        return False
    # Unlike pathlib's, this does not raise where permission is lacking.
    return os.path.isdir(folder.parent / STATE_FOLDER)  # noqa: PTH112


def results_folder_at(path: Path) -> Path | None:
    """Return the results folder that `path` is, or whose recipe, report or summary it is."""
    if path.name in (RECIPE, REPORT, SUMMARY):
        path = path.parent
    if os.path.isdir(path / STATE_FOLDER):  # noqa: PTH112
        return path
    return None


def is_saved_work(folder: Path) -> bool:
    """Tell whether `folder` holds what was saved from napari, with copies of images."""
    return folder.name == SAVED_FOLDER and os.path.isdir(folder.parent / STATE_FOLDER)  # noqa: PTH112


def is_copy_of_labels(folder: Path) -> bool:
    """Tell a folder such as "labels corrected" among results, even ones without their records."""
    if not folder.name.casefold().startswith((LABELS_FOLDER, ASIDE_FOLDER)):
        return False
    has_summary = os.path.isfile(folder.with_name(SUMMARY))  # noqa: PTH113
    recipes = [folder.with_name(name) for name in (RECIPE, RECIPES_FOLDER)]
    return os.path.isdir(folder) and has_summary and any(map(os.path.exists, recipes))  # noqa: PTH112


def _files_in(folder: Path) -> Iterator[Path]:
    for path in sorted(folder.glob("[!.]*")):
        if path.is_dir() and not path.is_symlink() and not is_image(path):
            yield from _files_in(path)
        else:
            yield path


class ResultsFolder:
    """The folder `root` as one run sees it. It need not exist yet.

    Attributes
    ----------
    long_root : Path
        The root, spelt so that Windows allows long paths below it. Files are reached through it.
    state : StoredState
        Its settings and records.
    reviews : Reviews
        What people decided about its scenes.
    exports : Exports
        Which masks, class maps and outlines it keeps.
    aside : Aside
        Where this run puts what is in its way.
    published : Published
        Its tables, report and recipe.
    """

    def __init__(self, root: Path) -> None:
        if root.exists() and not root.is_dir():
            raise ThresholdError(f"The output {root} is a file. Name a folder.")
        self.root = root
        self.long_root = long_form(root)
        self.state = StoredState(self.long_root)
        self.reviews = Reviews(self.long_root)
        self.exports = Exports(self.long_root)
        self.aside = Aside(self.long_root)
        self.published = Published(self.long_root, self.state, self.aside)
        self.labels_path = self.long_root / LABELS_FOLDER
        self.label_folders = (self.labels_path, *self.exports.folders.values())
        self.images_path = root / SAVED_FOLDER / "images"
        self.recipe_path = root / RECIPE

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep every other run out. The operating system lets go of a killed run's lock."""
        from filelock import FileLock, Timeout

        self.state.path.mkdir(parents=True, exist_ok=True)
        lock = FileLock(self.state.lock_path)
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise ThresholdError(
                f"Another run is working in {self.root}. Wait for it, or use another folder."
            ) from None
        try:
            yield
        finally:
            lock.release()

    def check_inputs(self, files: list[Path]) -> None:
        """Refuse inputs that lie among the results."""
        real_files = [Path(os.path.realpath(file)) for file in files]
        for ours in self._real_paths(*self.label_folders, self.long_root / ASIDE_FOLDER):
            if any(file.is_relative_to(ours) for file in real_files):
                raise ThresholdError(
                    f"Some inputs lie in {ours}, where labels go. Use another folder."
                )

    def is_among_results(self, file: Path) -> bool:
        """Tell whether a file lies where runs put labels, or what is in their way."""
        real = Path(os.path.realpath(file))
        ours = self._real_paths(*self.label_folders, self.long_root / ASIDE_FOLDER)
        return any(map(real.is_relative_to, ours))

    def check_given_labels(self, files: list[Path]) -> None:
        """Refuse label files that this very run would replace."""
        for ours in self._real_paths(*self.label_folders):
            if any(Path(os.path.realpath(file)).is_relative_to(ours) for file in files):
                raise ThresholdError(
                    f"The given labels lie in {ours}, where this run writes its own. "
                    "Copy them elsewhere, or use another folder for the results."
                )

    def _real_paths(self, *folders: Path) -> list[Path]:
        """Return some of its folders as a person's own paths would lead to them."""
        plain = (self.root / folder.relative_to(self.long_root) for folder in folders)
        return [Path(os.path.realpath(folder)) for folder in plain]

    def check_vacant(self, recipe: Recipe | Assay | None, origin: str = UNKNOWN_ORIGIN) -> None:
        """Refuse if a new run would have to replace anything.

        Its `recipe` may not be known yet. `origin` is what the folder was made with.
        """
        outputs = (self.root / name for name in (LABELS_FOLDER, SUMMARY, OBJECTS, REPORT))
        in_the_way = [path for path in outputs if path.exists()]
        if recipe is not None and self.read_recipe() not in (None, recipe):
            in_the_way.append(self.recipe_path)
        if not in_the_way:
            return
        raise ThresholdError(
            f"{self.root} already holds {in_the_way[0].name}, made with {origin}. "
            "Choose another folder, or ask to overwrite."
        )

    def read_recipe(self) -> Recipe | Assay | None:
        """Return the recipe or assay in ``recipe.yaml``, unless that is absent or empty."""
        if not self.recipe_path.exists() or self.recipe_path.stat().st_size == 0:
            return None
        return load_recipe_or_assay(self.recipe_path)

    def read_record(self, key: str) -> FileRecord:
        """Return a record that is known to be there."""
        record = self.state.read_record(key)
        if record is None:
            raise ThresholdError(
                f"A record in {self.root} vanished meanwhile. Run the batch again."
            )
        return record

    def label_files(self) -> list[str]:
        """Return the path of all that lies among the labels and exports, as records spell it."""
        files = [file for folder in self.label_folders for file in _files_in(folder)]
        return [file.relative_to(self.long_root).as_posix() for file in files]

    def remove_drafts(self) -> None:
        """Delete what a killed run left half written."""
        for folder in _DRAFT_FOLDERS:
            for draft in self.long_root.glob(folder + DRAFT_PATTERN):
                remove(draft)
