"""Awkward inputs, each with its right answer."""

import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal

import napari_threshold as nt


def codes(*args, **options):
    return [note.code for note in nt.fit(*args, **options).notes]


@pytest.mark.parametrize(
    ("x", "value"),
    [
        (np.full((4, 4), 9), 9),
        (np.full((4, 4), 9.0), 9),
        (nt.Histogram([0] * 9 + [16]), 9),
        ([2.0**53] * 4, 2.0**53),
    ],
)
def test_flat(x, value):
    with pytest.warns(nt.ThresholdWarning, match="same value"):
        assert nt.threshold(x) == value


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: nt.thresholds([0, 0, 5, 5]), "only 2 distinct values"),
        (lambda: nt.threshold([]), "empty"),
        (lambda: nt.threshold([np.nan] * 3), "no pixel"),
        (lambda: nt.threshold([1, 2], mask=[False, False]), "no pixel"),
        (lambda: nt.threshold([1j, 2]), "complex"),
        (lambda: nt.threshold(["a", "b"]), "text"),
        (lambda: nt.threshold([1, 2], mask=[1, 1, 1]), "shape"),
        (lambda: nt.threshold([1, 2], "otsoo"), "Did you mean 'otsu'"),
        (lambda: nt.binarize([1, 2], "sauvola", raduis=3), "Did you mean 'radius'"),
        (lambda: nt.threshold([1, 2], "percentile", percent=101), "from 0 to 100"),
        (lambda: nt.threshold([1, 2], foreground="drak"), "Did you mean 'dark'"),
        (lambda: nt.threshold([1, 2, 1e300], "ght"), "Use ght_relative"),
        (lambda: nt.threshold([1, 2], "sauvola"), "local method"),
        (lambda: nt.thresholds(range(20), "li"), "two classes only"),
        (lambda: nt.thresholds(range(20), classes=9), "from 2 to 8"),
        (lambda: nt.threshold([1, 2], bins=10**9), "bins must"),
        (lambda: nt.binarize([1, 2], "niblack", radius=10**6), "radius must"),
        (lambda: nt.threshold([1, 2], "manual"), "values must"),
        (lambda: nt.thresholds([1, 2], "manual", values=[5]), "need 2 manual values"),
        (lambda: nt.binarize([1, 2], out=np.empty(3, bool)), "out must"),
    ],
)
def test_refusals_name_the_cause(call, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        call()


def test_conventions():
    assert nt.threshold(nt.Histogram([0, 0, 4, 4])) == 2
    assert (
        nt.threshold(nt.Histogram([4, 0, 4])) == nt.threshold(nt.Histogram([2**33, 0, 2**33])) == 0
    )
    assert nt.thresholds(np.uint8([0, 1, 2, 3, 3, 3]), classes=2) == (1,)
    assert_array_equal(nt.classify([10, 10, 20, 20, 30, 30]), [0, 0, 1, 1, 2, 2])
    assert_array_equal(nt.classify([0, 0.001, 1]), [0, 1, 2])
    assert_array_equal(nt.binarize([0, 0.003, 0.003, 1, 1]), [0, 0, 0, 1, 1])
    assert_array_equal(nt.binarize(np.uint8([254, 255]), foreground="dark"), [1, 0])
    assert nt.fit([1, 2], "Min-Error MAD").method == "min_error_mad"
    assert_array_equal(nt.classify([1, 5, 9], "manual", values=[1, 8.5]), [0, 1, 2])


@pytest.mark.parametrize("method", ["otsu", "li"])
@pytest.mark.parametrize(
    "image",
    [
        np.int8([-100, -99, 99, 100]),
        np.int16([-20000, -19990, 19990, 20000]),
        np.array([-51, -50, -10, -9]),
        np.int32([-(10**9), 5 - 10**9, 10**9, 10**9 + 1]),
        np.uint32([0, 3, 2 * 10**9, 4 * 10**9]).clip(0, 2 * 10**9 + 7),
        np.int64([-(2**63), 1 - 2**63, 2**63 - 2, 2**63 - 1]),
        np.uint64([2**64 - 9, 2**64 - 8, 2**64 - 2, 2**64 - 1]),
        np.float32([1, 1.1, 5, 5.1]) * np.float32(1e-9),
        1e9 + np.array([-3, -2.5, 2.7, 3]),
        np.float16([-40000, -39000, 39000, 40000]),
        np.array([-1.7e308, -1.6e308, 1.6e308, 1.7e308]),
    ],
)
def test_range_and_precision(image, method):
    assert_array_equal(nt.binarize(image, method), [0, 0, 1, 1])
    assert_array_equal(image > nt.threshold(image, method), [0, 0, 1, 1])


def test_one_pixel_does_not_collapse_the_bins():
    image = np.random.default_rng(0).normal(100, 5, (2048, 2048)).astype("f4")
    image[:512] += 100
    image[-1, -1] = 65535
    assert nt.binarize(image).mean() == pytest.approx(0.25, abs=1e-5)
    image[-1, -1] = 1e30
    assert nt.binarize(image, "li", mask=image < 1e9).mean() == 0.25
    assert len(nt.histogram(image).counts) > 10_000


def test_layouts(nuclei, tmp_path):
    expected, original = nuclei > nt.threshold(nuclei), nuclei.copy()
    np.save(tmp_path / "a.npy", nuclei)
    spaced = np.repeat(nuclei, 2, 1)[:, ::2]
    mapped = np.load(tmp_path / "a.npy", mmap_mode="r")
    for image in nuclei.astype(">u2"), np.asfortranarray(nuclei), spaced, mapped:
        assert_array_equal(nt.binarize(image), expected)
        assert_array_equal(nt.binarize(image, "sauvola"), nt.binarize(nuclei, "sauvola"))
    for shape in (1, -1), (2, 2, 2, 2, 16, -1):
        assert_array_equal(nt.binarize(nuclei.reshape(shape)), expected.reshape(shape))
    assert_array_equal(nuclei, original)


def test_out(nuclei, tmp_path):
    expected = nt.binarize(nuclei)
    store = zarr.create_array(tmp_path / "m", shape=nuclei.shape, chunks=(90, 90), dtype="u1")
    for image, out in (
        (nuclei, np.empty(nuclei.shape, bool)),
        (zarr.array(nuclei, chunks=(200, 200)), store),
    ):
        assert nt.binarize(image, out=out) is out
        assert_array_equal(out[:], expected)


@pytest.mark.parametrize("dtype", ["u1", "u2"])
def test_no_memory_beyond_the_mask_and_histograms(dtype):
    image = np.tile(np.array([3, 200], dtype), 1 << 23)
    nt.binarize(image)
    tracemalloc.start()
    nt.binarize(image)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < image.size + 2**20


def test_notes(nuclei):
    rng = np.random.default_rng(0)
    noise = rng.poisson(100, (512, 512)).astype("u2")
    assert codes(nuclei) == []
    assert codes(noise) == ["one_population"]
    with pytest.warns(nt.ThresholdWarning, match="one population"):
        assert 0.3 < nt.binarize(noise).mean() < 0.7
    hot = nuclei // 20
    hot[:3, :3] = 65535
    assert codes(hot) == ["outliers"]
    assert "ignore saturated" in nt.fit(hot).notes[0].remedy
    assert "padding" in codes(np.pad(nuclei, 100))
    assert codes(nuclei.clip(0, 2000)) == ["saturated"]
    assert codes(nuclei, "percentile") == ["unstable"]
    assert codes(nuclei, "manual", values=9999) == ["one_class"]
    assert codes(nuclei, mask=nuclei > 0) == []
    with pytest.warns(nt.ThresholdWarning, match="2 pixels are NaN"):
        nt.threshold([0, 1, np.nan, np.inf])
    with pytest.warns(nt.ThresholdWarning, match="RGB"):
        nt.threshold(np.dstack([nuclei[:64, :64]] * 3))


def test_calls_from_many_threads_agree(nuclei):
    image = np.tile(nuclei, (2, 2))
    jobs = ["otsu", "sauvola", "min_error_mad", "li"] * 4

    def work(method):
        return nt.segment(image, nt.Recipe(method=method, objects={"split": True})).labels

    with ThreadPoolExecutor(8) as pool:
        results = list(pool.map(work, jobs))
    for method, result in zip(jobs[:4], results[-4:], strict=True):
        assert_array_equal(result, work(method))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a memory cap")
def test_what_cannot_fit_is_refused_at_once_under_a_memory_cap():
    code = """
import resource, numpy as np, pytest, napari_threshold as nt
resource.setrlimit(resource.RLIMIT_AS, (3 << 30,) * 2)
huge = np.broadcast_to(np.uint8(1), (70_000, 70_000))
for call in nt.binarize, nt.classify, lambda image: nt.segment(image[:20_000], nt.Recipe()):
    with pytest.raises(nt.ThresholdError, match="only [12][.]. GiB"):
        call(huge)
with pytest.raises(nt.ThresholdError, match="too small"):
    nt.binarize(np.eye(500), "tiled", tile=1)
"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_import_loads_no_gui_and_no_tables():
    heavy = "{'napari', 'qtpy', 'pandas', 'dask', 'skimage'}"
    code = f"import sys, napari_threshold; assert not {heavy} & set(sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
