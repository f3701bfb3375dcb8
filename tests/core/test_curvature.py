"""The principal curvatures, against SciPy's Gaussian and LAPACK's eigenvalues."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from napari_threshold.core.filters.curvature import curvature_reach, curvatures
from napari_threshold.core.filters.gaussian import gaussian_reach


def slow_curvatures(image, sigmas):
    smoothed = ndimage.gaussian_filter(image.astype(float), sigmas, radius=gaussian_reach(sigmas))
    axes = (0, 1, 2) if sigmas[0] else (1, 2)
    hessian = np.empty((*image.shape, len(axes), len(axes)))
    for i, first in enumerate(axes):
        for j, second in enumerate(axes):
            if first == second:
                derivative = ndimage.correlate1d(smoothed, [1, -2, 1], first)
            else:
                slope = ndimage.correlate1d(smoothed, [-0.5, 0, 0.5], first)
                derivative = ndimage.correlate1d(slope, [-0.5, 0, 0.5], second)
            hessian[..., i, j] = sigmas[first] * sigmas[second] * derivative
    return np.moveaxis(np.linalg.eigvalsh(hessian), -1, 0)


@given(
    shape=st.tuples(st.integers(1, 6), st.integers(1, 12), st.integers(1, 12)),
    sigmas=st.tuples(st.sampled_from([0, 0.3, 1]), st.floats(0.5, 2), st.floats(0.5, 2)),
    dtype=st.sampled_from(["u1", ">u2", "f4"]),
)
def test_they_are_the_eigenvalues_of_the_hessian(shape, sigmas, dtype):
    image = np.random.default_rng(0).uniform(0, 255, shape).astype(dtype)
    found = curvatures(image, None, sigmas)
    assert found.dtype == np.float32
    np.testing.assert_allclose(found, slow_curvatures(image, sigmas), atol=0.01)


def test_a_tube_is_round_in_anisotropic_voxels():
    z, y, _ = np.ogrid[-15:16, -30:31, :3]
    tube = np.exp(-((2 * z) ** 2 + y**2) / (2 * 5**2)) * np.ones(3)
    low, middle, high = curvatures(tube.astype("f4"), None, (2.5, 5, 5))[:, 15, 30, 1]
    assert (low, middle, high) == pytest.approx((-1 / 4, -1 / 4, 0), abs=0.006)


@pytest.mark.parametrize("sigmas", [(0, 1.5, 1.5), (0.02, 1, 1), (1, 1, 1)])
def test_excluded_pixels_leave_a_flat_image_flat(sigmas):
    valid = np.random.default_rng(0).random((5, 20, 20)) < 0.8
    valid[2] = False
    valid[:, :, :9] = False
    image = np.where(valid, 100, np.nan).astype("f4")
    assert abs(curvatures(image, valid, sigmas)[:, valid]).max() < 1e-3


def test_nothing_beyond_the_reach_counts():
    sigmas = (0.5, 1, 1.2)
    image = np.random.default_rng(0).random((15, 21, 21), "f4")
    reach = curvature_reach(sigmas)
    block = image[tuple(slice(7 - pixels, 8 + pixels) for pixels in reach)]
    whole = curvatures(image, None, sigmas)[:, 7, 7, 7]
    np.testing.assert_array_equal(curvatures(block, None, sigmas)[:, *reach], whole)
