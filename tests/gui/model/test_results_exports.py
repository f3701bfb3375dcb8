"""Masks, class maps and outlines from the Results dock."""

import dask.array as da
import numpy as np
import pytest
import tifffile
from filling import features_in, fill_geojson, fill_rois
from gui.fakes import FakeLayer
from gui.results_user import ResultsUser, above, squares
from numpy.testing import assert_array_equal

import napari_threshold as nt


@pytest.fixture
def user():
    return ResultsUser()


def export(user, key, path):
    user.desktop.path = path
    user.press(key)


def test_exports_follow_a_correction_and_get_the_extension_that_they_need(user, tmp_path):
    data, labels = squares()
    user.delete(user.create(data, above(50)), 2)
    labels = np.where(labels == 2, 0, labels)
    for key in "export_mask", "export_rois", "export_geojson":
        export(user, key, tmp_path / "day 1.5")
    shape = (1, 1, *labels.shape)
    assert_array_equal(tifffile.imread(tmp_path / "day 1.5.ome.tif"), (labels > 0) * 255)
    assert_array_equal(fill_rois(tmp_path / "day 1.5.zip", shape)[0, 0], labels)
    assert_array_equal(fill_geojson(tmp_path / "day 1.5.geojson", shape)[0, 0], labels)


def test_anyones_labels_keep_their_numbers_and_have_no_class_map(user, tmp_path):
    data, labels = squares()
    labels = labels.astype(int) * 100_000
    user.add_foreign(labels, data)
    assert "export_class_map" not in [each.key for each in user.state.exports if each.enabled]
    export(user, "export_rois", tmp_path / "a.zip")
    assert_array_equal(fill_rois(tmp_path / "a.zip", (1, 1, *labels.shape))[0, 0], labels)


def test_a_structure_of_an_assay_is_the_classification(user, tmp_path):
    user.create(squares()[0], above(50))
    user.press("gate.toggle")
    export(user, "export_geojson", tmp_path / "a.geojson")
    classes = [each["properties"]["classification"] for each in features_in(tmp_path / "a.geojson")]
    assert [each["name"] for each in classes] == [user.browser.subject.name] * 12


def test_a_class_map_has_the_very_name_that_was_chosen(user, tmp_path):
    data = np.repeat([0, 0, 100, 200], 25).reshape(10, 10).astype(np.uint8)
    layer = FakeLayer("classes", labels=data // 100)
    user.layers.layers.append(layer)
    user.layers.class_sources[layer] = user.snapshot(data, nt.Recipe(classes=3))
    user.select(layer)
    export(user, "export_class_map", tmp_path / "a.tif")
    assert_array_equal(tifffile.imread(tmp_path / "a.tif"), data // 100)


def test_a_chunked_mask_is_a_store_that_is_not_replaced_unasked(user, tmp_path):
    data, labels = squares()
    user.create(da.from_array(data, 64), above(50))
    export(user, "export_mask", tmp_path / "mask.ome.tif")
    assert user.state.notice.line == "Saved mask.ome.zarr"
    assert_array_equal(nt.read(tmp_path / "mask.ome.zarr").data, (labels > 0) * 255)
    export(user, "export_mask", tmp_path / "mask.ome.tif")
    assert "already there" in user.state.notice.detail
