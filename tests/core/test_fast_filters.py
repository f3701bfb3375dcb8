"""The fast filters against their definitions, at sizes that take every path."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

from napari_threshold.core.filters import box, extremes
from napari_threshold.core.filters.gaussian import gaussian
from napari_threshold.core.filters.median import median
from napari_threshold.objects.distance import distance

QUICK = settings(derandomize=True, max_examples=40, deadline=None)
SHAPES = st.tuples(st.integers(1, 4), st.integers(1, 14), st.integers(1, 20))
RADII = st.tuples(st.integers(0, 2), st.integers(0, 9), st.integers(0, 9))
TYPES = st.sampled_from(["u2", "f4"])


def noise(shape, dtype, seed=0, top=4096):
    return np.random.default_rng(seed).integers(0, top, shape).astype(dtype)


def box_by_box(statistic, values, valid, radius):
    out = np.full(values.shape, np.nan)
    for at in zip(*np.nonzero(valid), strict=True):
        near = tuple(slice(max(i - r, 0), i + r + 1) for i, r in zip(at, radius, strict=True))
        out[at] = statistic(values[near][valid[near]].astype(float))
    return out[valid]


@QUICK
@given(SHAPES, RADII, TYPES, st.booleans())
def test_box_statistics(shape, radius, dtype, is_masked):
    values = noise(shape, dtype)
    valid = np.ones(shape, bool)
    given_mask = None
    if is_masked:
        valid = given_mask = noise(shape, "u1", seed=1, top=3) > 0
    pairs = (extremes.minimum, np.min), (extremes.maximum, np.max), (box.mean, np.mean)
    for fast, slow in pairs:
        expected = box_by_box(slow, values, valid, radius).astype("f4")
        assert_array_equal(fast(values, given_mask, radius)[valid], expected)


def test_a_huge_pixel_leaves_nothing_behind_in_the_mean():
    values = np.full((1, 40, 40), 0.1, "f4")
    values[0, 3, 3] = 1e30
    assert_array_equal(box.mean(values, None, (0, 2, 2))[0, 6:], np.float32(0.1))


@QUICK
@given(SHAPES, st.integers(1, 2), TYPES, st.sampled_from([2, 4096]), st.integers(0, 99))
def test_small_medians(shape, reach, dtype, top, seed):
    values = noise(shape, dtype, seed, top)
    radius = (0, reach, reach)
    everywhere = np.ones(shape, bool)
    expected = box_by_box(
        lambda near: np.sort(near)[(len(near) - 1) // 2], values, everywhere, radius
    )
    assert_array_equal(median(values, None, radius).ravel(), expected)


@pytest.mark.parametrize("dtype", ["u2", "i2", "f4"])
def test_an_image_that_is_shared_among_threads(dtype):
    values = noise((1, 600, 1100), dtype)
    for reach in 1, 2:
        expected = ndimage.median_filter(values, (1, 2 * reach + 1, 2 * reach + 1))
        inner = np.s_[:, reach:-reach, reach:-reach]
        assert_array_equal(median(values, None, (0, reach, reach))[inner], expected[inner])
    lowest = ndimage.minimum_filter(values, (1, 27, 9))
    assert_array_equal(extremes.minimum(values, None, (0, 13, 4)), lowest)
    means = ndimage.uniform_filter(values.astype(float), (1, 27, 9))[:, 13:-13, 4:-4]
    assert_allclose(box.mean(values, None, (0, 13, 4))[:, 13:-13, 4:-4], means, rtol=1e-6)
    blurred = ndimage.gaussian_filter(values.astype(float), (0, 1.25, 2))
    assert_allclose(gaussian(values, None, (0, 1.25, 2)), blurred, rtol=1e-6)


@pytest.mark.parametrize("sides", [(1, 1, 1), (3, 0.7, 0.5)])
@pytest.mark.parametrize("gaps", [3, 3000])  # so far apart that trying the nearby pixels fails
def test_distances(sides, gaps):
    mask = np.ones((3, 200, 150), bool)
    mask.flat[np.random.default_rng(0).integers(0, mask.size, gaps)] = False
    assert_allclose(distance(mask, sides), ndimage.distance_transform_edt(mask, sides), rtol=1e-6)


def test_true_counts_as_one_however_it_is_stored():
    mask = np.array([[[255, 0, 255, 255]]], np.uint8).view(bool)  # as Pillow has it
    assert box.mean(mask, None, (0, 0, 3))[0, 0, 0] == 0.75
