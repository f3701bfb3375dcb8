"""What release 2 stored opens whole, gives the same results, and is resumed with nothing redone."""

import shutil

import numpy as np
import pytest
from batches.project import segmented_files
from release_1 import folders, frozen
from release_1.test_batches import TABLES, assert_same_cell, rows_in
from release_1.test_recipes import fields_in
from release_2 import stored

import napari_threshold as nt

RESULTS = stored.results()


@pytest.mark.parametrize("name", RESULTS)
def test_a_recipe_gives_the_same_results(name):
    expected = RESULTS[name]
    result = frozen.segment(expected["inputs"], nt.Recipe.load(stored.RECIPES / f"{name}.yaml"))
    with np.load(stored.RECIPES / "labels.npz") as labels:
        np.testing.assert_array_equal(result.labels, labels[name], strict=True)
    for part in frozen.TABLES:
        frozen.assert_same_table(getattr(result, part), expected[part])
    assert frozen.codes(result) == expected["notes"]


@pytest.mark.parametrize("name", RESULTS)
def test_a_recipe_is_saved_again_as_it_was(name, tmp_path):
    path = stored.RECIPES / f"{name}.yaml"
    nt.Recipe.load(path).save(tmp_path / "again.yaml")
    saved = fields_in(tmp_path / "again.yaml")
    assert saved["version"] == 2
    assert saved == fields_in(path)


def assert_same_tables(results, name):
    for table in TABLES:
        expected = rows_in(stored.BATCHES / name / table)
        for row, old in zip(rows_in(results / table), expected, strict=True):
            for column in old:
                assert_same_cell(row[column], old[column], column)


@pytest.mark.parametrize(
    ("name", "options"),
    [("auto", {}), ("auto", {"auto": {"channel": "DAPI"}}), ("pooled", {"pooled": True})],
)
def test_a_finished_batch_is_not_redone(name, options, tmp_path):
    folder = stored.lay_out(name, tmp_path)
    kept = folders.snapshot(folder.results / "labels")
    kept |= folders.snapshot(folder.results / "recipe.yaml")
    for table in TABLES:  # so that they are seen to come from the records
        (folder.results / table).unlink()
    for _ in range(2):  # the second run finds the folder converted
        with segmented_files() as redone:
            nt.batch(folder.images, folder.results, **options)
        assert redone == []
        assert kept.items() < folders.snapshot(folder.results).items()
        assert_same_tables(folder.results, name)
        assert '"format": 4' in (folder.results / folders.STATE / "run.json").read_text()
    assert not (folder.results / "set-aside").exists()


def test_a_new_image_gets_the_recipe_that_auto_made_then(tmp_path):
    folder = stored.lay_out("auto", tmp_path)
    shutil.copy(folder.images / "well 2.ome.tif", folder.images / "well 3.ome.tif")
    with segmented_files() as done:
        summary = nt.batch(folder.images, folder.results, auto={"channel": "DAPI"})
    assert done == ["well 3.ome.tif"]
    old, new = summary[["threshold", "foreground_share", "count"]].to_numpy()[-2:]
    np.testing.assert_allclose(new, old, **frozen.ROUNDING)


@pytest.mark.parametrize("options", [{"auto": "nuclei"}, {"auto_each": True}])
def test_a_new_request_to_auto_is_refused_and_changes_nothing(options, tmp_path):
    folder = stored.lay_out("auto", tmp_path)
    before = folders.snapshot(folder.results)
    with pytest.raises(nt.ThresholdError, match="overwrite"):
        nt.batch(folder.images, folder.results, **options)
    assert before.items() <= folders.snapshot(folder.results).items()
