"""Every method against its slow definition, on synthetic images."""

import numpy as np
import pytest
import slow
import slow_fiji

import napari_threshold as nt
from napari_threshold.core import windows
from napari_threshold.methods.declaration import METHODS

pytestmark = pytest.mark.usefixtures("quiet")


def pixels(seed):
    rng = np.random.default_rng(seed)
    parts = rng.normal(60, 9, 2800), rng.normal(rng.uniform(110, 170), 18, 1200)
    return np.concatenate(parts).clip(0, 255).astype(int)


def synthetic_images():
    rng = np.random.default_rng(0)
    twelve_bit = [rng.normal(2100, 25, 500), rng.normal(2350, 50, 250)]
    images = {f"two peaks {seed}": pixels(seed) for seed in range(3)}
    images["12-bit"] = np.concatenate(twelve_bit)
    images["sparse 12-bit"] = np.repeat(rng.choice(4096, 30, False), rng.integers(1, 60, 30))
    images["sparse 8-bit"] = np.repeat(rng.choice(256, 9, False), rng.integers(1, 200, 9))
    images["evenly spaced"] = 16 * (pixels(3) // 4)
    images["unimodal"] = rng.normal(120, 8, 3000)
    images["tail to the right"] = 10 + rng.gamma(2, 9, 3000)
    images["tail to the left"] = 245 - rng.gamma(2, 9, 3000)
    images["saturated"] = rng.normal(215, 25, 3000).clip(0, 255)
    return {name: image.astype(int) for name, image in images.items()}


IMAGES = synthetic_images()
# Defaults are tested for every method that has them. These settings move every parameter.
SETTINGS = [
    ("manual", {"values": 100}),
    ("percentile", {"percent": 83}),
    ("robust_background", {"trim": 20, "deviations": 0.5}),
    ("robust_background", {"centre": "median"}),
    ("ght", {"nu": 5000, "tau": 30, "kappa": 900, "omega": 0.8}),
    ("ght_relative", {"nu": 0.5, "tau": 0.6, "kappa": 2, "omega": 0.8}),
]
WINDOW_SETTINGS = {
    "bradley": {"percent": 4},
    "niblack": {"k": -0.35, "offset": 11},
    "sauvola": {"k": 0.45, "r": 40},
    "phansalkar": {"k": 0.6, "r": 0.2},
    "local_mean": {"offset": -17},
    "midgrey": {"offset": 17},
    "bernsen": {"contrast": 190, "offset": 9},
}


def test_every_declared_method_has_a_slow_definition():
    fiji = [f"fiji:{name}" for name in slow_fiji.METHODS]
    others = [slow.tiled.__name__, "imagej"]  # test_imagej.py checks that against slow_imagej
    assert set(METHODS) == {*slow.GLOBAL, *fiji, *slow.WINDOWED, *others}


@pytest.mark.parametrize("method", [name for name in slow.GLOBAL if name != "manual"])
def test_global_method_follows_its_definition(method):
    found = {name: nt.threshold(image, method) for name, image in IMAGES.items()}
    expected = {name: slow.GLOBAL[method](image) for name, image in IMAGES.items()}
    assert found == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(("method", "params"), SETTINGS)
def test_global_parameters_follow_their_definitions(method, params):
    expected = slow.GLOBAL[method](pixels(0), **params)
    assert nt.threshold(pixels(0), method, **params) == pytest.approx(expected, rel=1e-12)


def assert_is_fijis_number(counts, method, case):
    expected = slow_fiji.threshold(counts, method)
    levels = slow.occupied(counts)
    # An image of two values is always split between them, even where Fiji's number is not.
    fails = expected is None or (len(levels) == 2 and expected >= levels[1])
    if fails:
        expected = slow_fiji.threshold(counts, "Otsu")
    fit = nt.fit(nt.Histogram(counts), f"fiji:{method}")
    assert fit.thresholds == (expected,), case
    assert ("fallback" in [note.code for note in fit.notes]) == fails, case


@pytest.mark.parametrize("method", slow_fiji.METHODS)
def test_fiji_method_follows_its_definition(method):
    for name, image in IMAGES.items():
        assert_is_fijis_number(np.bincount(image).tolist(), method, name)


@pytest.mark.parametrize("method", slow_fiji.METHODS)
def test_fiji_method_on_two_values(method):
    for values, sizes in ((10, 200), (70, 30)), ((0, 5), (1, 99)), ((254, 255), (40, 60)):
        assert_is_fijis_number(np.bincount(np.repeat(values, sizes)).tolist(), method, values)


@pytest.mark.parametrize("method", slow_fiji.METHODS)
def test_fiji_method_on_short_histograms(method):
    """Here the ends of each scan, its ties and its rounding decide."""
    rng = np.random.default_rng(0)
    for _ in range(40):
        inner = rng.integers(0, 30, rng.integers(1, 14))
        counts = [0, 0, int(rng.integers(1, 30)), *inner.tolist(), int(rng.integers(1, 30))]
        assert_is_fijis_number(counts, method, counts)


def test_fijis_default_goes_on_past_a_midpoint_exactly_two_levels_up():
    assert_is_fijis_number([1, 1, 0, 0, 0, 1, 1], "Default", "the midpoint at t = 0 is 2")


def test_failures_fall_back_with_a_note():
    one_peak = nt.Histogram([1, 4, 9, 4, 1])
    for method, other in ("fiji:Intermodes", "otsu"), ("intermodes", "rosin"), ("minimum", "rosin"):
        fit = nt.fit(one_peak, method)
        assert fit.thresholds == nt.fit(one_peak, other).thresholds
        assert "fallback" in [note.code for note in fit.notes]


def test_fiji_says_when_it_bins_floats():
    image = pixels(0) + np.random.default_rng(0).random(4000)
    fit = nt.fit(image, "fiji:Otsu")
    assert [note.code for note in fit.notes] == ["coarsened"]
    assert fit.thresholds[0] == pytest.approx(nt.threshold(image), abs=2)


def test_robust_background_by_medians_and_for_dark_objects():
    image = [10, 11, 12, 13, 14, 15, 90]
    options = {"trim": 0, "centre": "median", "deviations": 1.5}
    assert nt.threshold(image, "robust_background", **options) == 16
    assert nt.threshold(image, "robust_background", foreground="dark", **options) == 10


@pytest.mark.parametrize("method", ["rosin", "consensus"])
def test_dark_foreground_mirrors_the_histogram(method):
    image = pixels(1)
    mirrored = nt.binarize(255 - image, method, foreground="dark")
    np.testing.assert_array_equal(mirrored, nt.binarize(image, method))


def assert_equal_off_the_threshold(found, expected, margin):
    """Rounding may put a pixel that lies exactly on its threshold to either side. Few do."""
    clear = margin > 1e-9
    assert clear.mean() > 0.98
    assert 0 < expected.mean() < 1
    np.testing.assert_array_equal(found[clear], expected[clear])


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize(
    ("shape", "radius", "dtype", "holes"),
    [
        ((17, 23), (3, 3), "u1", False),
        ((17, 23), (2, 40), "f4", True),
        ((5, 9, 11), (1, 2, 3), "u2", False),
        ((5, 9, 11), (2, 1, 1), "i4", True),
    ],
)
@pytest.mark.parametrize("method", slow.WINDOWED)
def test_local_method_follows_its_definition(method, shape, radius, dtype, holes, dark):
    rng = np.random.default_rng(0)
    image = rng.uniform(20, 250, shape).astype(dtype)
    valid = rng.random(shape) > 0.2 * holes
    expected, margin = slow.local(image, valid, method, radius, dark)
    options = {"mask": valid if holes else None, "foreground": "dark" if dark else "bright"}
    found = nt.binarize(image, method, radius=radius, **options)
    assert_equal_off_the_threshold(found, expected, margin)


@pytest.mark.parametrize("dtype", ["u1", "f4"])
@pytest.mark.parametrize(("shape", "radius"), [((23, 17), (4, 2)), ((9, 5, 4), (2, 1, 1))])
@pytest.mark.parametrize("method", ["sauvola", "midgrey"])
def test_windows_reach_across_strips(method, shape, radius, dtype, monkeypatch):
    monkeypatch.setattr(windows, "_STRIP_PIXELS", 51)
    image = np.random.default_rng(2).uniform(20, 250, shape).astype(dtype)
    expected, margin = slow.local(image, np.ones(shape, bool), method, radius, dark=False)
    assert_equal_off_the_threshold(nt.binarize(image, method, radius=radius), expected, margin)


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize("method", slow.WINDOWED)
def test_local_parameters_follow_their_definitions(method, dark):
    image = np.random.default_rng(1).integers(20, 250, (17, 23))
    params = WINDOW_SETTINGS[method]
    expected, margin = slow.local(image, np.ones(image.shape, bool), method, (1, 2), dark, **params)
    foreground = "dark" if dark else "bright"
    found = nt.binarize(image, method, radius=(1, 2), foreground=foreground, **params)
    assert_equal_off_the_threshold(found, expected, margin)


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize("bounds", [{}, {"lower": 0.9, "upper": 1.1}])
@pytest.mark.parametrize("base", ["otsu", "mean"])
def test_tiled_follows_its_definition(base, bounds, dark):
    rows, columns = np.indices((24, 32))
    image = np.random.default_rng(0).integers(0, 60, rows.shape) + 2 * rows + 3 * columns
    image[8:16, 8:16] = 80
    heights = slow.tiled(image, dark, base, 8, **bounds)
    foreground = "dark" if dark else "bright"
    found = nt.binarize(image, "tiled", base=base, tile=8, foreground=foreground, **bounds)
    assert_equal_off_the_threshold(found, (image > heights) != dark, abs(image - heights))


@pytest.mark.parametrize(("level", "dtype"), [(60_000, "f4"), (1e9, "f8")])
@pytest.mark.parametrize("method", ["sauvola", "niblack"])
def test_local_methods_keep_their_digits_far_from_zero(method, level, dtype):
    image = (level + np.random.default_rng(0).uniform(-3, 3, (30, 30))).astype(dtype)
    expected, _ = slow.local(image, np.ones(image.shape, bool), method, (7, 7), dark=False)
    np.testing.assert_array_equal(nt.binarize(image, method), expected)


def test_flat_windows_have_no_deviation():
    image = np.full((60, 60), 0.1)
    assert not nt.binarize(image, "niblack").any()
    image[:5, :5] = 1e4 * np.random.default_rng(0).random((5, 5))
    assert not nt.binarize(image, "niblack", k=-0.2)[13:].any()


@pytest.mark.parametrize("method", ["sauvola", "bradley"])
def test_one_hot_pixel_does_not_hide_the_objects(method):
    image = np.random.default_rng(0).integers(100, 110, (128, 128)).astype("u2")
    image[20:26, 20:26], image[100, 100] = 400, 65535
    mask = nt.binarize(image, method)
    assert mask[20:26, 20:26].all()
    assert mask[:80].sum() == 36


def test_tiled_interpolates_between_tile_centres_within_bounds():
    image = np.tile([[10, 30], [30, 10]], (4, 8)) + np.repeat([0, 40], 8)
    options = {"base": "mean", "tile": 8}
    heights = np.interp(np.arange(16), [3.5, 11.5], [20, 60])
    free = nt.binarize(image, "tiled", lower=0, upper=9, **options)
    np.testing.assert_array_equal(free, image > heights)
    held = np.interp(np.arange(16), [3.5, 11.5], [10 + 0.7 * 30, 10 + 1.5 * 30])
    np.testing.assert_array_equal(nt.binarize(image, "tiled", **options), image > held)


def test_a_flat_tile_takes_the_global_threshold():
    image = np.tile([[10, 30], [30, 10]], (4, 8))
    image[:, 8:] = 30
    assert nt.binarize(image, "tiled", tile=8)[:, 8:].all()
