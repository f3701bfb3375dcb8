import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from skimage import measure

import napari_threshold as nt
from napari_threshold.image.canonical import canonical
from napari_threshold.objects.objects import Objects


@given(st.integers(0, 999), st.booleans())
def test_any_labels_are_measured_and_keep_their_numbers(seed, lazy):
    rng = np.random.default_rng(seed)
    numbers = np.array([0, 0, 3, 70_000, 2**40])
    compact = rng.integers(0, len(numbers), (2, 9, 11))
    labels = numbers[compact][:, np.newaxis]  # each in many pieces, and in both frames
    pixels = rng.random(compact.shape)
    image = canonical(pixels, "TYX")
    objects = Objects.from_labels(da.from_array(labels, 4) if lazy else labels, image)

    assert_array_equal(objects.labels, labels)
    for frame, rows in objects.table.groupby("frame"):
        parts = measure.regionprops(compact[frame] * (compact[frame] > 1), pixels[frame])
        assert list(rows["label"]) == [numbers[part.label] for part in parts]
        assert list(rows["area"]) == [part.area for part in parts]
        assert_allclose(rows["centroid_x"], [part.centroid[1] for part in parts])
        assert_allclose(rows["perimeter"], [part.perimeter_crofton for part in parts])
        assert_allclose(rows["mean_intensity"], [part.intensity_mean for part in parts])

    fewer = objects.select(objects.numbers != 3)
    assert_array_equal(fewer.labels, np.where(labels == 3, 0, labels))


def test_our_own_labels_given_back_measure_the_same(nuclei):
    result = nt.segment(nuclei, nt.Recipe(), scale=0.5, unit="µm")
    image = canonical(nuclei, scale=0.5, unit="µm")
    objects = Objects.from_labels(image.align(result.labels, "labels"), image)
    pd.testing.assert_frame_equal(objects.table, result.objects)


def test_no_labels_are_no_objects():
    image = canonical(np.ones((4, 4)))
    objects = Objects.from_labels(np.zeros((1, 1, 4, 4), "u1"), image)
    assert len(objects.table) == 0
    assert not objects.labels.any()


@pytest.mark.parametrize("chunks", [None, 5])
@pytest.mark.parametrize(("most", "rest"), [(1, 2), (2, 1), (10**9, 7)])
def test_an_object_is_in_the_region_that_holds_most_of_it(most, rest, chunks):
    image = np.pad(np.ones((10, 16)), 2)
    regions = np.full(image.shape, most)
    regions[:, 17:] = rest
    pixels = da.from_array(image, chunks) if chunks else image
    table = nt.segment(pixels, nt.Recipe(), regions=regions).objects
    assert table[["region", "pixels"]].to_numpy().tolist() == [[most, 160]]


@given(st.integers(0, 999))
def test_regions_against_counting_by_hand(seed):
    rng = np.random.default_rng(seed)
    regions = rng.integers(0, 4, (12, 12))
    result = nt.segment(rng.random(regions.shape) < 0.4, nt.Recipe(), regions=regions)
    for label, region in zip(result.objects["label"], result.objects["region"], strict=True):
        held = np.bincount(regions[result.labels == label])
        assert held[region] == held.max()


@pytest.mark.parametrize(("memory", "work"), [(2**29, "Measuring"), (2**27, "Labelling")])
def test_too_many_objects_are_refused_by_their_number(monkeypatch, memory, work):
    monkeypatch.setattr("napari_threshold.core.memory._limit", lambda: memory)
    dots = np.zeros((2400, 2400), "u1")
    dots[::2, ::2] = 1
    with pytest.raises(nt.ThresholdError, match=f"{work} 1,440,000 objects.*least size"):
        _ = nt.segment(dots, nt.Recipe()).objects
