import csv
import os
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
import scenes
import tifffile
import zarr
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.batches.sets.opening import open_set
from napari_threshold.batches.work import process
from napari_threshold.core.progress import Cancelled, reporting

OTSU = nt.Recipe()


def field(seed, gain=1):
    return scenes.photograph(
        30 + gain * scenes.glow(scenes.balls((64, 64), 6, 22, seed), 200, 300), seed
    )


def write(folder, *names):
    for seed, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        tifffile.imwrite(folder / name, field(seed))
    return folder


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}


def test_outputs(tmp_path):
    source = write(tmp_path / "in", "a/x.tif", "b/x.tif", "b/X.TIFF", "w [1].tif", ".hidden.tif")
    (source / "notes.txt").write_text("not an image")
    (source / "broken.tif").write_bytes(b"II*\0broken")
    metadata = {"axes": "TYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5}
    tifffile.imwrite(source / "t.ome.tif", np.stack([field(0), field(1)]), metadata=metadata)
    before, out = contents(source), tmp_path / "out"
    summary = nt.batch(source, out, OTSU)
    assert contents(source) == before
    assert list(summary["file"]) == [
        "a/x.tif",
        "b/x.tif",
        "b/X.TIFF",
        "broken.tif",
        "t.ome.tif",
        "t.ome.tif",
        "w [1].tif",
    ]
    assert list(pd.read_csv(out / "summary.csv")["status"]) == ["ok"] * 3 + ["error"] + ["ok"] * 3
    assert "broken.tif" in summary["notes"][3]
    objects = pd.read_csv(out / "objects.csv")
    for row in summary.dropna(subset="labels").itertuples():
        expected = nt.segment(nt.read(source / row.file), OTSU)
        assert_array_equal(tifffile.imread(out / row.labels), expected.labels)
        assert list(objects["area"][objects["file"] == row.file]) == list(expected.objects["area"])
        assert row.threshold == expected.thresholds["threshold"][row.frame]
    assert nt.read(out / "labels/t.ome.tif").scale == (0.5, 0.5)
    assert nt.Recipe.load(out / "recipe.yaml") == OTSU
    report = (out / "report.html").read_text("utf-8")
    assert report.index("broken.tif") < report.index("a/x.tif")
    assert "http" not in report.replace("http-equiv", "")


@pytest.mark.skipif(os.name == "nt", reason="Windows does not allow these names")
def test_names_stay_text(tmp_path):
    nt.batch(write(tmp_path / "in", "=1+1.tif", "<b>.tif", 'a,"b\n.tif'), tmp_path / "out", OTSU)
    for table in "summary.csv", "objects.csv":
        with (tmp_path / "out" / table).open(newline="", encoding="utf-8") as file:
            assert {row["file"] for row in csv.DictReader(file)} == {
                "'=1+1.tif",
                "<b>.tif",
                'a,"b\n.tif',
            }
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "<b>" not in report
    assert "&lt;b&gt;.tif" in report


def test_other_output_is_replaced_only_on_request(tmp_path):
    source, out = write(tmp_path / "in", "a.tif", "b.tif"), tmp_path / "out"
    nt.batch(source, out, OTSU)
    before = contents(out)
    with pytest.raises(nt.ThresholdError, match="another recipe"):
        nt.batch(source, out, nt.Recipe(method="li"))
    with pytest.raises(nt.ThresholdError, match="made with a threshold for each file"):
        nt.batch(source, out, OTSU, pooled=True)
    with pytest.raises(nt.ThresholdError, match=r"made with another pixel size \(the files' own"):
        nt.batch(source, out, OTSU, scale=0.5)
    with pytest.raises(nt.ThresholdError, match="inputs lie in"):
        nt.batch(out / "labels/a.ome.tif", out, OTSU, overwrite=True)
    assert contents(out) == before
    assert len(nt.batch(source / "a.tif", out, nt.Recipe(method="li"), overwrite=True)) == 1
    assert [path.name for path in (out / "labels").iterdir()] == ["a.ome.tif"]
    (source / "summary.csv").write_text("mine")
    with pytest.raises(nt.ThresholdError, match="something else"):
        nt.batch(source, source, OTSU)


def test_only_new_changed_or_lost_files_are_redone(tmp_path, monkeypatch):
    source = write(tmp_path, "a.tif", "b.tif", "c.tif")
    nt.batch(source, source / "out")
    recipe, seen = nt.Recipe.load(source / "out/recipe.yaml"), []
    monkeypatch.setattr(
        process, "open_set", lambda files: seen.append(files.path.name) or open_set(files)
    )
    tifffile.imwrite(source / "b.tif", field(3))
    tifffile.imwrite(source / "d.tif", field(4))
    (source / "out/labels/c.ome.tif").unlink()
    summary = nt.batch(source, source / "out")
    assert sorted(seen) == ["b.tif", "c.tif", "d.tif"]
    assert list(summary["count"]) == [9] * 4
    assert nt.Recipe.load(source / "out/recipe.yaml") == recipe != OTSU


@pytest.mark.parametrize("dtype", ["u2", "f4"])
def test_pooled_threshold(tmp_path, dtype):
    images = [(field(seed, gain) * 1.1).astype(dtype) for seed, gain in enumerate([1, 2, 3])]
    for name, image in zip("abcd", [*images, field(0).astype("u1")], strict=True):
        tifffile.imwrite(tmp_path / f"{name}.tif", image)
    summary = nt.batch(tmp_path / "*.tif", tmp_path / "out", OTSU, pooled=True)
    assert set(summary["threshold"][:3]) == set(nt.fit(np.stack(images)).thresholds)
    assert "pooled threshold is for" in summary["notes"][3]


def test_a_scene_that_fails_does_not_keep_the_next_out_of_the_pool(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as tif:
        tif.write(field(0), metadata={"axes": "YX"})
        tif.write(np.stack([field(1), field(2, gain=3)]), metadata={"axes": "CYX"})
    summary = nt.batch(tmp_path, tmp_path / "out", nt.Recipe(channel=1), pooled=True)
    assert list(summary["status"]) == ["error", "ok"]
    assert summary["threshold"][1] == nt.fit(field(2, gain=3)).thresholds[0]


def test_an_unnamed_axis_is_noted_and_can_be_named(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.stack([field(0)] * 5))
    summary = nt.batch(tmp_path / "a.tif", tmp_path / "out", OTSU)
    assert summary["notes"][0].startswith("assumed_axes")
    with pytest.raises(nt.ThresholdError, match="other axes"):
        nt.batch(tmp_path / "a.tif", tmp_path / "out", OTSU, axes="TYX")
    summary = nt.batch(tmp_path / "a.tif", tmp_path / "out", OTSU, axes="TYX", overwrite=True)
    assert (list(summary["frame"]), set(summary["notes"])) == ([0, 1, 2, 3, 4], {""})


def test_outlying_images_come_first(tmp_path):
    write(tmp_path, *(f"{n}.tif" for n in range(7)))
    tifffile.imwrite(tmp_path / "z.tif", field(0, gain=5))
    nt.batch(tmp_path, tmp_path / "out", OTSU)
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert report.index("z.tif") < report.index("Unlike the other") < report.index("0.tif")


def test_a_killed_or_cancelled_run_resumes_to_the_same_output(tmp_path):
    source = write(tmp_path / "in", *(f"{n}.tif" for n in range(60)))
    nt.batch(source, tmp_path / "whole", OTSU)
    command = [sys.executable, "-m", "napari_threshold", "run", source, "-o", tmp_path / "killed"]
    with subprocess.Popen([*command, "--method", "otsu"]) as child:
        while len(list(tmp_path.glob("killed/labels/*"))) < 10 and child.poll() is None:
            time.sleep(0.002)
        child.kill()
    assert not (tmp_path / "killed/summary.csv").exists()

    def cancel(done, total):
        raise Cancelled

    with reporting(cancel), pytest.raises(Cancelled):
        nt.batch(source, tmp_path / "killed")
    nt.batch(source, tmp_path / "killed")
    assert contents(tmp_path / "killed") == contents(tmp_path / "whole")


def test_cluster(tmp_path, nuclei):
    distributed = pytest.importorskip("distributed")
    source = write(tmp_path / "in", "a.tif", "b.tif", "c.tif")
    zarr.create_array(source / "d.zarr", data=nuclei, chunks=(200, 200))
    recipe = nt.Recipe(prepare={"smooth": "gaussian"}, objects={"fill_holes": True})
    nt.batch(source, tmp_path / "here", recipe)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        summary = nt.batch(source, tmp_path / "there", recipe, scheduler=cluster.scheduler_address)
        tasks = set(cluster.scheduler.task_prefixes)
    assert {"file", "threshold"} <= tasks
    assert list(summary["status"]) == ["ok"] * 4
    assert contents(tmp_path / "there") == contents(tmp_path / "here")


def test_real_files(shared, tmp_path):
    pytest.importorskip("pylibCZIrw")
    summary = nt.batch(shared / "data/files", tmp_path, nt.Recipe(channel=0))
    failed = summary["file"][summary["status"] == "error"]
    assert set(failed) == {"LeicaLASX_wavelength-sweep_example.lif"}
    assert summary["file"].str.startswith(("ome_master", "ome_companion")).sum() == 2
    first = summary.groupby("file")["threshold"].first()
    assert {5923, 38, 0, 1399, 12407, 1087, 3669, 85} <= set(first)
    assert summary["file"].str.contains("MMStack").sum() == 20
