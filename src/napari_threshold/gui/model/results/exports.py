"""The files that a result can be exported as, from either dock."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from ....api.tables import assay_summary_table, class_table, summary_table
from ....core.arrays import is_lazy
from ....core.notes import ThresholdError
from ....io.exports.kinds import CLASSES, GEOJSON, MASKS, ROIS, ExportKind
from ....io.tables import records, write_csv
from ..assay_draft import AssayDraft, Basis
from ..desktop import Desktop
from ..snapshot import Snapshot

if TYPE_CHECKING:
    import pandas as pd

UNITS = "The column “unit” is that of lengths. Areas are in its square, and volumes in its cube."
_TIFF_SUFFIXES = (".tif", ".tiff")


@dataclass(frozen=True, kw_only=True)
class Export:
    """One kind of file, of a snapshot's open structure.

    Attributes
    ----------
    name : str
        The file name to suggest.
    kinds : str
        The filter of the dialog.
    suffixes : tuple of str
        Those by which other programs know the file. Empty if any will do.
    write : callable
        Writes a snapshot to a path, and returns all the files that it wrote. It may take long.
    suits : callable
        Tells whether there is anything to export.
    """

    key: str
    title: str
    name: str
    write: Callable[[Snapshot, Path], list[Path]]
    kinds: str = "Tables (*.csv)"
    suffixes: tuple[str, ...] = ()
    tip: str = UNITS
    suits: Callable[[AssayDraft], bool] = lambda _: True

    def is_complete(self, path: Path) -> bool:
        """Tell whether a name needs no further extension."""
        if self.suffixes:
            return path.suffix.lower() in self.suffixes
        return bool(path.suffix)


def ask_for_path(export: Export, desktop: Desktop) -> Path | None:
    """Return where the user wants an export, if anywhere."""
    path = desktop.ask_to_save(export.title.removesuffix("…"), export.name, export.kinds)
    if path is None or export.is_complete(path):
        return path
    completed = path.with_name(path.name + "".join(Path(export.name).suffixes))
    if completed.exists() and not desktop.confirm(f"{completed.name} is already there.", "Replace"):
        return None
    return completed


def export_to(path: Path, export: Export, snapshot: Snapshot) -> str:
    """Write an export, and return a line that says so. It may take long."""
    files = export.write(snapshot, path)
    return f"Saved {', '.join(file.name for file in files)}"


def ask_and_prepare_export(
    export: Export, snapshot: Snapshot, desktop: Desktop
) -> Callable[[], str] | None:
    """Ask where, and return the work that exports and then says so; None if the user declines."""
    path = ask_for_path(export, desktop)
    if path is None:
        return None
    return partial(export_to, path, export, snapshot)


def _write_objects(snapshot: Snapshot, path: Path) -> list[Path]:
    return _write({path: snapshot.outcome().results[snapshot.tab.name].table})


def _write_summary(snapshot: Snapshot, path: Path) -> list[Path]:
    return _write({path: _summary(snapshot)})


def _write_classes(snapshot: Snapshot, path: Path) -> list[Path]:
    return _write({path: class_table(snapshot.structure())})


def _write_all(snapshot: Snapshot, path: Path) -> list[Path]:
    """Write the summary, and every structure's table beside it."""
    beside = {name: path.with_name(f"{path.stem}-{name}.csv") for name in snapshot.structures.names}
    for other in beside.values():
        if other.exists() and not path.exists():  # the dialog has not asked about replacing
            raise ThresholdError(f"{other.name} is already there. Choose another name.")
    results = snapshot.outcome().results
    tables = {other: results[name].table for name, other in beside.items()}
    return _write({path: _summary(snapshot)} | tables)


def _summary(snapshot: Snapshot) -> "pd.DataFrame":
    if snapshot.is_assay:
        return assay_summary_table(snapshot.findings())
    return summary_table(snapshot.structure())


def _write(tables: "dict[Path, pd.DataFrame]") -> list[Path]:
    for path, table in tables.items():
        write_csv(path, list(table.columns), records(table))
    return list(tables)


def _write_structure(kind: ExportKind, snapshot: Snapshot, path: Path) -> list[Path]:
    name = ""
    if snapshot.is_assay:
        name = snapshot.tab.name
    return [kind.write(path.with_suffix(""), path.suffix, snapshot.structure(), name)]


def _write_pixels(kind: ExportKind, snapshot: Snapshot, path: Path) -> list[Path]:
    if not is_lazy(snapshot.structure().image.data):
        return _write_structure(kind, snapshot, path)
    stem = path.with_name(path.stem.removesuffix(".ome"))
    store = Path(f"{stem}.ome.zarr")
    if store.exists():  # the dialog has asked about a TIFF
        raise ThresholdError(f"{store.name} is already there. Choose another name.")
    return _write_structure(kind, snapshot, Path(f"{stem}{path.suffix}"))


def _is_thresholded(structures: AssayDraft) -> bool:
    return structures.tab.basis is Basis.THRESHOLD


TABLE_EXPORTS = (
    Export(
        key="export_objects",
        title="Export objects as CSV…",
        name="objects.csv",
        write=_write_objects,
    ),
    Export(
        key="export_all",
        title="Export all tables as CSV…",
        name="results.csv",
        write=_write_all,
        suits=lambda structures: len(structures.tabs) > 1,
    ),
    Export(
        key="export_summary",
        title="Export summary as CSV…",
        name="summary.csv",
        write=_write_summary,
    ),
    Export(
        key="export_classes",
        title="Export classes as CSV…",
        name="classes.csv",
        write=_write_classes,
        suits=_is_thresholded,
    ),
)
STRUCTURE_EXPORTS = (
    Export(
        key="export_mask",
        title="Export mask…",
        name=f"mask{MASKS.extension}",
        write=partial(_write_pixels, MASKS),
        kinds="Images (*.tif *.tiff)",
        suffixes=_TIFF_SUFFIXES,
        tip=MASKS.tip,
    ),
    Export(
        key="export_class_map",
        title="Export class map…",
        name=f"classes{CLASSES.extension}",
        write=partial(_write_pixels, CLASSES),
        kinds="Images (*.tif *.tiff)",
        suffixes=_TIFF_SUFFIXES,
        tip=CLASSES.tip,
        suits=_is_thresholded,
    ),
    Export(
        key="export_rois",
        title="Export ROIs for Fiji…",
        name=f"RoiSet{ROIS.extension}",
        write=partial(_write_structure, ROIS),
        kinds="ImageJ ROI sets (*.zip)",
        suffixes=(ROIS.extension,),
        tip=ROIS.tip,
    ),
    Export(
        key="export_geojson",
        title="Export GeoJSON for QuPath…",
        name=f"objects{GEOJSON.extension}",
        write=partial(_write_structure, GEOJSON),
        kinds="GeoJSON (*.geojson *.json)",
        suffixes=(GEOJSON.extension, ".json"),
        tip=GEOJSON.tip,
    ),
)
