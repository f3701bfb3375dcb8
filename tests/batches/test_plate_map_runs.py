"""A plate map in a batch: used, kept, changed and refused."""

import shutil

import numpy as np
import pandas as pd
import pytest
import tifffile

import napari_threshold as nt
from napari_threshold.batches.run import run_batch

pytestmark = pytest.mark.usefixtures("unsynced")

RECIPE = nt.Recipe(method="otsu")
PATTERN = "{well}.tif"


@pytest.fixture
def lab(tmp_path):
    """Two wells, and their map."""
    lab = tmp_path / "lab"
    (lab / "plate").mkdir(parents=True)
    for count, name in enumerate(["a1", "a2"], 1):
        pixels = np.zeros((64, 64), np.uint8)
        for index in range(count):
            pixels[10:20, 10 + 20 * index : 20 + 20 * index] = 200
        tifffile.imwrite(lab / "plate" / f"{name}.tif", pixels)
    (lab / "map.csv").write_text("Well;drug;dose\nA01;x;0,5\nA02;y;2\nA03;z;1\n")
    return lab


def run(lab, **options):
    return run_batch(lab / "plate", lab / "out", RECIPE, pattern=PATTERN, jobs=1, **options)


def drugs(lab):
    return pd.read_csv(lab / "out" / "objects.csv")["drug"].tolist()


def written(lab):
    return {path: path.stat().st_mtime_ns for path in (lab / "out" / "labels").iterdir()}


def test_the_map_reaches_the_tables_and_what_it_misses_the_remarks(lab):
    outcome = run(lab, plate_map=lab / "map.csv")
    assert outcome.summary["dose"].tolist() == [0.5, 2]
    assert drugs(lab) == ["x", "y", "y"]
    assert "No image matches 1 of the plate map's entries: A03." in outcome.remarks


def test_a_map_is_added_edited_kept_and_dropped_without_segmenting_again(lab):
    run(lab)
    labels = written(lab)
    run(lab, plate_map=lab / "map.csv")
    assert drugs(lab) == ["x", "y", "y"]

    (lab / "map.csv").write_text("drug,1,2\nA,u,v\n")
    assert any("has changed" in remark for remark in run(lab).remarks)
    assert drugs(lab) == ["u", "v", "v"]

    (lab / "map.csv").unlink()
    assert "Took the folder's copy of the plate map map.csv." in run(lab).remarks
    assert drugs(lab) == ["u", "v", "v"]

    run(lab, plate_map="none")
    assert "drug" not in run(lab).summary
    assert written(lab) == labels


def test_a_copied_project_follows_its_own_map(lab):
    run(lab, plate_map=lab / "map.csv")
    copy = shutil.copytree(lab, lab.with_name("copy"))
    (copy / "map.csv").write_text("drug,1,2\nA,u,v\n")
    run(copy)
    assert drugs(copy) == ["u", "v", "v"]


@pytest.mark.parametrize("text", ["well,drug\nA1,x\nA1,y\n", "mouse,drug\n1,x\n", ""])
def test_a_bad_map_is_refused_before_any_work(lab, text):
    (lab / "bad.csv").write_text(text)
    with pytest.raises(nt.ThresholdError, match=r"bad\.csv"):
        run(lab, plate_map=lab / "bad.csv")
    assert not (lab / "out").exists()


def test_a_refused_run_leaves_the_kept_map(lab):
    run(lab, plate_map=lab / "map.csv")
    (lab / "other.csv").write_text("drug,1,2\nA,u,v\n")
    with pytest.raises(nt.ThresholdError, match="another recipe"):
        run_batch(lab / "plate", lab / "out", nt.Recipe(method="li"), plate_map=lab / "other.csv")
    run(lab)
    assert drugs(lab) == ["x", "y", "y"]


def test_a_map_by_file_needs_no_pattern(lab):
    (lab / "files.csv").write_text("File name,drug\na1,u\nA2.TIF,v\n")
    nt.batch(lab / "plate", lab / "out", RECIPE, plate_map=lab / "files.csv", jobs=1)
    assert drugs(lab) == ["u", "v", "v"]


def test_a_damaged_copy_is_named_and_mended_by_the_map(lab):
    run(lab, plate_map=lab / "map.csv")
    (lab / "out" / ".napari-threshold" / "plate-map.json").write_text("{")
    with pytest.raises(nt.ThresholdError, match="damaged"):
        run(lab)
    run(lab, plate_map=lab / "map.csv")
    assert drugs(lab) == ["x", "y", "y"]
