"""Which exports a results folder keeps.

An export is one more label file of its scene: it is staged, placed, renamed and set aside with the
others. A kind is kept up for as long as its folder is there.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from ...io.exports.kinds import EXPORT_KINDS, ExportKind
from ..records import FileRecord, LabelFile
from .names import EXPORTS_FOLDER, export_part, is_export


class Exports:
    """The exports in the results folder `root`.

    Attributes
    ----------
    folders : dict
        Where each kind goes, by its name.
    """

    def __init__(self, root: Path) -> None:
        self.folders = {name: root / EXPORTS_FOLDER / name for name in EXPORT_KINDS}
        self._asked: frozenset[str] = frozenset()

    def ask_for(self, names: Iterable[str]) -> None:
        """Have this run write these kinds, besides those that the folder holds."""
        self._asked = frozenset(names)

    @property
    def kinds(self) -> list[ExportKind]:
        """Those that every image is to have."""
        return [
            EXPORT_KINDS[name]
            for name, folder in self.folders.items()
            if name in self._asked or os.path.isdir(folder)  # noqa: PTH112 (it never raises)
        ]

    def lack_any_of(self, record: FileRecord) -> bool:
        """Tell whether an image was done before some export was asked for."""
        return any(
            export_part(kind.name, structure) not in scene.labels
            for kind in self.kinds
            for scene in record.segmented
            for structure in scene.structures
        )

    def files_kept_of(self, record: FileRecord) -> list[LabelFile]:
        """Return an image's label files, less the exports whose whole folder a person removed."""
        kept = tuple(f"{EXPORTS_FOLDER}/{kind.name}/" for kind in self.kinds)
        files = record.label_files.values()
        return [file for file in files if not is_export(file.path) or file.path.startswith(kept)]
