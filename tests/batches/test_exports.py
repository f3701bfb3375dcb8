"""A batch's exports stay true to its labels, through every later run."""

import shutil
from itertools import count

import numpy as np
import pytest
import roifile
import tifffile
import zarr
from batches.project import LARGE, contents, killed_at, make, picture, run, segmented_files, write
from batches.test_reviews import by_hand, review
from filling import features_in, fill_geojson, fill_rois
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.batches.results.folder import ResultsFolder
from napari_threshold.batches.results.stored.reviews import Reviewed
from napari_threshold.cli import main

pytestmark = pytest.mark.usefixtures("unsynced")

ALL = ["masks", "classes", "rois", "geojson"]


def assert_true_to_labels(results, name):
    """Check the exports of one label file, and return its pixels."""
    (path,) = results.glob(f"labels/{name}.ome.*")
    labels = np.asarray(nt.read(path).data)
    shape = (1,) * (4 - labels.ndim) + labels.shape
    exports = results / "exports"
    (mask,) = exports.glob(f"masks/{name}.ome.*")
    assert_array_equal(nt.read(mask).data, (labels > 0) * 255)
    assert_array_equal(fill_rois(exports / f"rois/{name}.zip", shape).squeeze(), labels)
    assert_array_equal(fill_geojson(exports / f"geojson/{name}.geojson", shape).squeeze(), labels)
    return labels


def visible(folder):
    return {name: data for name, data in contents(folder).items() if not name.startswith(".")}


def test_the_command_writes_each_kind_with_the_pixel_size(tmp_path, monkeypatch):
    write(tmp_path / "a.tif", 0)
    nt.Recipe().save(tmp_path / "recipe.yaml")
    out = tmp_path / "out"
    flags = ["--recipe", tmp_path / "recipe.yaml", "--pixel-size", 0.5, "--save", ",".join(ALL)]
    words = ["napari-threshold", "run", tmp_path / "a.tif", "-o", out, *flags]
    monkeypatch.setattr("sys.argv", list(map(str, words)))
    with pytest.raises(SystemExit) as ending:
        main()
    assert not ending.value.code
    assert assert_true_to_labels(out, "a").max() == 2
    classes = nt.read(out / "exports/classes/a.ome.tif")
    assert_array_equal(classes.data, picture(0) > 10)
    assert classes.scale == nt.read(out / "exports/masks/a.ome.tif").scale == (0.5, 0.5)


def test_they_are_added_later_and_then_kept_up_unasked(tmp_path):
    results = make(tmp_path, "ab") / "results"
    objects = (results / "objects.csv").read_bytes()
    assert run(tmp_path, save=ALL, inputs="images/a.tif").remarks == ()
    assert (results / "objects.csv").read_bytes() == objects
    assert_true_to_labels(results, "b")

    write(tmp_path / "images/c.tif", 2)
    with segmented_files() as redone:
        assert run(tmp_path).remarks == ()
    assert redone == ["c.tif"]
    assert_true_to_labels(results, "c")

    run(tmp_path, LARGE, overwrite=True)
    assert assert_true_to_labels(results, "a").max() == 1


def test_they_follow_a_correction_and_an_own_threshold(tmp_path):
    results = make(tmp_path, "ab", save=ALL) / "results"
    folder = ResultsFolder(results)
    (record,) = [each for each in folder.state.read_records() if each.name == "a"]
    with folder.reviews.trying(Reviewed.by(record), "", review()):
        pass
    run(tmp_path)
    assert_array_equal(assert_true_to_labels(results, "a"), by_hand())

    nt.review(results, "b.tif", threshold=250)
    assert not assert_true_to_labels(results, "b").any()
    assert not tifffile.imread(results / "exports/classes/b.ome.tif").any()


def test_they_follow_a_renamed_image(tmp_path):
    results = make(tmp_path, "ab", save=ALL) / "results"
    (tmp_path / "images/a.tif").rename(tmp_path / "images/z.ome.ome.tif")
    with segmented_files() as redone:
        run(tmp_path)
    assert redone == []
    assert_true_to_labels(results, "z.ome")
    assert list(results.glob("exports/*/a.*")) == []


@pytest.mark.parametrize("inputs", [".", "**/*.tif", "*"])
def test_they_are_never_taken_for_input(tmp_path, inputs):
    make(tmp_path, "a", save=ALL)
    write(tmp_path / "results/exports/from the microscope.tif", 5)
    outcome = run(tmp_path, inputs=inputs, out="../" + tmp_path.name + " again")
    assert len(outcome.summary) == 2
    assert outcome.remarks == ()
    with pytest.raises(nt.ThresholdError, match="Some inputs lie in"):
        run(tmp_path, inputs="results/exports/masks/a.ome.tif")


def test_an_edited_export_is_kept_and_the_new_one_goes_beside_it(tmp_path):
    results = make(tmp_path, "a", save=ALL) / "results"
    rois = results / "exports/rois/a.zip"
    roifile.roiwrite(rois, roifile.roiread(rois)[:1], mode="w")
    (results / "exports/geojson/a.geojson").write_text("[]")
    edited = rois.read_bytes()
    assert "Kept 2 edited exports" in run(tmp_path).remarks[0]

    outcome = run(tmp_path, LARGE, overwrite=True)
    assert rois.read_bytes() == edited
    assert (results / "exports/geojson/a.geojson").read_text() == "[]"
    assert len(features_in(results / "exports/geojson/a (new).geojson")) == 1
    assert any("Kept 2 exports" in remark for remark in outcome.remarks)


def test_a_lost_or_cut_export_is_made_again_but_not_a_removed_kind(tmp_path):
    exports = make(tmp_path, "abc", save=ALL) / "results/exports"
    before = contents(exports)
    (exports / "masks/a.ome.tif").unlink()
    for name in "rois/b.zip", "geojson/c.geojson":
        (exports / name).write_bytes(before[name][:100])
    run(tmp_path)
    assert contents(exports) == before

    shutil.rmtree(exports / "rois")
    with segmented_files() as redone:
        run(tmp_path)
    assert redone == []
    run(tmp_path, save=["rois"])
    assert contents(exports) == before


def test_a_run_killed_at_any_step_ends_with_the_same_files(tmp_path):
    start = make(tmp_path / "start", "a", save=["geojson"])
    (start / "images/a.tif").rename(start / "images/z.tif")
    run(start, out="../fresh", save=["geojson", "rois"])
    for step in count():
        root = tmp_path / str(step)
        shutil.copytree(start, root)
        with killed_at(step) as deaths:
            run(root, save=["rois"])
        run(root, save=["rois"])
        assert visible(root / "results") == visible(tmp_path / "fresh"), step
        if not deaths:
            break
    assert step > 10


def test_each_structure_of_an_assay_has_its_own(tmp_path):
    structures = {"nuclei": {"method": "otsu"}, "rim": {"around": "nuclei", "reach": 2}}
    results = make(tmp_path, "a", nt.Assay(structures=structures), save=ALL) / "results"
    for name in structures:
        assert_true_to_labels(results, f"{name}/a")
        for feature in features_in(results / f"exports/geojson/{name}/a.geojson"):
            assert feature["properties"]["classification"]["name"] == name
            assert len(feature["properties"]["classification"]["color"]) == 3


def test_a_clusters_workers_export_whole_and_chunked_images(tmp_path):
    distributed = pytest.importorskip("distributed")
    write(tmp_path / "images/a.tif", 0)
    stack = np.stack([picture(1), picture(9)])
    zarr.create_array(tmp_path / "images/b.zarr", data=stack, chunks=(1, 12, 20))
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **options) as cluster:
        run(tmp_path, save=ALL, scheduler=cluster.scheduler_address)
    for name in "ab":
        assert assert_true_to_labels(tmp_path / "results", name).max() == 2


def test_a_set_of_files_has_one_export_with_its_planes(tmp_path):
    for plane in range(3):
        write(tmp_path / f"images/B03_z{plane}.tif", 4 * plane)
    run(tmp_path, pattern="{well}_z{z}.tif", save=ALL)
    (rois,) = (tmp_path / "results/exports/rois").iterdir()
    assert assert_true_to_labels(tmp_path / "results", rois.stem).shape == (3, 24, 40)


def test_the_review_of_one_scene_leaves_the_others_exports(tmp_path):
    (tmp_path / "images").mkdir()
    with tifffile.TiffWriter(tmp_path / "images/a.ome.tif") as file:
        for number, name in enumerate(["left", "right"]):
            file.write(picture(number), metadata={"Name": name})
    run(tmp_path, save=ALL)
    results = tmp_path / "results"
    nt.review(results, "a.ome.tif", scene="right", threshold=250)
    assert assert_true_to_labels(results, "a/0-left").any()
    assert not assert_true_to_labels(results, "a/1-right").any()
