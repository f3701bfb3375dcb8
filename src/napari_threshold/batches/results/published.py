"""The tables, the report and the recipes. They replace only what a batch wrote itself."""

import csv
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ...core.atomic import remove
from ...core.file_limits import check_not_open
from ...core.notes import ThresholdError
from ...recipe.assay.assay import Assay, load_recipe_or_assay
from ...recipe.recipe import Recipe
from .aside import Aside
from .fingerprint import digest_of_file
from .names import RECIPES_FOLDER
from .stored.documents import load, save
from .stored.state import StoredState

RECIPE = "recipe.yaml"
ASKED_ASSAY = "asked.yaml"
SUMMARY = "summary.csv"
SUMMARY_WORKBOOK = "summary.xlsx"
OBJECTS = "objects.csv"
OBJECTS_WORKBOOK = "objects.xlsx"
STALE_OBJECTS = "stale-objects.csv"
EXCLUDED_OBJECTS = "excluded-objects.csv"
CLASSES = "classes.csv"
WELLS = "wells.csv"
CONDITIONS = "conditions.csv"
Z_PRIME = "z_prime.csv"
REPORT = "report.html"
_TABLE_NAME = re.compile(r"[\w -]+\.(csv|xlsx|html|yaml)")  # no path, whatever a list claims


class RunFindings(NamedTuple):
    """What a run found among its inputs, and the records do not show.

    Attributes
    ----------
    stale : dict
        By the key of a record, why it is not counted.
    """

    stale: dict[str, str]
    remarks: list[str]


class Published:
    """The files at the top of the results folder `root`, and the images' own recipes.

    Attributes
    ----------
    rescued : list of str
        The names of those that were set aside because they may hold a person's work.
    """

    def __init__(self, root: Path, state: StoredState, aside: Aside) -> None:
        self._root = root
        self._state = state
        self._aside = aside
        self._findings_path = state.path / "findings.json"
        self.rescued: list[str] = []

    def read_findings(self) -> RunFindings:
        """Return what the tables were last written with."""
        document = load(self._findings_path)
        if document:
            return RunFindings(document["stale"], document["remarks"])
        return RunFindings(self._stale_in_summary(), [])

    def write_findings(self, findings: RunFindings) -> None:
        """Store what `read_findings` returns."""
        if not findings.stale and not findings.remarks:
            remove(self._findings_path)
        elif load(self._findings_path) != findings._asdict():
            save(self._findings_path, findings._asdict())

    def has_objects_workbook(self) -> bool:
        """Tell whether an earlier run wrote one, and it is still there."""
        workbooks = [name for name in self._tables() if name.endswith(".xlsx")]
        return any((self._root / name).exists() for name in workbooks if name != SUMMARY_WORKBOOK)

    def check_not_open(self) -> None:
        """Raise an `OSError` if another program keeps a table from being replaced."""
        for name in self._tables():
            check_not_open(self._root / name)

    def write_tables(self, writers: Mapping[str, Callable[[Path], None]]) -> None:
        """Write the tables and the report, and take away those that have nothing left to say."""
        self.check_not_open()  # or some tables would be new, and others old
        self.write(writers)
        self.withdraw(*(name for name in self._tables() if name not in writers))

    def write(self, writers: Mapping[str, Callable[[Path], None]]) -> None:
        """Write files by name, each through a function that takes a path."""
        drafts = {name: self._state.staging_stem(name, "") for name in writers}
        digests = {}
        for name, write in writers.items():
            write(drafts[name])
            digests[name] = [str(digest_of_file(drafts[name]))]

        # Both versions are on record while they change places, so a kill makes neither foreign.
        before = self._state.read_written()
        both = {name: sorted({*before.get(name, []), *digests[name]}) for name in writers}
        self._state.write_written(before | both)
        for name, draft in drafts.items():
            self._rescue(name, both[name])
            (self._root / name).parent.mkdir(parents=True, exist_ok=True)
            draft.replace(self._root / name)
        self._state.write_written(before | digests)

    def withdraw(self, *names: str) -> None:
        """Take away files that have nothing left to say."""
        written = self._state.read_written()
        for name in names:
            if name in written:
                self._rescue(name, written.pop(name))
                remove(self._root / name)
                self._remove_empty_folders(name)
        self._state.write_written(written)

    def save_recipe(self, recipe: Recipe | Assay | None) -> None:
        """Save the recipe, unless an equal one is there: that may hold a person's comments."""
        if recipe is None:
            self.withdraw(RECIPE)
        elif not self._holds(RECIPE, recipe):
            self.write({RECIPE: recipe.save})

    def save_own_recipes(self, recipes: Mapping[str, Recipe]) -> None:
        """Save the images' own recipes by their paths, and take away those of other images."""
        self.withdraw(*(name for name in self._own_recipes() if name not in recipes))
        new = {name: recipe for name, recipe in recipes.items() if not self._holds(name, recipe)}
        self.write({name: recipe.save for name, recipe in new.items()})

    def set_aside(self, next_recipe: Recipe | Assay | None) -> None:
        """Move away all that describes the results of other settings."""
        names = [SUMMARY, SUMMARY_WORKBOOK, OBJECTS, OBJECTS_WORKBOOK, STALE_OBJECTS, REPORT]
        names += self._tables()
        names += self._own_recipes()
        if not self._holds(RECIPE, next_recipe):
            names.append(RECIPE)
        for name in names:
            if os.path.lexists(self._root / name):
                self._aside.take(self._root / name)

    def _stale_in_summary(self) -> dict[str, str]:
        """Return the stale records of an earlier release, which only its summary names."""
        prefix = STALE_OBJECTS.removesuffix(".csv")
        summary = self._root / SUMMARY
        if not any(name.startswith(prefix) for name in self._tables()) or not summary.is_file():
            return {}
        causes: dict[str, str] = {}  # by every cell of a stale row, such as its labels' paths
        with summary.open(newline="", encoding="utf-8", errors="replace") as file:
            for row in csv.DictReader(file):
                if row.get("status") == "stale":
                    causes |= dict.fromkeys(map(str, row.values()), row.get("notes") or "")
        stale = {}
        for record in self._state.read_records():
            for labels in record.label_files.values():
                if labels.path in causes:
                    stale[record.key] = causes[labels.path]
        return stale

    def _tables(self) -> list[str]:
        """Return what was written at the top of the folder, but for the recipe."""
        names = [name for name in self._state.read_written() if _TABLE_NAME.fullmatch(name)]
        return [name for name in names if name != RECIPE]

    def _own_recipes(self) -> list[str]:
        written = self._state.read_written()
        return [name for name in written if _is_own_recipe(name)]

    def _remove_empty_folders(self, name: str) -> None:
        *folders, _ = Path(name).parents  # the last is the results folder
        with suppress(OSError):
            for folder in folders:
                (self._root / folder).rmdir()

    def _holds(self, name: str, recipe: Recipe | Assay | None) -> bool:
        try:
            return load_recipe_or_assay(self._root / name) == recipe
        except ThresholdError:
            return False

    def _rescue(self, name: str, own_digests: list[str]) -> None:
        path = self._root / name
        if not os.path.lexists(path) or digest_of_file(path) in own_digests:
            return
        if path.is_file() and path.stat().st_size == 0:
            return
        self._aside.take(path)
        self.rescued.append(name)


def _is_own_recipe(name: str) -> bool:
    """Tell a path within the folder of recipes, whatever the stored list claims."""
    return name.startswith(f"{RECIPES_FOLDER}/") and ".." not in Path(name).parts
