"""A batch's output folder, which remembers what is done so that a run can resume.

Each input has a record in a hidden folder, written after its labels. The tables and the report
are made from the records alone.
"""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..core.atomic import atomic, remove
from ..core.notes import ThresholdError
from ..recipe.recipe import Recipe

FORMAT = 1
_STATE = ".napari-threshold"
_PRODUCTS = ("labels", "summary.csv", "objects.csv", "report.html")
Record = dict[str, Any]


def is_own_labels(folder: Path) -> bool:
    """Tell whether `folder` holds the labels of a batch."""
    return folder.name == "labels" and os.path.isdir(folder.parent / _STATE)  # noqa: PTH112


def stamp(path: Path) -> list[int]:
    """Return what changes when a file does: for a store, over all its files."""
    size = changed = 0
    walk = (Path(folder, name) for folder, _, names in os.walk(path) for name in names)
    try:
        for file in walk if path.is_dir() else [path]:
            status = file.stat()
            size, changed = size + status.st_size, max(changed, status.st_mtime_ns)
    except OSError:  # reading it will name the cause
        pass
    return [size, changed]


def digest(value: object) -> str:
    """Return a short, stable name for `value`."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:20]


class Store:
    """The output folder `root`."""

    def __init__(self, root: Path) -> None:
        self.root, self._state = root, root / _STATE
        self.recipe_path = root / "recipe.yaml"
        if root.exists() and not root.is_dir():
            raise ThresholdError(f"The output {root} is a file. Name a folder.")

    def settings(self) -> Record | None:
        """Return the settings of the run that the folder holds, if any."""
        settings = _load(self._state / "run.json")
        if settings and settings["format"] > FORMAT:
            raise ThresholdError(
                f"A newer release wrote {self.root}. Upgrade, or use another folder."
            )
        return settings

    def check(self, files: list[Path], recipe: Recipe, options: Record, overwrite: bool) -> bool:
        """Tell whether the folder holds this very run; refuse if it holds something else."""
        labels = (self.root / "labels").resolve()
        if any(labels in file.resolve().parents for file in files):
            raise ThresholdError(
                f"Some inputs lie in {labels}, where labels go. Use another folder."
            )
        old = self.settings()
        if old and Recipe(**old["recipe"]) == recipe and options.items() <= old.items():
            return True
        foreign = [name for name in _PRODUCTS if (self.root / name).exists()]
        if not overwrite and self.recipe_path.exists() and Recipe.load(self.recipe_path) != recipe:
            foreign.append(self.recipe_path.name)
        if foreign and not overwrite:
            what = (
                "another recipe, other axes or another pool of files" if old else "something else"
            )
            raise ThresholdError(
                f"{self.root} already holds {foreign[0]}, made with {what}. "
                "Choose another folder, or ask to overwrite."
            )
        return False

    def start(self, recipe: Recipe, settings: Record | None) -> None:
        """Make the folder ready; with new `settings`, drop the results of the old ones."""
        self._state.mkdir(parents=True, exist_ok=True)
        if settings is not None:
            for record in self.records():
                self.forget(record)
            for name in _PRODUCTS[1:]:
                remove(self.root / name)
            _save(self._state / "run.json", {"format": FORMAT, **settings})
        if not self.recipe_path.exists() or not _holds(self.recipe_path, recipe):
            recipe.save(self.recipe_path)
        for pattern in (
            ".*.partial",
            f"{_STATE}/.*.partial",
            "labels/.*.partial",
            "labels/*/.*.partial",
        ):
            for leftover in self.root.glob(pattern):
                remove(leftover)

    def _path(self, source: str, suffix: str = "record") -> Path:
        return self._state / f"{digest(source)}.{suffix}.json"

    def record(self, source: Path | str) -> Record | None:
        """Return what is known of an input."""
        return _load(self._path(str(source)))

    def records(self) -> Iterator[Record]:
        """Yield every record, in no order."""
        return filter(None, map(_load, sorted(self._state.glob("*.record.json"))))

    def objects(self, record: Record) -> list[Record]:
        """Return the measured objects of a record."""
        return list((_load(self._path(record["source"], "objects")) or {}).get("rows", []))

    def is_done(self, source: Path) -> bool:
        """Tell whether an input has all its results, and has not changed since."""
        record = self.record(source)
        if record is None or record["stamp"] != stamp(source):
            return False
        return all(row["labels"] and (self.root / row["labels"]).exists() for row in record["rows"])

    def keep(self, record: Record, objects: list[Record]) -> None:
        """Store the outcome of an input."""
        _save(self._path(record["source"], "objects"), {"rows": objects})
        _save(self._path(record["source"]), record)

    def forget(self, record: Record) -> None:
        """Remove a record with its labels."""
        for row in record["rows"]:
            path = self.root / (row["labels"] or "")
            if (self.root / "labels").resolve() in path.resolve().parents:
                remove(path)
        remove(self._path(record["source"]))
        remove(self._path(record["source"], "objects"))

    def names(self, files: list[Path]) -> dict[Path, str]:
        """Give each file a name for its labels that no other file of this folder has."""
        known = {record["source"]: record["name"] for record in self.records()}
        taken, names = {name.casefold() for name in known.values()}, {}
        for file in files:
            name = base = safe_name(re.sub(r"(?i)(\.ome)?\.\w+$", "", file.name))
            repeat = 1
            while str(file) not in known and name.casefold() in taken:
                repeat += 1
                name = f"{base}-{repeat}"
            names[file] = known.get(str(file), name)
            taken.add(names[file].casefold())
        return names


def safe_name(text: str) -> str:
    """Return `text` as a file name that any system takes."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text).encode(errors="replace")[:180]
    return name.decode(errors="ignore").replace("?", "_").strip(". ") or "image"


def _holds(path: Path, recipe: Recipe) -> bool:
    try:
        return Recipe.load(path) == recipe
    except ThresholdError:
        return False


def _load(path: Path) -> Record | None:
    try:
        return dict(json.loads(path.read_bytes()))
    except (FileNotFoundError, ValueError):  # a power cut may leave it empty; it is then redone
        return None


def _save(path: Path, record: Record) -> None:
    with atomic(path) as draft:
        draft.write_text(json.dumps(record))
