"""Published numbers, and those of Fiji, Julia and scikit-image."""

import json
import math
from fractions import Fraction

import imageio.v3 as iio
import numpy as np
import pytest
import slow
import slow_fiji

import napari_threshold as nt

pytestmark = pytest.mark.usefixtures("quiet")


def load(shared, name):
    return json.loads((shared / "reference" / f"{name}.json").read_text())


@pytest.fixture(scope="module")
def entries(shared):
    """55 histograms, with the thresholds that each peer finds unless it fails or overflows."""
    loaded = load(shared, "global")
    assert len(loaded) == 55
    return {name: entry | {"counts": np.array(entry["counts"])} for name, entry in loaded.items()}


def answers(entries, peer, method, number):
    """Return the name, counts and peer's threshold of each of its `number` cases."""
    cases = [(n, e["counts"], e[peer][method]) for n, e in entries.items() if method in e[peer]]
    assert len(cases) == number
    return cases


def ours(counts, method, **options):
    return nt.threshold(nt.Histogram(counts), method, **options)


def test_xue_and_titterington(shared):
    entries = load(shared, "xue_tables").values()
    cases = [(e["counts"], *item) for e in entries for item in e["published"].items()]
    assert len(cases) == 12
    for counts, method, published in cases:
        assert list(nt.thresholds(nt.Histogram(counts), method, len(published) + 1)) == published


def test_ght_on_handwritten_pages(shared):
    pages = [iio.imread(shared / f"data/documents/hdibco2016/images/{n}.png") for n in range(10)]
    found = [nt.threshold(page.max(2) if page.ndim == 3 else page, "ght") for page in pages]
    assert found == [115, 144, 125, 150, 123, 140, 172, 177, 176, 126]


def test_every_number_of_fiji(entries):
    assert sum(len(entry["fiji"]) for entry in entries.values()) == 907
    for name, entry in entries.items():
        found = {method: ours(entry["counts"], f"fiji:{method}") for method in entry["fiji"]}
        assert found == entry["fiji"], name


# Most slow definitions take the square of the number of levels. They get the histograms of
# few levels, among which are combs, ties and narrow peaks, and these photographs.
QUICK_DEFINITIONS = ("Li", "Mean", "MinError(I)", "Moments", "Percentile", "Triangle")
FEW_LEVELS = 150
PHOTOGRAPHS = ("cell", "coins", "w_ij_head")


@pytest.mark.parametrize("method", slow_fiji.METHODS)
def test_the_slow_definitions_give_fijis_numbers(entries, method):
    compared = 0
    for name, entry in entries.items():
        counts = entry["counts"]
        quick = method in QUICK_DEFINITIONS or np.count_nonzero(counts) <= FEW_LEVELS
        if method in entry["fiji"] and (quick or name in PHOTOGRAPHS):
            assert slow_fiji.threshold(counts.tolist(), method) == entry["fiji"][method], name
            compared += 1
    assert compared >= 10


@pytest.mark.parametrize(
    ("peer", "theirs", "method", "number"),
    [
        ("julia", "Otsu", "otsu", 55),
        ("julia", "Entropy", "entropy", 55),
        ("julia", "Yen", "yen", 35),
        ("skimage", "otsu", "otsu", 55),
        ("skimage", "isodata", "isodata", 55),
    ],
)
def test_equal_to_peers(entries, peer, theirs, method, number):
    for name, counts, expected in answers(entries, peer, theirs, number):
        assert ours(counts, method) == expected, name


def test_mean_is_scikit_images_to_the_last_digits(entries):
    for name, counts, expected in answers(entries, "skimage", "mean", 55):
        assert ours(counts, "mean") == pytest.approx(expected, rel=1e-15, abs=0), name


def test_moments_passes_the_share_that_julia_comes_nearest_to(entries):
    """Both find the same share of pixels. We take the first level past it, as Fiji does."""
    for name, counts, expected in answers(entries, "julia", "Moments", 55):
        x = np.arange(len(counts)) - np.average(np.arange(len(counts)), weights=counts)
        variance = np.average(x**2, weights=counts)
        g = np.average(x**3, weights=counts) / variance
        wanted = counts.sum() * (0.5 + g / (2 * math.sqrt(g**2 + 4 * variance)))
        below = counts.cumsum()
        assert ours(counts, "moments") == np.argmax(below > wanted), name

        # Julia counts whole pixels, and of equally near bins takes the last that it has read.
        target = math.ceil(wanted)
        distances = abs(below - target)[: np.argmax(below > target) + 1]
        assert expected == np.flatnonzero(distances == distances.min())[-1], name


# Here Julia gives one class a single level, whose lack of spread makes the criterion −∞.
JULIA_SPLITS_OFF_ONE_LEVEL = {
    "astronaut",
    "chessboard_gray",
    "grass",
    "ij_tree_rings",
    "retina_g",
    "syn_bimodal_overlap",
    "syn_spike255",
    "syn_spike_both",
    "syn_unimodal_narrow",
}


def test_minimum_error_but_for_julias_single_levels(entries):
    for name, counts, expected in answers(entries, "julia", "MinimumError", 55):
        if name in JULIA_SPLITS_OFF_ONE_LEVEL:
            levels = slow.occupied(counts)
            assert expected in (levels[0], levels[-2]), name
            (expected,) = slow.best_split(counts.tolist(), 2, "min_error")
        assert ours(counts, "min_error") == expected, name


# The peers read the empty bins between evenly spaced levels as valleys, and never merge bins.
COMBS = {"ij_blobs", "syn_comb4", "w_coins_x16", "w_camera_x257"}
WIDE = {"w_ihc_weighted12", "w_syn12_bimodal", "w_syn12_fluor", "w_syn16_offset", "w_syn16_fluor"}


def test_triangle_is_scikit_images_on_the_same_bins(entries):
    for name, counts, expected in answers(entries, "skimage", "triangle", 55):
        if name in WIDE:
            assert ours(counts, "triangle", bins=len(counts)) == expected, name
        if name in WIDE | COMBS:
            expected = slow.by_outline(counts, slow.triangle_bin)
        assert ours(counts, "triangle") == expected, name


def test_rosin_is_julias_on_the_same_bins_and_line(entries):
    for name, counts, expected in answers(entries, "julia", "UnimodalRosin", 55):
        assert slow.farthest_from_line(counts, foot=0) == expected, name
        if name in WIDE:
            assert ours(counts, "rosin", bins=len(counts)) == expected, name
        if name in WIDE | COMBS:
            expected = slow.by_outline(counts, slow.rosin_bin)
        elif name == "hubble_b":
            # No bin is empty. Julia's line ends at zero, and its manual's at the last bin's top.
            expected = slow.farthest_from_line(counts)
        elif name == "syn_spike255":
            # The peak is the highest level, and Julia's cut there leaves the upper class empty.
            assert expected == 255
            expected = 254
        assert ours(counts, "rosin") == expected, name


def smooth_as_julia(counts):
    """Julia smooths every bin of the pixel type in float32, repeats the end bins, and never
    takes one of them for a peak. We smooth the occupied range between zeros, and do."""
    y = np.pad(counts.astype(np.float32), 1)
    bins = y[1:-1]
    for _ in range(slow.SMOOTHING_PASSES):
        is_peak = (bins[1:-1] > bins[:-2]) & (bins[1:-1] > bins[2:])
        if np.count_nonzero(is_peak) <= 2:
            break
        y[0], y[-1] = bins[0], bins[-1]
        bins[:] = (y[:-2] + bins + y[2:]) / 3
    return bins, 1 + np.flatnonzero(is_peak)


def test_intermodes_differs_from_julias_by_its_smoothing_and_rounding(entries):
    for name, counts, expected in answers(entries, "julia", "Intermodes", 43):
        assert ours(counts, "intermodes") == slow.by_outline(counts, slow.intermodes_bin), name
        _, (first, second) = smooth_as_julia(counts)
        # Julia numbers its bins from 1 and rounds a half to the even one, where we round down.
        assert round((first + second) / 2 + 1) - 1 == expected, name


def test_minimum_differs_from_julias_by_its_smoothing(entries):
    for name, counts, expected in answers(entries, "julia", "MinimumIntermodes", 46):
        assert ours(counts, "minimum") == slow.by_outline(counts, slow.minimum_bin), name
        smoothed, (first, second) = smooth_as_julia(counts)
        assert first + smoothed[first:second].argmin() == expected, name


def test_julias_local_masks(shared):
    arrays = np.load(shared / "reference/local.npz")
    cases = load(shared, "local")
    assert len(cases) == 21
    for key, case in cases.items():
        image = arrays[case["input"]]
        dark = case["method"] in slow.FOR_DARK_OBJECTS
        foreground = "dark" if dark else "bright"
        upper = nt.binarize(image, case["method"], foreground=foreground, **case["params"]) != dark
        expected = arrays[key]
        if key == "cell__Niblack_w3_km0.3":
            # This pixel equals m − 0.3·s exactly, so it is in the lower class. Julia rounds it up.
            window = [Fraction(int(x)) for x in image[8:15, 25:32].flat]
            mean = sum(window) / len(window)
            variance = sum((x - mean) ** 2 for x in window) / len(window)
            assert (mean - int(image[11, 28])) ** 2 == Fraction(3, 10) ** 2 * variance
            expected[11, 28] = False
        np.testing.assert_array_equal(upper, expected, err_msg=key)
