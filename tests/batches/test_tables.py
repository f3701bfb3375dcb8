import math

import numpy as np
import openpyxl
import pytest
import tifffile
import zarr
from batches import project
from batches.project import rows, run
from hypothesis import given, settings
from hypothesis import strategies as st

import napari_threshold as nt
from napari_threshold.batches.output import workbook
from napari_threshold.batches.output.blocks import Block
from napari_threshold.batches.output.csv_file import write_blocks
from napari_threshold.batches.results.stored import state
from napari_threshold.batches.work import process
from napari_threshold.io.tables import records, write_csv

pytestmark = pytest.mark.usefixtures("unsynced")


def sheets(path):
    return [list(sheet.values) for sheet in openpyxl.load_workbook(path)]


@settings(max_examples=30, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(st.floats(), st.floats(width=32), st.integers(-9, 2**62), st.text('=-a µ,"\r\n')),
        min_size=1,
    )
)
def test_csv_by_column_has_the_bytes_of_csv_by_row(tmp_path_factory, table):
    folder = tmp_path_factory.mktemp("csv")
    names = ["=double", "single", "whole", "text, quoted"]
    dtypes = [np.float64, np.float32, np.int64, str]
    columns = {
        name: np.array(values, dtype)
        for name, dtype, values in zip(names, dtypes, zip(*table, strict=True), strict=True)
    }
    write_blocks(folder / "columns", [*names, "absent"], [Block(len(table), columns)])
    write_csv(
        folder / "rows", [*names, "absent"], [dict(zip(names, row, strict=True)) for row in table]
    )
    assert (folder / "columns").read_bytes() == (folder / "rows").read_bytes()


def test_objects_of_several_scenes_come_back_in_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(state, "_BLOCK_ROWS", 7)
    images = np.random.default_rng(0).integers(0, 255, (3, 20, 20), np.uint8)
    recipe = nt.Recipe(method="manual", params={"values": [220]})
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as tif:
        for name, image in zip("xyz", images, strict=True):
            tif.write(image, metadata={"Name": name})
    with project.segmented_files() as opened:
        run(tmp_path, recipe, inputs="a.ome.tif")
    assert opened == ["a.ome.tif"]  # once, or many scenes would take quadratic time
    expected = [
        {"file": "a.ome.tif", "scene": name, **row}
        for name, image in zip("xyz", images, strict=True)
        for row in records(nt.segment(image, recipe).objects)
    ]
    write_csv(tmp_path / "expected.csv", list(expected[0]), expected)
    assert len(expected) > 50
    assert rows(tmp_path / "results/objects.csv") == rows(tmp_path / "expected.csv")


def test_a_negative_threshold_is_a_number_and_a_name_is_text(tmp_path):
    tifffile.imwrite(tmp_path / "-1.tif", project.picture(0).astype("f4") - 100)
    run(tmp_path, nt.Recipe(method="manual", params={"values": [-35.5]}), inputs="-1.tif")
    (row,) = rows(tmp_path / "results/summary.csv")
    assert (row["file"], row["threshold"], row["thresholds"]) == ("'-1.tif", "-35.5", "-35.5")
    ((_, cells),) = sheets(tmp_path / "results/summary.xlsx")
    assert (cells[0], cells[4], cells[5]) == ("-1.tif", -35.5, -35.5)


def test_time_is_the_last_column_if_any_image_has_one(tmp_path):
    project.make(tmp_path, names=["z"])
    assert "time" not in rows(tmp_path / "results/summary.csv")[0]
    movie = np.stack([project.picture(0)] * 2)
    group = zarr.open_group(tmp_path / "images/a.ome.zarr", mode="w", zarr_format=2)
    group.create_array("0", data=movie)
    space = [{"name": name, "type": "space"} for name in "yx"]
    axes = [{"name": "t", "type": "time", "unit": "second"}, *space]
    level = {"path": "0", "coordinateTransformations": [{"type": "scale", "scale": [2.5, 1, 1]}]}
    group.attrs["multiscales"] = [{"version": "0.4", "axes": axes, "datasets": [level]}]
    tifffile.imwrite(tmp_path / "images/b.tif", movie, imagej=True, metadata={"axes": "ZYX"})
    run(tmp_path)
    summary = rows(tmp_path / "results/summary.csv")
    objects = rows(tmp_path / "results/objects.csv")
    assert list(summary[0])[-1] == list(objects[0])[-1] == "time"
    assert [row["time"] for row in summary] == ["0.0", "2.5", "", ""]
    assert [row["time"] for row in objects][:5] == ["0.0", "0.0", "2.5", "2.5", ""]


def test_objects_as_a_workbook_on_request_and_from_then_on(tmp_path):
    project.make(tmp_path, names=["a"], scale=0.5)
    assert not (tmp_path / "results/objects.xlsx").exists()
    run(tmp_path, scale=0.5, save=["xlsx"])
    project.make(tmp_path, names=["a", "b"], scale=0.5)
    ((heading, *objects),) = sheets(tmp_path / "results/objects.xlsx")
    assert list(heading) == list(rows(tmp_path / "results/objects.csv")[0])
    assert [row[heading.index("unit")] for row in objects] == ["µm"] * 4
    with pytest.raises(nt.ThresholdError, match="xlsx"):
        run(tmp_path, save=["xls"])


def test_a_workbook_keeps_text_and_goes_on_past_the_row_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_PER_SHEET", 2)
    cells = ["=1+1", "<r>&</r>", "{=A1}", math.inf, 3, "007"]
    workbook.write_workbook(
        tmp_path / "a.xlsx", {"t": workbook.Sheet(["=x"], [Block(6, {"=x": cells})])}
    )
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["t", "t 2", "t 3"]
    found = [cell for sheet in book for cell in sheet["A"]]
    assert [cell.value for cell in found] == [
        "=x",
        *cells[:2],
        "=x",
        "{=A1}",
        "inf",
        "=x",
        3,
        "007",
    ]
    assert "f" not in {cell.data_type for cell in found}


def test_a_lack_of_memory_is_a_row_that_says_so(tmp_path, monkeypatch):
    def exhaust(structure):
        raise MemoryError

    monkeypatch.setattr(process, "_columns_of", exhaust)
    project.make(tmp_path, names=["a"])
    assert "not enough memory" in rows(tmp_path / "results/summary.csv")[0]["notes"]
    assert not (tmp_path / "results/labels").exists()
