"""The migration of folders that release 1 wrote."""

import json
import os
import shutil
from itertools import count

import numpy as np
import pytest
import tifffile
from batches import project
from release_1 import folders
from release_1.test_batches import assert_same_tables

import napari_threshold as nt
from napari_threshold.batches.outcome import RecipeSource
from napari_threshold.batches.run import run_batch

pytestmark = pytest.mark.usefixtures("unsynced")


def resume(folder, **options):
    """Run a batch again, and return its outcome and the images that it segmented."""
    with project.segmented_files() as opened:
        outcome = run_batch(folder.images, folder.results, jobs=1, **options)
    return outcome, [name for name in opened if name != "broken.tif"]


@pytest.mark.parametrize("name", ["finished", "pooled"])
def test_a_moved_folder_is_not_redone(name, tmp_path):
    folder = folders.lay_out(name, tmp_path, moved=True)
    labels = folders.snapshot(folder.results / "labels")
    for _ in range(2):
        outcome, redone = resume(folder, pooled=name == "pooled")
        assert redone == []
        assert folders.snapshot(folder.results / "labels") == labels
        assert_same_tables(folder.results, name)
    (remark,) = outcome.remarks
    assert "numbers that release 1 gave" in remark
    assert json.loads((folder.results / folders.STATE / "run.json").read_text())["format"] == 4
    assert not list((folder.results / folders.STATE).glob("*.objects.json"))


@pytest.mark.parametrize("name", ["finished", "pooled"])
def test_overwriting_reads_the_images_anew_once(name, tmp_path):
    folder = folders.lay_out(name, tmp_path)
    recipe = nt.Recipe.load(folder.results / "recipe.yaml")
    options = {"recipe": recipe, "pooled": name == "pooled"}
    kept = resume(folder, **options)[0].summary.query("status == 'ok'")
    outcome, redone = resume(folder, overwrite=True, **options)
    assert len(redone) == kept["file"].nunique()
    assert not any("release 1" in remark for remark in outcome.remarks)
    assert len(list(folder.results.glob("set-aside/*/objects/*.csv"))) == len(redone)
    assert resume(folder, overwrite=True, **options)[1] == []


def test_the_objects_keep_their_bytes(tmp_path):
    folder = folders.lay_out("finished", tmp_path)
    before = (folder.results / "objects.csv").read_bytes()
    resume(folder)
    assert (folder.results / "objects.csv").read_bytes() == before


def test_moved_inputs_are_not_redone(tmp_path):
    folder = folders.lay_out("finished", tmp_path)
    folder = folders.Folder(folder.images.rename(tmp_path / "raw"), folder.results)
    assert resume(folder)[1] == []
    assert_same_tables(folder.results, "finished")


@pytest.mark.parametrize("keep_original", [False, True])
def test_a_copy_with_new_times_counts_each_image_once(tmp_path, keep_original):
    folders.lay_out("finished", tmp_path / "original")
    shutil.copytree(tmp_path / "original", tmp_path / "copy", copy_function=shutil.copyfile)
    if not keep_original:
        shutil.rmtree(tmp_path / "original")
    folder = folders.Folder(tmp_path / "copy/images", tmp_path / "copy/results")
    _, redone = resume(folder)
    assert (redone == []) == keep_original  # only the original can show that nothing has changed
    assert_same_tables(folder.results, "finished")
    assert not list(folder.results.glob("set-aside/*/labels"))


def test_a_killed_migration_is_done_again(tmp_path):
    for step in count(0, 7):
        folder = folders.lay_out("finished", tmp_path / str(step), moved=True)
        with project.killed_at(step) as deaths:
            resume(folder)
        assert resume(folder)[1] == []
        assert_same_tables(folder.results, "finished")
        if not deaths:
            break


def test_corrected_labels_are_kept(tmp_path):
    folder = folders.lay_out("finished", tmp_path)
    painted = folder.results / "labels/well 10.ome.tif"
    painted_bytes = project.correct(painted)
    # This edit keeps every object's size, so nothing in format 1 betrays it.
    flipped = folder.results / "labels/well 2.ome.tif"
    tifffile.imwrite(flipped, np.flipud(tifffile.imread(flipped)))
    flipped_bytes = flipped.read_bytes()
    os.utime(folder.images / "well 10.ome.tif")
    resume(folder)
    assert painted.read_bytes() == painted_bytes
    resume(folder, recipe=nt.Recipe(channel="GFP"), overwrite=True)
    assert painted.read_bytes() == painted_bytes
    assert flipped_bytes in project.contents(folder.results / "set-aside").values()


@pytest.mark.parametrize("pattern", [".*/*.record.json", ".*/*.objects.json", "labels/*.tif"])
def test_what_was_left_empty_is_redone_in_its_place(tmp_path, pattern):
    folder = folders.lay_out("finished", tmp_path)
    labels = set(project.contents(folder.results / "labels"))
    for path in folder.results.glob(pattern):
        path.write_bytes(b"")
    resume(folder)
    assert_same_tables(folder.results, "finished")
    assert set(project.contents(folder.results / "labels")) == labels


def test_a_channel_alone_resumes(tmp_path):
    folder = folders.lay_out("finished", tmp_path)
    outcome, redone = resume(folder, auto={"channel": "DAPI"})
    assert (outcome.recipe_source, redone) == (RecipeSource.FOLDER, [])


@pytest.mark.parametrize("named", ["", "well 10.ome.tif"])
def test_an_image_in_two_files_ends_up_counted_once(tmp_path, monkeypatch, named):
    folder = folders.lay_out("finished", tmp_path)
    parts = (folder.images / "day 2/well 2.ome.tif", folder.images / "well 2.ome.tif")

    def files_of(path):
        if path in parts:
            return parts
        return (path,)

    for module in "inputs", "results.fingerprint":
        monkeypatch.setattr(f"napari_threshold.batches.{module}.files_of", files_of)
    summary = nt.batch(folder.images / named, folder.results)
    assert [file for file in summary["file"] if "well 2" in file] == ["day 2/well 2.ome.tif"]
    assert "stale" not in set(summary["status"])


def test_a_newer_format_is_refused_even_with_overwrite(tmp_path):
    folder = folders.lay_out("finished", tmp_path)
    (folder.results / folders.STATE / "run.json").write_text(json.dumps({"format": 99}))
    before = folders.snapshot(folder.results)
    with pytest.raises(nt.ThresholdError, match="newer release"):
        nt.batch(folder.images, folder.results, nt.Recipe(), overwrite=True)
    assert folders.snapshot(folder.results) == before
