import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_threshold as nt
from napari_threshold.engine.segmenter import Segmenter
from napari_threshold.image.canonical import canonical


def ridges(image, width, scale=None, **fields):
    recipe = nt.Recipe(prepare={"ridges": width}, **fields)
    image = canonical(image, "ZYX", scale, "µm" if scale else None, None)
    return np.asarray(Segmenter(image).run(recipe).channel.values[0])


def bell(distance, sigma=4):
    return np.exp(-(distance**2) / (2 * sigma**2))


@pytest.mark.parametrize("angle", [0, 0.4, np.pi / 4])
def test_a_line_gains_its_curvature_at_any_angle(angle):
    _, y, x = np.ogrid[:1, -40:41, -40:41]
    line = bell(y * np.cos(angle) + x * np.sin(angle))
    curvature = 6**2 * 4 / (4**2 + 6**2) ** 1.5  # of the line blurred by sigma 6
    assert ridges(line, 10)[0, 40, 40] == pytest.approx(1 + 4 * curvature, rel=0.01)


def test_in_a_stack_a_tube_gains_and_a_sheet_does_not():
    z, y, x = np.meshgrid(np.arange(-20, 21) * 2, np.arange(-40, 41), np.arange(3), indexing="ij")
    curvature = 6**2 * 4**2 / (4**2 + 6**2) ** 2
    tube = ridges(bell(np.hypot(z, y)), 5, (1, 0.5, 0.5), unit="µm")
    assert tube[20, 40, 1] == pytest.approx(1 + 4 * curvature, rel=0.01)
    sheet = bell(y + 0 * x)
    assert_allclose(ridges(sheet, 5, (1, 0.5, 0.5), unit="µm"), sheet, atol=1e-3)


@settings(max_examples=8)
@given(st.integers(0, 999), st.sampled_from(["u1", "f4"]), st.sampled_from([1, 4]))
def test_chunks_planes_and_dark_lines(seed, dtype, depth):
    image = np.random.default_rng(seed).integers(0, 200, (depth, 20, 22)).astype(dtype)
    whole = ridges(image, 2)
    assert_array_equal(ridges(da.from_array(image, (2, 10, 11)), 2), whole)
    assert_allclose(ridges(200 - image, 2, foreground="dark"), 200 - whole, atol=0.1)
    assert_array_equal(ridges(image, 2, scope="plane")[-1:], ridges(image[-1:], 2))


def test_neither_the_border_nor_excluded_pixels_make_a_ridge():
    image = np.full((1, 30, 30), 500, np.float32)
    image[:, 10:14] = np.nan
    assert_allclose(ridges(image, 4), image, atol=0.01)


def test_a_width_of_no_use_is_noted_or_refused():
    image = np.random.default_rng(0).random((4, 300))
    notes = nt.segment(image, nt.Recipe(prepare={"ridges": 0.2})).notes
    assert "no_effect" in [note.code for note in notes]
    with pytest.raises(nt.ThresholdError, match=r"prepare\.ridges is above 256"):
        nt.segment(image, nt.Recipe(prepare={"ridges": 280}))
