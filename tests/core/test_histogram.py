import dask.array as da
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

import napari_threshold as nt

pytestmark = pytest.mark.usefixtures("quiet")


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2"])
def test_one_bin_for_each_level(dtype):
    limits = np.iinfo(dtype)
    size = 700_001  # odd, and enough for bytes to be counted in pairs on two threads
    image = np.random.default_rng(0).integers(limits.min, limits.max, size, dtype, endpoint=True)
    histogram = nt.histogram(image)
    assert_array_equal(histogram.levels, np.arange(limits.min, limits.max + 1))
    assert_array_equal(histogram.counts, np.bincount(image.astype(int) - limits.min))
    assert histogram.counts.dtype == np.int64


@given(arrays(st.sampled_from(["f4", "f8", "i4", "u8", "i8"]), 60), st.integers(7, 30))
def test_any_values_are_counted_once_however_they_are_chunked(values, chunk):
    values[0] = 0  # at least one is finite
    whole = nt.histogram(values)
    chunked = nt.histogram(da.from_array(values, chunk))
    assert whole.counts.sum() == np.isfinite(values).sum()
    assert_array_equal(whole.counts, chunked.counts)
    assert_array_equal(whole.levels, chunked.levels)


def test_sums_of_integer_histograms_are_exact():
    first, second = np.random.default_rng(0).integers(0, 4096, (2, 500), "u2")
    total = nt.histogram(first) + nt.histogram(second)
    assert_array_equal(total.counts, nt.histogram([first, second]).counts)


def test_sums_of_different_bins_are_refused():
    rng = np.random.default_rng(0)
    with pytest.raises(nt.ThresholdError, match="different bins"):
        nt.histogram(rng.random(200_000)) + nt.histogram(rng.random(200_000))


def test_a_histogram_gives_what_its_image_gives(nuclei):
    for image in nuclei, np.sqrt(nuclei):
        for bins in None, 64:
            assert nt.threshold(nt.histogram(image, bins=bins)) == nt.threshold(image, bins=bins)
    assert len(nt.histogram(nuclei, bins=64).counts) == 64


def test_levels_and_weights():
    histogram = nt.Histogram([0.5, 0.1, 0.4], levels=[1.5, 2.5, 9.5])
    assert nt.threshold(histogram) == 2.5


@pytest.mark.parametrize(
    ("counts", "levels", "cause"),
    [
        ([1, -1], None, "negative"),
        ([1, 1], [0, 1, 2], "edges"),
        ([1, 1], [2, 1], "increase"),
        ([[1]], None, "one row"),
    ],
)
def test_bad_histograms_are_refused(counts, levels, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        nt.Histogram(counts, levels)
