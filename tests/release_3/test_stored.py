"""What release 3 stored opens whole, gives the same results, and is resumed with nothing redone."""

import numpy as np
import pytest
from batches.project import segmented_files
from release_1 import folders, frozen
from release_1.test_batches import assert_same_cell, rows_in
from release_1.test_recipes import fields_in
from release_3 import stored

import napari_threshold as nt

RECIPES = stored.results(stored.RECIPES)
ASSAYS = stored.results(stored.ASSAYS)


@pytest.mark.parametrize("name", RECIPES)
def test_a_recipe_gives_the_same_results_and_is_saved_as_it_was(name, tmp_path):
    expected = RECIPES[name]
    recipe = nt.Recipe.load(stored.RECIPES / f"{name}.yaml")
    with np.load(stored.RECIPES / "images.npz") as images:
        result = nt.segment(images[name], recipe)
    with np.load(stored.RECIPES / "labels.npz") as labels:
        np.testing.assert_array_equal(result.labels, labels[name], strict=True)
    for part in frozen.TABLES:
        frozen.assert_same_table(getattr(result, part), expected[part])
    assert frozen.codes(result) == expected["notes"]
    recipe.save(tmp_path / "again.yaml")
    assert fields_in(tmp_path / "again.yaml") == fields_in(stored.RECIPES / f"{name}.yaml")


@pytest.mark.parametrize("name", ASSAYS)
def test_an_assay_gives_the_same_results_and_is_saved_as_it_was(name, tmp_path):
    assay = nt.Assay.load(stored.ASSAYS / f"{name}.yaml")
    analysis = stored.analyze(assay)
    with np.load(stored.ASSAYS / "labels.npz") as labels:
        for structure, table in ASSAYS[name]["objects"].items():
            np.testing.assert_array_equal(analysis[structure].labels, labels[f"{name}.{structure}"])
            frozen.assert_same_table(analysis[structure].objects, table)
    frozen.assert_same_table(analysis.summary, ASSAYS[name]["summary"])
    assay.save(tmp_path / "again.yaml")
    assert fields_in(tmp_path / "again.yaml") == fields_in(stored.ASSAYS / f"{name}.yaml")


@pytest.mark.parametrize(
    ("name", "options"), [("assay", {}), ("each", {}), ("classes", {"scale": 0.25})]
)
def test_a_finished_batch_is_not_redone(name, options, tmp_path):
    folder = stored.lay_out(name, tmp_path)
    kept = folders.snapshot(folder.results / "labels")
    tables = [path.name for path in folder.results.glob("*.csv")]
    for table in tables:  # so that they are seen to come from the records
        (folder.results / table).unlink()
    for _ in range(2):  # the second run finds the folder converted
        with segmented_files() as redone:
            nt.batch(folder.images, folder.results, **options)
        assert redone == []
        assert kept.items() < folders.snapshot(folder.results).items()
        for table in tables:
            expected = rows_in(stored.BATCHES / name / table)
            for row, old in zip(rows_in(folder.results / table), expected, strict=True):
                assert list(row) == list(old)
                for column in old:
                    assert_same_cell(row[column], old[column], column)
    assert not (folder.results / "set-aside").exists()
