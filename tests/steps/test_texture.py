import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_threshold as nt
from napari_threshold.engine.segmenter import Segmenter
from napari_threshold.image.canonical import canonical


def texture(image, radius, scale=None, floor=None, **fields):
    recipe = nt.Recipe(prepare={"texture": radius, "texture_floor": floor}, **fields)
    image = canonical(image, "ZYX", scale, "µm" if scale else None, None)
    return np.asarray(Segmenter(image).run(recipe).channel.values[0])


def slow_texture(image, radii, floor=0):
    out = np.full(image.shape, np.nan)
    for at in zip(*np.nonzero(np.isfinite(image)), strict=True):
        box = image[tuple(slice(max(i - r, 0), i + r + 1) for i, r in zip(at, radii, strict=True))]
        box = box[np.isfinite(box)].astype(float)
        out[at] = box.std() / (max(abs(box.mean()), box.std(), floor) or 1)
    return out


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from([-50, 0, 50]), st.sampled_from([None, 30]))
def test_it_is_the_deviation_over_the_mean_of_the_known_pixels(seed, mean, floor):
    rng = np.random.default_rng(seed)
    image = rng.normal(mean, 10, (3, 7, 8)).astype(np.float32)
    image[rng.random(image.shape) < 0.2] = np.nan
    expected = slow_texture(image, (1, 2, 2), floor or 0)
    assert_allclose(texture(image, 1, (1, 0.5, 0.5), floor, unit="µm"), expected, atol=1e-6)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_chunks_planes_and_gain(dtype):
    image = np.random.default_rng(0).integers(0, 80, (3, 12, 13)).astype(dtype)
    whole = texture(image, 2)
    assert_array_equal(texture(da.from_array(image, (2, 5, 6)), 2), whole)
    assert_allclose(texture(3 * image, 2), whole, rtol=1e-6)
    assert_allclose(texture(image, 2, scope="plane"), slow_texture(image, (0, 2, 2)), atol=1e-6)


def test_black_and_flat_areas_are_smooth():
    image = np.zeros((1, 5, 20), np.uint8)
    image[..., 10:] = 200
    assert_array_equal(np.flatnonzero(texture(image, 1)[0, 2]), [9, 10])


def test_a_dark_foreground_is_the_smooth_part():
    image = np.full((20, 40), 100.0)
    image[::2, 20:] = 140
    mask = nt.segment(image, nt.Recipe(foreground="dark", prepare={"texture": 1})).mask
    assert mask[:, :19].all()
    assert not mask[:, 21:].any()


def test_a_radius_below_a_pixel_is_refused():
    with pytest.raises(nt.ThresholdError, match="less than a pixel"):
        texture(np.ones((1, 5, 5)), 0.3)
