"""What holds for every declared method, so that a new one is covered without a new test."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.methods.declaration import METHODS

pytestmark = pytest.mark.usefixtures("quiet")
AUTOMATIC = [name for name in METHODS if name != "manual"]
GLOBAL = [name for name in AUTOMATIC if not METHODS[name].local]
# These read intensities in their units.
ABSOLUTE = ("ght", "polysegment", "bradley", "sauvola", "imagej")
RELATIVE = [name for name in AUTOMATIC if name not in ABSOLUTE and ":" not in name]
few = settings(max_examples=6)


@st.composite
def images(draw):
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    bright = rng.random((24, 30)) < draw(st.floats(0.1, 0.5))
    values = np.where(bright, rng.normal(150, 25, bright.shape), rng.normal(50, 9, bright.shape))
    return values.clip(0, 250).astype(np.uint8)


@pytest.mark.parametrize("method", AUTOMATIC)
@few
@given(images(), st.sampled_from(["u2", ">i2", "i8", "f2", "f4", "f8"]))
def test_dtype_does_not_matter(method, image, dtype):
    dtype = "u2" if method == "polysegment" else dtype  # it scales floats by their range
    options = {}
    if method == "imagej":
        options = {"image_type": "16-bit"}  # ImageJ bins each type in its own way
    expected = nt.binarize(image, method, **options)
    assert_array_equal(nt.binarize(image.astype(dtype), method, **options), expected)


@pytest.mark.parametrize("method", RELATIVE)
@few
@given(images(), st.sampled_from([1, 16, 257]), st.sampled_from([-30_000, 7, 10**9]))
def test_offset_and_spacing_do_not_matter(method, image, step, offset):
    moved = image.astype(int) * step + offset
    assert_array_equal(nt.binarize(moved, method), nt.binarize(image, method))


@pytest.mark.parametrize("method", [name for name in RELATIVE if name in GLOBAL])
@few
@given(images(), st.sampled_from([1e-9, 1 / 255, 3e20]))
def test_gain_does_not_matter(method, image, gain):
    assert_array_equal(nt.binarize(np.float32(gain) * image, method), nt.binarize(image, method))


@pytest.mark.parametrize("method", AUTOMATIC)
@few
@given(images(), st.sampled_from(["bright", "dark"]))
def test_excluded_pixels_are_background_and_move_nothing(method, image, foreground):
    keep = np.random.default_rng(0).random(image.shape) > 0.2
    expected = nt.binarize(image, method, mask=keep, foreground=foreground)
    assert not expected[~keep].any()
    changed = np.where(keep, image, 255)
    assert_array_equal(
        nt.binarize(changed, method, mask=keep * 255, foreground=foreground), expected
    )
    assert_array_equal(
        nt.binarize(np.ma.array(changed, mask=~keep), method, foreground=foreground), expected
    )
    same = nt.binarize(image.astype(float), method, mask=keep, foreground=foreground)
    for bad in np.nan, np.inf, -np.inf:
        spoilt = np.where(keep, image, bad)
        assert_array_equal(nt.binarize(spoilt, method, foreground=foreground), same)


@pytest.mark.parametrize("foreground", ["bright", "dark"])
@pytest.mark.parametrize("method", AUTOMATIC)
def test_flat_image_has_no_foreground(method, foreground):
    with pytest.warns(nt.ThresholdWarning, match="same value"):
        assert not nt.binarize(np.full((4, 4), 9), method, foreground=foreground).any()


@given(
    st.sampled_from([(10, 200), (False, True), (0, 5), (254, 255), (-0.5, 0.003), (0, 2**40)]),
    st.tuples(st.integers(1, 300), st.integers(1, 300)),
    st.sampled_from(["bright", "dark"]),
)
def test_two_values_are_separated(values, counts, foreground):
    image = np.repeat(values, counts)
    expected = (image == values[1]) == (foreground == "bright")
    for method in GLOBAL:  # in a loop, since drawing an example takes longer than checking it
        if method != "robust_background":
            found = nt.binarize(image, method, foreground=foreground)
            assert_array_equal(found, expected, err_msg=method)


@given(st.lists(st.floats(-1e6, 1e6, width=32), min_size=3, max_size=40, unique=True))
def test_the_threshold_is_the_split_that_is_applied(values):
    image = np.array(values, np.float32)
    for method in GLOBAL:
        expected = image > nt.threshold(image, method)
        assert_array_equal(nt.binarize(image, method), expected, err_msg=method)


@pytest.mark.parametrize("method", [name for name in GLOBAL if name != "ght"])
@few
@given(images())
def test_only_the_proportions_of_counts_matter(method, image):
    counts = np.bincount(image.ravel())
    small, large = (nt.threshold(nt.Histogram(counts * k), method) for k in (1, 2**33))
    assert small == pytest.approx(large)


@pytest.mark.parametrize("method", AUTOMATIC)
def test_chunks_do_not_matter(method, nuclei):
    image = nuclei[:200, :150]
    options = {"tile": 20} if method == "tiled" else {}
    lazy = nt.binarize(da.from_array(image, (70, 64)), method, **options)
    assert_array_equal(lazy.compute(), nt.binarize(image, method, **options))
