"""Published numbers, and those of Fiji, Julia and scikit-image."""

import json

import imageio.v3 as iio
import numpy as np
import pytest

import napari_threshold as nt

pytestmark = pytest.mark.usefixtures("quiet")


def load(shared, name):
    return json.loads((shared / "reference" / f"{name}.json").read_text())


def pairs(shared, peer, theirs, ours):
    for name, entry in load(shared, "global").items():
        if theirs in entry[peer]:
            counts = np.array(entry["counts"])
            yield name, counts, nt.threshold(nt.Histogram(counts), ours), entry[peer][theirs]


def is_plain_8_bit(counts):
    return len(counts) <= 256 and np.gcd.reduce(np.diff(np.flatnonzero(counts))) == 1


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


def test_every_number_of_fiji(shared):
    for name, entry in load(shared, "global").items():
        histogram = nt.Histogram(entry["counts"])
        assert {m: nt.threshold(histogram, f"fiji:{m}") for m in entry["fiji"]} == entry["fiji"], (
            name
        )


@pytest.mark.parametrize(
    ("peer", "theirs", "ours", "tolerance"),
    [
        ("julia", "Otsu", "otsu", 0),
        ("julia", "Entropy", "entropy", 0),
        ("julia", "Yen", "yen", 0),
        ("julia", "Moments", "moments", 1),
        ("skimage", "otsu", "otsu", 0),
        ("skimage", "mean", "mean", 1e-6),
        ("skimage", "isodata", "isodata", 0),
    ],
)
def test_equal_to_peers(shared, peer, theirs, ours, tolerance):
    for name, _, found, expected in pairs(shared, peer, theirs, ours):
        assert abs(found - expected) <= tolerance, name


def test_minimum_error_but_for_julias_single_levels(shared):
    for name, counts, found, expected in pairs(shared, "julia", "MinimumError", "min_error"):
        sides = counts[: expected + 1], counts[expected + 1 :]
        assert found == expected or min(map(np.count_nonzero, sides)) < 2, name


def test_shape_methods_on_8_bit_histograms(shared):
    for name, counts, found, expected in pairs(shared, "skimage", "triangle", "triangle"):
        assert found == expected or not is_plain_8_bit(counts), name
    for name, counts, found, expected in pairs(shared, "julia", "UnimodalRosin", "rosin"):
        leaves_a_class_empty = not counts[expected + 1 :].any()
        excused = name == "hubble_b" or leaves_a_class_empty or not is_plain_8_bit(counts)
        assert found == expected or excused, name


@pytest.mark.parametrize(
    ("theirs", "ours"), [("Intermodes", "intermodes"), ("MinimumIntermodes", "minimum")]
)
def test_smoothing_methods_are_mostly_near_julia(shared, theirs, ours):
    near = [abs(a - b) <= 1 for _, c, a, b in pairs(shared, "julia", theirs, ours) if len(c) <= 256]
    assert np.mean(near) > 0.75


def test_julias_local_masks(shared):
    arrays = np.load(shared / "reference/local.npz")
    for key, case in load(shared, "local").items():
        ink = case["method"] in ("bradley", "sauvola")
        options = {"foreground": "dark" if ink else "bright", **case["params"]}
        upper = nt.binarize(arrays[case["input"]], case["method"], **options) != ink
        assert np.count_nonzero(upper != arrays[key]) <= 1, key
