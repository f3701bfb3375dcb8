"""Batch folders that release 1 wrote are resumed, with nothing redone and nothing lost."""

import csv
import io
import shutil

import numpy as np
import pytest
from release_1 import folders, frozen

import napari_threshold as nt

TABLES = ("summary.csv", "objects.csv")


def rows_in(path):
    """Read a table, which must be UTF-8 with commas, CRLF and no byte-order mark."""
    text = path.read_bytes().decode("utf-8")
    assert text.startswith("file,")
    assert text.endswith("\r\n")
    assert text.count("\n") == text.count("\r\n")
    return list(csv.DictReader(io.StringIO(text, newline="")))


def assert_same_cell(found, expected, column):
    if found != expected:
        # Only a float may differ, and only by rounding.
        assert "." in expected, column
        rounding = {"rel": frozen.ROUNDING["rtol"], "abs": frozen.ROUNDING["atol"]}
        assert float(found) == pytest.approx(float(expected), **rounding), column


def assert_same_tables(results, name):
    for table in TABLES:
        found = rows_in(results / table)
        expected = rows_in(folders.BATCHES / name / table)
        assert [column for column in found[0] if column in expected[0]] == list(expected[0])
        for row, old in zip(found, expected, strict=True):
            if old.get("status") == "error":  # it is tried again, and its cause may be reworded
                assert "broken.tif" in row["notes"]
                del old["notes"]
            for column in old:
                assert_same_cell(row[column], old[column], column)


def assert_same_labels(results, name):
    for row in rows_in(folders.BATCHES / name / "summary.csv"):
        if row["labels"]:
            found = nt.read(results / row["labels"])
            expected = nt.read(folders.BATCHES / name / row["labels"])
            np.testing.assert_array_equal(found.data, expected.data)
            assert (found.axes, found.scale, found.unit) == (expected.axes, (0.5, 0.5), "µm")


@pytest.mark.parametrize("name", ["finished", "pooled"])
def test_a_finished_batch_is_not_redone(name, tmp_path):
    folder = folders.lay_out(name, tmp_path)
    labels = folders.snapshot(folder.results / "labels")
    for table in TABLES:  # so that they are seen to come from the records
        (folder.results / table).unlink()
    for _ in range(2):  # the second run finds the folder as the first one left it
        nt.batch(folder.images, folder.results, pooled=name == "pooled")
        assert folders.snapshot(folder.results / "labels") == labels
        assert_same_tables(folder.results, name)


def test_a_killed_batch_is_finished(tmp_path):
    folder = folders.lay_out("half_finished", tmp_path)
    labels = folders.snapshot(folder.results / "labels")
    assert len(labels) == 3
    nt.batch(folder.images, folder.results, nt.Recipe.load(folder.results / "recipe.yaml"))
    assert labels.items() < folders.snapshot(folder.results / "labels").items()
    assert_same_tables(folder.results, "finished")
    assert_same_labels(folder.results, "finished")
    assert not list(folder.results.rglob("*.partial"))
    assert (folder.results / "report.html").exists()


def test_lost_labels_are_made_again_with_the_pooled_threshold(tmp_path):
    folder = folders.lay_out("pooled", tmp_path)
    (folder.results / "labels" / "well 10.ome.tif").unlink()
    labels = folders.snapshot(folder.results / "labels")
    nt.batch(folder.images, folder.results, pooled=True)
    assert labels.items() < folders.snapshot(folder.results / "labels").items()
    assert_same_tables(folder.results, "pooled")
    assert_same_labels(folder.results, "pooled")


def test_a_new_image_joins_a_finished_batch(tmp_path):
    folder = folders.lay_out("finished", tmp_path)
    labels = folders.snapshot(folder.results / "labels")
    before = rows_in(folder.results / "summary.csv")
    shutil.copy(folder.images / "well 10.ome.tif", folder.images / "well 11.ome.tif")
    summary = nt.batch(folder.images, folder.results)
    assert labels.items() < folders.snapshot(folder.results / "labels").items()
    assert len(summary) == len(before) + 1
    assert list(summary["count"][-2:]) == [int(before[-1]["count"])] * 2


def test_another_recipe_is_refused(tmp_path):
    folder = folders.lay_out("finished", tmp_path)
    before = folders.snapshot(folder.results)
    with pytest.raises(nt.ThresholdError, match="overwrite"):
        nt.batch(folder.images, folder.results, nt.Recipe(method="li"))
    assert before.items() <= folders.snapshot(folder.results).items()


@pytest.mark.parametrize("moved", [False, True])
def test_only_a_moved_folder_names_its_origin(moved, tmp_path):
    folder = folders.lay_out("pooled", tmp_path, moved=moved)
    contents = [file.read_bytes() for file in folders.files_in(folder.results)]
    assert any(folders.ORIGIN.encode() in content for content in contents) == moved
