"""What Windows does otherwise, as far as it can be played on any system."""

import sys
from pathlib import Path

import pytest
from batches.project import LARGE, contents, make, rows, run, segmented_files, write

import napari_threshold as nt
from napari_threshold.batches.results import folder
from napari_threshold.core import memory
from napari_threshold.core.file_limits import with_long_prefix

pytestmark = pytest.mark.usefixtures("unsynced")


@pytest.mark.parametrize(
    ("path", "long"),
    [
        (r"C:\data\out", r"\\?\C:\data\out"),
        (r"\\server\share\out", r"\\?\UNC\server\share\out"),
        (r"\\?\C:\out", r"\\?\C:\out"),
    ],
)
def test_long_paths(path, long):
    assert with_long_prefix(path) == long


@pytest.mark.skipif(sys.platform == "win32", reason="There the other spelling is real.")
def test_a_folder_may_be_reached_by_another_spelling(tmp_path, monkeypatch):
    def story(root):
        make(root, save=["masks"])
        (root / "images/a.tif").rename(root / "images/d.tif")
        run(root)
        nt.review(root / "results", "b.tif", threshold=250)
        remarks = run(root, LARGE, overwrite=True).remarks
        with pytest.raises(nt.ThresholdError, match="where labels go"):
            run(root, inputs="results/labels/b.ome.tif")
        return remarks, rows(root / "results/summary.csv"), list(contents(root / "results/labels"))

    usual = story(tmp_path / "usual")
    # To pathlib, two leading slashes are another root, as the long prefix is.
    monkeypatch.setattr(folder, "long_form", lambda path: Path(f"/{path}"))
    other = story(tmp_path / "other")
    assert other[:2] == usual[:2]
    assert sorted(other[2]) == sorted(usual[2])


def test_a_table_that_is_open_in_excel_stops_a_run_before_any_change(tmp_path, monkeypatch):
    make(tmp_path)
    write(tmp_path / "images/new.tif", 7)
    before = contents(tmp_path / "results")
    real_open = Path.open

    def open_unless_held(path, mode="r", *args, **kwargs):
        if path.name == "objects.csv" and "+" in mode:
            raise PermissionError(13, "Permission denied")
        return real_open(path, mode, *args, **kwargs)

    with monkeypatch.context() as excel, segmented_files() as names:
        excel.setattr(Path, "open", open_unless_held)
        with pytest.raises(nt.ThresholdError, match=r"objects\.csv is open .* Excel"):
            run(tmp_path)
        with pytest.raises(nt.ThresholdError, match="Excel"):
            nt.review(tmp_path / "results", "a.tif", exclude=True)
    assert names == []
    assert contents(tmp_path / "results") == before
    assert len(run(tmp_path).summary) == 4


def test_the_memory_check_needs_no_module_of_unix(monkeypatch):
    import psutil  # noqa: F401 (it chooses its own system as it is imported)

    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setitem(sys.modules, "resource", None)
    with pytest.raises(nt.ThresholdError, match="GiB of memory"):
        memory.require(2**60, "This")
