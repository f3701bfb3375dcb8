"""The method `imagej` against ImageJ's own answers, and against its slow definition.

imagej_answers.json is from ImageJ 1.53t. Each of `IMAGES` was saved as a TIFF and given to
setAutoThreshold, with and without "dark". For each rule it lists the lower limit and the number of
selected pixels with "dark", and then the upper limit and that number without.
"""

import json
from pathlib import Path

import numpy as np
import pytest
import slow_imagej
from numpy.testing import assert_array_equal

import napari_threshold as nt

pytestmark = pytest.mark.usefixtures("quiet")


def synthetic_images():
    rng = np.random.RandomState(0)  # whose stream, unlike a Generator's, never changes
    shape = (50, 60)
    objects = rng.normal(0.6, 0.12, shape).clip(0, 1)
    peaks = np.where(rng.rand(*shape) < 0.3, objects, rng.normal(0.2, 0.04, shape))
    tail = (0.05 + rng.gamma(2, 0.08, shape)).clip(0, 1)
    towering_mode = np.where(rng.rand(*shape) < 0.2, objects, 0.1)
    clipped = (1.8 * peaks - 0.3).clip(0, 1)
    return {
        "8-bit": (200 * peaks + 30).astype("u1"),
        "8-bit, clipped": (255 * clipped).astype("u1"),
        "8-bit, tail to the left": (250 - 230 * tail).astype("u1"),
        "8-bit, towering mode": (255 * towering_mode).astype("u1"),
        "12-bit": (4095 * tail).astype("u2"),
        "16-bit, full": (65535 * clipped).astype("u2"),
        "16-bit, narrow": (90 * peaks + 30_000).astype("u2"),
        "16-bit, dim": (140 * peaks + 100).astype("u2"),
        "float": (0.01 * peaks - 0.17).astype("f4"),
        "float, whole numbers": (510 * clipped).round().astype("f4"),
        "float, scaled": (4095 * tail).round().astype("f4") / 4095,
    }


IMAGES = synthetic_images()


def image_type(image):
    return f"{8 * image.itemsize}-bit"


def codes(fit):
    return [note.code for note in fit.notes]


@pytest.mark.parametrize("name", IMAGES)
def test_the_selection_is_imagejs_own(name):
    answers = json.loads(Path(__file__).with_name("imagej_answers.json").read_text("utf-8"))[name]
    assert set(answers) == set(slow_imagej.RULES)
    image = IMAGES[name]
    for rule, (lowest, bright_pixels, highest, dark_pixels) in answers.items():
        options = {"rule": rule, "image_type": image_type(image)}
        bright = nt.binarize(image, "imagej", **options)
        dark = nt.binarize(image, "imagej", foreground="dark", **options)
        assert (bright.sum(), dark.sum()) == (bright_pixels, dark_pixels), rule
        if image.dtype.kind == "u":
            assert nt.threshold(image, "imagej", **options) == lowest - 1, rule
            assert nt.threshold(image, "imagej", foreground="dark", **options) == highest, rule


@pytest.mark.parametrize("rule", slow_imagej.RULES)
def test_each_rule_follows_its_definition(rule):
    rng = np.random.default_rng(0)
    for gain, foreground in (1, "bright"), (1, "dark"), (7.3, "bright"), (250, "dark"):
        peaks = np.append(rng.normal(70, 8, 400), rng.normal(rng.uniform(120, 170), 15, 200))
        image = (gain * peaks).astype(int)
        expected = slow_imagej.selects(image.tolist(), rule, foreground == "dark", gain == 1)
        found = nt.binarize(image, "imagej", rule=rule, foreground=foreground)
        assert_array_equal(found, expected)


@pytest.mark.parametrize("rule", slow_imagej.RULES)
@pytest.mark.parametrize("foreground", ["bright", "dark"])
def test_each_rule_tells_two_values_apart(rule, foreground):
    for values in (10, 200), (0, 255), (254, 255), (300, 302), (-0.5, 0.003):
        image = np.repeat(values, (7, 3))
        found = nt.binarize(image, "imagej", rule=rule, foreground=foreground)
        assert_array_equal(found, (image == values[1]) == (foreground == "bright"))


@pytest.mark.parametrize("name", [name for name in IMAGES if name != "16-bit, dim"])
def test_the_type_is_told_from_the_values(name):
    image = IMAGES[name]
    stated = nt.threshold(image, "imagej", rule="Li", image_type=image_type(image))
    assert nt.threshold(image, "imagej", rule="Li") == stated


def test_a_guess_of_the_type_that_matters_gets_a_note():
    dim = IMAGES["16-bit, dim"]
    assert "taken_for_8_bit" in codes(nt.fit(dim, "imagej", rule="Li"))
    assert "taken_for_8_bit" not in codes(nt.fit(dim, "imagej", rule="Li", image_type="16-bit"))
    assert "taken_for_8_bit" not in codes(nt.fit(IMAGES["8-bit, clipped"], "imagej", rule="Li"))


@pytest.mark.parametrize(
    ("values", "stated"),
    [
        ([0, 9, 256], "8-bit"),
        ([-1, 9, 20], "8-bit"),
        ([0, 0.5, 9], "16-bit"),
        ([0, 9, 65536], "16-bit"),
        ([-1e308, 0, 1e308], "auto"),
        ([0, 1e-60, 3e-60], "auto"),
    ],
)
def test_values_that_the_type_cannot_hold_are_refused(values, stated):
    with pytest.raises(nt.ThresholdError, match="cannot hold these values"):
        nt.threshold(values, "imagej", image_type=stated)


def test_a_failure_falls_back_with_a_note():
    one_peak = nt.Histogram([1, 4, 9, 4, 1])
    fit = nt.fit(one_peak, "imagej", rule="Intermodes", image_type="8-bit")
    assert fit.thresholds == nt.fit(one_peak, "otsu").thresholds
    assert "fallback" in codes(fit)


def test_a_saved_recipe_keeps_the_rule(tmp_path):
    image = IMAGES["12-bit"]
    nt.Recipe(method="imagej", params={"rule": "triangle"}).save(tmp_path / "recipe.yaml")
    found = nt.segment(image, nt.Recipe.load(tmp_path / "recipe.yaml")).mask
    assert_array_equal(found, nt.binarize(image, "imagej", rule="Triangle"))
