"""Labels from another tool are measured and corrected like our own."""

import numpy as np
import pandas as pd
import pytest
from napari.components import ViewerModel

import napari_threshold as nt
from napari_threshold.gui.layers.foreign import IsAMask, add_numbered, snapshot_of_labels
from napari_threshold.gui.layers.result_sets import link, result_set_of


@pytest.fixture
def labels():
    labels = np.zeros((20, 30), np.uint16)
    labels[2:6, 2:7] = 7
    labels[10:16, 10:20] = 900
    return labels


@pytest.fixture
def image():
    return np.random.default_rng(0).integers(0, 1000, (20, 30), np.uint16)


def linked(viewer, layer):
    snapshot = snapshot_of_labels(viewer, layer)
    return link(snapshot.outcome(), {snapshot.tab.name: layer}, is_foreign=True)


def table_of(result_set):
    (result,) = result_set.outcome.results.values()
    return result.table


def test_they_are_measured_in_every_layer_that_they_lie_on(image, labels):
    viewer = ViewerModel()
    place = {"scale": (0.5, 0.5), "units": "µm"}
    viewer.add_image(image, name="DAPI", **place)
    viewer.add_image(2 * image, name="GFP", **place)
    viewer.add_image(image[:5], name="another field", **place)
    table = table_of(linked(viewer, viewer.add_labels(labels, **place)))

    both = nt.Image(np.stack([image, 2 * image]), "CYX", (0.5, 0.5), "µm", ("DAPI", "GFP"))
    pd.testing.assert_frame_equal(table, nt.measure(labels, both))
    assert table["area"].tolist() == [5, 15]


def test_without_an_image_they_have_shapes_and_no_intensities(labels):
    viewer = ViewerModel()
    table = table_of(linked(viewer, viewer.add_labels(labels, scale=(2, 2), units="µm")))
    assert table["area"].tolist() == [80, 240]
    assert [name for name in table if "intensity" in name] == []


def test_painting_reaches_the_table_and_leaves_their_features_alone(image, labels):
    viewer = ViewerModel()
    viewer.add_image(image)
    layer = viewer.add_labels(labels, features={"score": [0.0, 0.5, 0.9]})
    result_set = linked(viewer, layer)
    layer.fill((3, 3), 0)
    layer.data_setitem((np.array([18]), np.array([28])), 3)

    table = result_set.fresh_snapshot().outcome().results["objects"].table
    assert table[["label", "corrected"]].to_numpy().tolist() == [[3, True], [900, False]]
    assert list(layer.features) == ["score"]


@pytest.mark.parametrize("change", ["data", "scale"])
def test_other_data_or_another_pixel_size_is_no_correction(image, labels, change):
    viewer = ViewerModel()
    viewer.add_image(image)
    layer = viewer.add_labels(labels)
    result_set = linked(viewer, layer)
    setattr(layer, change, {"data": labels[::-1].copy(), "scale": (2, 2)}[change])
    assert result_set_of(layer) is None
    with pytest.raises(nt.ThresholdError):
        result_set.fresh_snapshot()


def test_a_mask_is_not_taken_for_one_object(image, labels):
    viewer = ViewerModel()
    viewer.add_image(image)
    mask = viewer.add_labels((labels > 0).astype(np.uint8) * 255)
    with pytest.raises(IsAMask):
        snapshot_of_labels(viewer, mask)
    assert table_of(linked(viewer, add_numbered(viewer, mask)))["area"].tolist() == [20, 60]


def test_guessed_axes_are_said_to_be_a_guess(image, labels):
    viewer = ViewerModel()
    viewer.add_image(np.stack([image] * 5))
    result_set = linked(viewer, viewer.add_labels(np.stack([labels] * 5)))
    assert "assumed_axes" in [note.code for note in result_set.outcome.results["objects"].notes]


def test_objects_are_not_measured_in_pixels_that_have_changed_since(image, labels):
    viewer = ViewerModel()
    viewer.add_image(image)
    result_set = linked(viewer, viewer.add_labels(labels))
    image[:10] = 0
    with pytest.raises(nt.ThresholdError, match="image has changed"):
        result_set.fresh_snapshot()
