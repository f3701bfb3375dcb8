"""The results folder: where things lie in it, what is done, and what may be replaced."""

import os
from pathlib import Path

from ..core.atomic import remove
from ..core.notes import ThresholdError
from ..recipe.recipe import Recipe
from .records import FileRecord
from .settings import RunSettings
from .stamp import stamp_of
from .stored import STATE_FOLDER, StoredState

_LABELS = "labels"
# Where a killed run can leave half-written files.
_DRAFTS = (
    ".*.partial",
    f"{STATE_FOLDER}/.*.partial",
    f"{_LABELS}/.*.partial",
    f"{_LABELS}/*/.*.partial",
)


def is_batch_labels(folder: Path) -> bool:
    """Tell whether `folder` holds the labels of a batch."""
    if folder.name != _LABELS:
        return False
    # Unlike pathlib's, this does not raise where permission is lacking.
    return os.path.isdir(folder.parent / STATE_FOLDER)  # noqa: PTH112


class ResultsFolder:
    """The folder `root`, which need not exist yet.

    Attributes
    ----------
    state : StoredState
        Its settings and records.
    """

    def __init__(self, root: Path) -> None:
        if root.exists() and not root.is_dir():
            raise ThresholdError(f"The output {root} is a file. Name a folder.")
        self.root = root
        self.state = StoredState(root)
        self.labels_path = root / _LABELS
        self.recipe_path = root / "recipe.yaml"
        self.summary_path = root / "summary.csv"
        self.objects_path = root / "objects.csv"
        self.report_path = root / "report.html"

    @property
    def _published(self) -> tuple[Path, ...]:
        """The files that are made from the records."""
        return self.summary_path, self.objects_path, self.report_path

    # Before a run

    def check_inputs(self, files: list[Path]) -> None:
        """Refuse inputs that labels could replace."""
        labels = self.labels_path.resolve()
        if any(labels in file.resolve().parents for file in files):
            raise ThresholdError(
                f"Some inputs lie in {labels}, where labels go. Use another folder."
            )

    def check_vacant(self, recipe: Recipe) -> None:
        """Refuse if a new run of `recipe` would replace anything."""
        in_the_way = [path for path in (self.labels_path, *self._published) if path.exists()]
        if self.recipe_path.exists() and Recipe.load(self.recipe_path) != recipe:
            in_the_way.append(self.recipe_path)
        if not in_the_way:
            return
        origin = "something else"
        if self.state.read_settings() is not None:
            origin = "another recipe, other axes or another pool of files"
        raise ThresholdError(
            f"{self.root} already holds {in_the_way[0].name}, made with {origin}. "
            "Choose another folder, or ask to overwrite."
        )

    def start_anew(self, settings: RunSettings) -> None:
        """Delete the results of any earlier run, and store the new settings."""
        self.state.path.mkdir(parents=True, exist_ok=True)
        for record in self.state.read_records():
            self.forget(record)
        for path in self._published:
            remove(path)
        self.state.write_settings(settings)

    def save_recipe(self, recipe: Recipe) -> None:
        """Save the recipe, unless an equal one is there: that may hold a person's comments."""
        try:
            is_saved = Recipe.load(self.recipe_path) == recipe
        except ThresholdError:
            is_saved = False
        if not is_saved:
            recipe.save(self.recipe_path)

    def remove_drafts(self) -> None:
        """Delete what a killed run left half written."""
        for pattern in _DRAFTS:
            for draft in self.root.glob(pattern):
                remove(draft)

    # Single inputs

    def is_done(self, source: Path) -> bool:
        """Tell whether an input has all its results, and has not changed since."""
        record = self.state.read_record(source)
        if record is None or record.has_failures:
            return False
        if record.stamp != stamp_of(source):
            return False
        return all((self.root / scene.labels).exists() for scene in record.segmented)

    def forget(self, record: FileRecord) -> None:
        """Delete a record with its labels."""
        for scene in record.segmented:
            path = self.root / scene.labels
            if self.labels_path.resolve() in path.resolve().parents:  # whatever a record claims
                remove(path)
        self.state.remove_record(record.source)
