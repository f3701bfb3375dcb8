"""What people do to a results folder and its inputs."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from unittest import mock

import numpy as np
import pytest
import tifffile
import zarr
from batches import project
from batches.project import LARGE, OTSU, contents, correct, make, rows, run, statuses, write

import napari_threshold as nt
from napari_threshold.batches.folder_run import FolderRun
from napari_threshold.batches.outcome import RecipeSource
from napari_threshold.batches.results import fingerprint
from napari_threshold.batches.results.folder import ResultsFolder
from napari_threshold.core.atomic import atomic

pytestmark = pytest.mark.usefixtures("unsynced")
ALL_OK = [("a.tif", "ok"), ("b.tif", "ok"), ("c.tif", "ok")]


@pytest.fixture
def root(tmp_path, unsynced):
    return make(tmp_path / "project")


def copy(source, target):
    shutil.copytree(source, target, copy_function=shutil.copyfile)  # with new times


def said(outcome, text):
    return any(text in remark for remark in outcome.remarks)


def visible(folder):
    return {name: data for name, data in contents(folder).items() if not name.startswith(".")}


# Moving and copying


@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.parametrize("carry", [shutil.move, copy])
def test_a_project_is_neither_redone_nor_doubled_elsewhere(tmp_path, carry, pooled):
    root = make(tmp_path / "project", pooled=pooled)
    before = visible(root / "results")
    carry(root, tmp_path / "deep/er")
    with project.segmented_files() as redone:
        outcome = run(tmp_path / "deep/er", pooled=pooled)
    assert redone == []
    assert visible(tmp_path / "deep/er/results") == before
    assert said(outcome, "3 images moved")


@pytest.mark.parametrize("carry", [shutil.move, copy])
def test_results_alone_find_their_inputs(root, carry):
    carry(root / "results", root / "old/results")
    with project.segmented_files() as redone:
        assert statuses(run(root, inputs="images/b.tif", out="old/results")) == ALL_OK
    assert redone == []


def test_moved_inputs_are_found_beside_the_one_that_is_named(root):
    shutil.move(root / "images", root / "raw")
    with project.segmented_files() as redone:
        assert statuses(run(root, inputs="raw/b.tif")) == ALL_OK
    assert redone == []


def test_a_copy_does_not_count_what_only_its_original_has(root, tmp_path):
    copy(root, tmp_path / "copy")
    (tmp_path / "copy/images/b.tif").unlink()
    (tmp_path / "copy/images").rename(tmp_path / "copy/raw")
    for _ in range(2):
        summary = run(tmp_path / "copy", inputs="raw").summary
        assert list(summary["status"]) == ["ok", "ok", "stale"]
        assert list(summary["file"][:2]) == ["a.tif", "c.tif"]


def test_equal_files_that_both_exist_are_two_images(root):
    shutil.copy2(root / "images/a.tif", root / "images/d.tif")
    outcome = run(root, inputs="images/d.tif")
    assert statuses(outcome) == [*ALL_OK, ("d.tif", "ok")]
    assert said(outcome, "a.tif = d.tif")


def test_a_link_to_an_image_is_that_image(root):
    (root / "link").symlink_to(root / "images")
    assert statuses(run(root, inputs="link")) == ALL_OK


def test_labels_follow_files_that_swap_their_names(root, tmp_path):
    (root / "images/a.tif").rename(root / "spare")
    (root / "images/b.tif").rename(root / "images/a.tif")
    (root / "spare").rename(root / "images/b.tif")
    (root / "images/c.tif").rename(root / "images/z.tif")
    with project.segmented_files() as redone:
        run(root)
    assert redone == []
    run(root, out="fresh")
    assert visible(root / "results") == visible(root / "fresh")


def test_inputs_that_were_left_alone_are_not_read_again(root, monkeypatch):
    read = []
    digest_of_file = fingerprint.digest_of_file
    monkeypatch.setattr(
        fingerprint, "digest_of_file", lambda path: read.append(path) or digest_of_file(path)
    )
    os.utime(root / "images/b.tif")
    for _ in range(2):
        run(root)
    assert [path.name for path in read if path.parent.name == "images"] == ["b.tif"]


# Inputs that go, change or break


def test_an_image_that_is_gone_is_stale_until_it_is_back(root):
    before = visible(root / "results")
    (root / "images/b.tif").rename(root / "b.tif")
    outcome = run(root)
    assert statuses(outcome) == [("a.tif", "ok"), ("c.tif", "ok"), ("b.tif", "stale")]
    assert outcome.summary["count"].sum() == len(rows(root / "results/objects.csv")) == 4
    assert [row["file"] for row in rows(root / "results/stale-objects.csv")] == ["b.tif"] * 2
    (root / "b.tif").rename(root / "images/b.tif")
    run(root, inputs="images/a.tif")
    assert visible(root / "results") == before


def test_overwrite_sets_stale_results_aside(root):
    (root / "images/b.tif").unlink()
    assert statuses(run(root, overwrite=True)) == [("a.tif", "ok"), ("c.tif", "ok")]
    assert set(contents(root / "results/set-aside/1")) == {"labels/b.ome.tif", "objects/b.csv"}


def test_a_changed_image_that_is_not_named_is_stale(root):
    write(root / "images/b.tif", 9)
    assert statuses(run(root, inputs="images/a.tif"))[-1] == ("b.tif", "stale")


def test_the_labels_of_an_input_that_broke_are_set_aside(root):
    labels = (root / "results/labels/b.ome.tif").read_bytes()
    (root / "images/b.tif").write_bytes(b"broken")
    outcome = run(root)
    assert statuses(outcome)[1] == ("b.tif", "error")
    assert not (root / "results/labels/b.ome.tif").exists()
    assert (root / "results/set-aside/1/labels/b.ome.tif").read_bytes() == labels
    assert {row["file"] for row in rows(root / "results/objects.csv")} == {"a.tif", "c.tif"}
    assert said(outcome, "labels/b.ome.tif")


def test_what_was_set_aside_is_no_input(root):
    run(root, LARGE, inputs="images/a.tif", overwrite=True)
    assert statuses(run(root, LARGE, inputs=".")) == ALL_OK
    assert statuses(run(root, LARGE, inputs="**/*.tif")) == ALL_OK


# A person's files


def test_corrected_labels_are_kept(root):
    path = root / "results/labels/a.ome.tif"
    corrected = correct(path)
    os.utime(root / "images/a.tif")
    with project.segmented_files() as redone:
        assert said(run(root), "1 edited label file")
    assert redone == []

    write(root / "images/a.tif", 9)
    for recipe in OTSU, LARGE:
        outcome = run(root, recipe, overwrite=True)
        assert path.read_bytes() == corrected
        assert outcome.summary["labels"][0] == "labels/a (new).ome.tif"
        assert said(outcome, "labels/a.ome.tif")


@pytest.mark.parametrize("name", ["d.ome.tif", "d.ome.tif/notes.txt"])
def test_a_file_that_was_put_among_the_labels_is_kept(root, name):
    path = root / "results/labels" / name
    path.parent.mkdir(exist_ok=True)
    path.write_text("mine")
    write(root / "images/d.tif", 3)
    assert run(root).summary["labels"][3] == "labels/d (new).ome.tif"
    assert path.read_text() == "mine"


@pytest.mark.parametrize(
    "name", ["summary.csv", "summary.xlsx", "objects.csv", "report.html", "recipe.yaml"]
)
def test_an_edited_table_is_moved_to_safety(root, name):
    path = root / "results" / name
    before = path.read_bytes()
    path.write_text("method: li")
    assert said(run(root), f"set-aside/1 what you may have edited: {name}")
    assert path.read_bytes() == before
    assert contents(root / "results/set-aside") == {f"1/{name}": b"method: li"}
    assert run(root).remarks == ()


# Overwriting


def test_overwriting_with_a_misspelt_channel_changes_nothing(root):
    before = contents(root / "results")
    outcome = run(root, nt.Recipe(channel="DPAI"), overwrite=True)
    assert set(outcome.summary["status"]) == {"error"}
    assert said(outcome, "keeps its earlier results")
    assert contents(root / "results") == before


def test_overwriting_one_image_sets_the_others_aside(root):
    before = visible(root / "results")
    assert statuses(run(root, LARGE, inputs="images/a.tif", overwrite=True)) == [("a.tif", "ok")]
    del before["labels/a.ome.tif"]
    assert before.items() <= contents(root / "results/set-aside/1").items()
    assert list(contents(root / "results/labels")) == ["a.ome.tif"]


# Power cuts, kills, and two runs


@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize(
    "pattern", ["labels/b*", ".*/records/*.json", ".*/records/*.columns", ".*/run.json"]
)
def test_what_was_cut_short_is_redone(root, pattern, share):
    before = visible(root / "results")
    for path in (root / "results").glob(pattern):
        os.truncate(path, int(share * path.stat().st_size))
    run(root, recipe=None)
    after = visible(root / "results")
    assert {name: after[name] for name in after if not name.startswith("set-aside")} == before


def test_a_stack_of_labels_is_not_taken_for_edited_if_any_plane_is_cut(tmp_path):
    (tmp_path / "images").mkdir()
    stack = np.stack([project.picture(number) for number in range(3)])
    tifffile.imwrite(
        tmp_path / "images/a.ome.tif", stack, metadata={"axes": "ZYX"}, photometric="minisblack"
    )
    run(tmp_path)
    path = tmp_path / "results/labels/a.ome.tif"
    whole = path.read_bytes()
    with tifffile.TiffFile(path) as tif:
        lengths = [place for page in tif.pages for place in (page.offset, page.dataoffsets[0] + 2)]
    for length in [*lengths, 3]:
        path.write_bytes(whole[:length])
        run(tmp_path)
        assert path.read_bytes() == whole


def test_zarr_labels_are_redone_if_cut_and_kept_if_edited(tmp_path):
    zarr.create_array(tmp_path / "images/a.zarr", data=project.picture(0))
    run(tmp_path)
    path = tmp_path / "results/labels/a.ome.zarr"
    whole = contents(path)
    (path / "0/0/0").write_bytes(b"")
    run(tmp_path)
    assert contents(path) == whole
    zarr.open_array(path / "0", mode="r+")[-1, -1] = 7
    corrected = contents(path)
    run(tmp_path, LARGE, overwrite=True)
    assert contents(path) == corrected


@pytest.mark.parametrize("recipe", [OTSU, LARGE])
def test_a_run_can_be_killed_at_any_step(tmp_path, recipe):
    start = make(tmp_path / "start", names="ab")
    (start / "images/a.tif").rename(start / "images/z.tif")
    write(start / "images/b.tif", 9)
    run(start, recipe, out="../fresh")
    old_labels = (start / "results/labels/b.ome.tif").read_bytes()
    for step in count():
        root = tmp_path / str(step)
        copy(start, root)
        with project.killed_at(step) as deaths:
            run(root, recipe, overwrite=True)
        outcome = run(root, recipe, overwrite=True)
        after = visible(root / "results")
        assert old_labels in after.values()
        after = {name: data for name, data in after.items() if not name.startswith("set-aside")}
        assert after == visible(tmp_path / "fresh"), step
        assert not said(outcome, "edited")
        if not deaths:
            break
    assert step > 10


def test_a_file_is_synced_before_it_gets_its_name(tmp_path, monkeypatch):
    path = tmp_path / "file"
    synced = []
    monkeypatch.setattr(
        os, "fsync", lambda file: synced.append((os.fstat(file).st_ino, path.exists()))
    )
    with atomic(path) as draft:
        draft.write_text("whole")
    assert synced[0] == (path.stat().st_ino, False)


def test_a_second_run_is_refused_in_any_thread(root):
    with ResultsFolder(root / "results").held(), ThreadPoolExecutor() as threads:
        with pytest.raises(nt.ThresholdError, match="Another run"):
            run(root)
        with pytest.raises(nt.ThresholdError, match="Another run"):
            threads.submit(run, root, LARGE, overwrite=True).result()
    assert statuses(run(root)) == ALL_OK


def test_a_killed_process_leaves_no_lock(root):
    holder = "import sys, filelock\nwith filelock.FileLock(sys.argv[1]): input('held\\n')"
    command = [sys.executable, "-uc", holder, ResultsFolder(root / "results").state.lock_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        with pytest.raises(nt.ThresholdError, match="Another run"):
            run(root)
        child.kill()
    assert statuses(run(root)) == ALL_OK


# What is asked for


def test_a_channel_alone_resumes_autos_recipe_and_no_other(root):
    given = {"channel": 0}
    first = run(root, None, out="auto", auto=given)
    write(root / "images/d.tif", 200)
    second = run(root, None, out="auto", auto=given)
    assert (first.recipe_source, second.recipe_source) == (RecipeSource.AUTO, RecipeSource.FOLDER)
    assert second.recipe == first.recipe
    run(root, nt.Recipe(**given), out="otsu")
    with pytest.raises(nt.ThresholdError, match="another recipe"):
        run(root, None, out="otsu", auto=given)


def test_a_pixel_size_is_used_and_must_stay(root):
    run(root, out="sized", scale=500, unit="nm")
    first = rows(root / "sized/objects.csv")[0]
    assert (first["area"], first["unit"]) == ("1.0", "µm")
    assert nt.read(root / "sized/labels/a.ome.tif").scale == (0.5, 0.5)
    with pytest.raises(nt.ThresholdError, match="another pixel size"):
        run(root, out="sized", scale=0.25)
    with pytest.raises(nt.ThresholdError, match="no scale"):
        run(root, unit="nm")


def test_files_that_were_passed_over_are_counted(root):
    for name in "x.oib", "y.oib", "notes":
        (root / "images" / name).write_text("")
    sentence = "Passed over 3 files in no known image format: 2 .oib, 1 without extension."
    assert run(root).remarks == (sentence,)
    assert sentence in (root / "results/report.html").read_text("utf-8")


def test_unlike_columns_and_units_are_pointed_out(tmp_path):
    root = make(tmp_path, names=["a"])
    tifffile.imwrite(
        root / "images/b.ome.tif",
        [project.picture(1), project.picture(2)],
        metadata={"axes": "CYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5},
    )
    columns, units = run(root).remarks
    assert "only some of them: mean_intensity" in columns
    assert "px for 1 file, µm for 1 file" in units


def test_a_copy_of_the_inputs_stands_in_for_them(root):
    copy(root / "images", root / "backup")
    for inputs in "backup", "images":
        with project.segmented_files() as opened:
            assert statuses(run(root, inputs=inputs)) == ALL_OK
        assert opened == []


def test_another_plate_with_one_equal_image_is_no_copy(root):
    for name, number in ("a", 0), ("b", 11), ("c", 12):
        write(root / f"plate 2/{name}.tif", number)
    assert list(run(root, inputs="plate 2").summary["status"]) == ["ok"] * 6


def test_copies_of_labels_are_inputs_only_if_named(root):
    shutil.copytree(root / "results", root / "sent", ignore=shutil.ignore_patterns(".*"))
    copy(root / "results/labels", root / "results/labels corrected")
    outcome = run(root, inputs="")
    assert statuses(outcome) == ALL_OK
    assert said(outcome, "results/labels corrected, sent/labels")
    assert len(run(root, inputs="results/labels corrected", out="other").summary) == 3


def test_an_interrupted_overwrite_binds_no_later_run(root, monkeypatch):
    before = visible(root / "results")
    with monkeypatch.context() as patch, pytest.raises(project.Killed):
        patch.setattr(FolderRun, "finish", mock.Mock(side_effect=project.Killed))
        run(root, LARGE, overwrite=True)
    with pytest.raises(nt.ThresholdError, match="another recipe"):
        run(root, nt.Recipe(method="li"))
    assert visible(root / "results") == before

    copy(root / "results", root / "continued")
    with project.segmented_files() as opened:
        assert statuses(run(root, OTSU)) == ALL_OK
        assert statuses(run(root, LARGE, out="continued", overwrite=True)) == ALL_OK
    assert opened == []
    assert visible(root / "results") == before
