import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage as ndi

import napari_threshold as nt

EDGE = nt.Recipe(method="manual", params={"values": 105}, adjust={"edge": 0.5, "edge_radius": 10})


def dim_object_with_a_speck(half_length):
    """Return an ellipse that passes the threshold only in a speck near one end."""
    y, x = np.mgrid[-40:40, -100:100]
    truth = np.hypot(y / 9, x / half_length) < 1
    speck = np.hypot(y, x - half_length + 5) < 2
    return ndi.gaussian_filter(100.0 * truth, 1) + 10 * speck, truth


@pytest.mark.parametrize("chunks", [None, (30, 45)])
def test_a_seed_grows_to_the_outline_of_its_object_and_not_to_a_box(chunks):
    image, truth = dim_object_with_a_speck(16)
    mask = nt.segment(da.from_array(image, chunks) if chunks else image, EDGE).mask
    assert np.count_nonzero(mask ^ truth) < 0.08 * truth.sum()
    assert_array_equal(mask, nt.segment(image, EDGE).mask)


def test_growth_that_never_ends_is_undone():
    image, _ = dim_object_with_a_speck(90)
    assert (image > 105).any()
    assert_array_equal(nt.segment(image, EDGE).mask, image > 105)


@given(st.integers(0, 999), st.booleans())
def test_holes_filled_plane_by_plane(seed, lazy):
    mask = np.random.default_rng(seed).random((2, 3, 9, 10)) < 0.65
    recipe = nt.Recipe(objects={"fill_holes": True, "holes_in": "plane"})
    image = da.from_array(mask, (1, 2, 4, 5)) if lazy else mask
    expected = [[ndi.binary_fill_holes(plane) for plane in frame] for frame in mask]
    assert_array_equal(nt.segment(image, recipe, axes="TZYX").mask, expected)


def test_a_hole_in_a_plane_is_measured_as_an_area():
    tube = np.pad(np.ones((4, 8, 8)), ((0, 0), (1, 1), (1, 1)))
    tube[:, 3:5, 3:5] = 0  # 1 µm² in each plane
    for max_hole, filled in (1, True), (0.9, False):
        objects = {"fill_holes": True, "holes_in": "plane", "max_hole": max_hole}
        recipe = nt.Recipe(unit="µm", objects=objects)
        mask = nt.segment(tube, recipe, axes="ZYX", scale=(3, 0.5, 0.5), unit="µm").mask
        assert mask[:, 3:5, 3:5].all() == filled


@pytest.mark.parametrize("chunks", [None, (70, 70)])
def test_a_gap_among_objects_stays_open_and_a_hole_in_one_does_not(chunks):
    y, x = np.mgrid[:140, :140]
    mask = np.hypot(abs(y - 70) - 11.5, abs(x - 70) - 11.5) <= 12
    mask |= (np.hypot(y - 20, x - 20) <= 12) & (np.hypot(y - 20, x - 20) > 5)
    objects = {"fill_holes": True, "gap_between": 200, "split": True}
    image = da.from_array(mask, chunks) if chunks else mask
    result = nt.segment(image, nt.Recipe(objects=objects))
    assert result.mask[20, 20]
    assert not result.mask[70, 70]
    assert len(result.objects) == 5
