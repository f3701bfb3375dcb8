import numpy as np
import pytest
import slow

import napari_threshold as nt
from napari_threshold.methods.declaration import METHODS

pytestmark = pytest.mark.usefixtures("quiet")
OWN = [n for n, m in METHODS.items() if not m.local and m.max_classes == 2 and ":" not in n]
WINDOWED = [name for name, method in METHODS.items() if method.local and name != "tiled"]


def pixels(seed):
    rng = np.random.default_rng(seed)
    parts = rng.normal(60, 9, 2800), rng.normal(rng.uniform(110, 170), 18, 1200)
    return np.concatenate(parts).clip(0, 255).astype(int)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", OWN)
def test_global_method_follows_its_definition(method, seed):
    assert nt.threshold(pixels(seed), method) == pytest.approx(getattr(slow, method)(pixels(seed)))


def test_fiji_numbers_on_a_small_histogram():
    """Worked from the definitions, to guard these methods where the reference data is absent."""
    image = pixels(0)
    same = {"Otsu": "otsu", "MaxEntropy": "entropy", "Yen": "yen", "Huang": "huang"}
    same |= {"Shanbhag": "shanbhag", "Percentile": "percentile", "Moments": "moments"}
    same |= {"RenyiEntropy": "renyi", "Intermodes": "intermodes", "Minimum": "minimum"}
    for theirs, ours in same.items():
        assert nt.threshold(image, f"fiji:{theirs}") == nt.threshold(image, ours), theirs
    assert nt.threshold(image, "fiji:Mean") == int(image.mean())
    assert nt.threshold(image, "fiji:Triangle") == slow.triangle(image) + 1
    assert nt.threshold(image, "fiji:Huang2") == slow.huang(image, rounded=True)
    near = {"Default": "isodata", "IsoData": "isodata", "Li": "li"}
    for theirs, ours in (near | {"MinError(I)": "min_error"}).items():
        assert abs(nt.threshold(image, f"fiji:{theirs}") - nt.threshold(image, ours)) <= 3, theirs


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
@pytest.mark.parametrize("method", WINDOWED)
def test_local_method_follows_its_definition(method, shape, radius, dtype, holes, dark):
    rng = np.random.default_rng(0)
    image = rng.uniform(20, 250, shape).astype(dtype)
    valid = rng.random(shape) > 0.2 * holes
    expected, margin = slow.local(image, valid, method, radius, dark)
    options = {"mask": valid if holes else None, "foreground": "dark" if dark else "bright"}
    found = nt.binarize(image, method, radius=radius, **options)
    np.testing.assert_array_equal(found[margin > 1e-9], expected[margin > 1e-9])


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
