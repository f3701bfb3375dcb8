import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose
from skimage import data

import napari_threshold as nt
from napari_threshold.recipe.wording import methods_text

HEMATOXYLIN = np.array([0.651, 0.701, 0.290])
EOSIN = np.array([0.216, 0.801, 0.558])
DAB = np.array([0.269, 0.568, 0.778])


def density(image, **fields):
    recipe = nt.Recipe(method="manual", params={"values": 0}, **fields)
    return np.asarray(nt.segment(image, recipe)._structure.channel.values).squeeze()


def stained(densities):
    return np.broadcast_to(10.0**-densities, (5, 5, 3))


@pytest.mark.parametrize(
    ("stains", "name", "vector"),
    [
        ("H&E", "eosin", EOSIN),
        ("h-dab", "DAB", DAB),
        ({"Haematoxylin": HEMATOXYLIN, "red": [2, 9, 4]}, "red", np.array([2, 9, 4]) / 101**0.5),
        ({"hematoxylin": HEMATOXYLIN, "eosin": EOSIN, "brown": DAB}, "Brown", DAB),
    ],
)
@pytest.mark.parametrize("counterstain", [0, 0.3])
def test_a_choice_of_stains_gives_the_true_densities(stains, name, vector, counterstain):
    image = stained(0.6 * vector + counterstain * HEMATOXYLIN)
    assert_allclose(density(image, channel=name, stains=stains), 0.6, atol=2e-3)
    assert_allclose(density(image, channel="hematoxylin", stains=stains), counterstain, atol=2e-3)


def test_without_a_choice_all_three_are_unmixed():
    assert_allclose(density(stained(0.6 * EOSIN), channel="eosin"), 0.26, atol=0.01)


def test_densities_do_not_depend_on_how_the_picture_is_stored():
    eight = data.immunohistochemistry()[:99, :99].copy()
    eight[0, 0] = 0
    expected = density(eight, channel="dab")
    twelve = np.rint(eight / 255 * 4095).astype("u2")
    for other in (
        twelve,
        da.from_array(twelve, 40),
        eight.astype("u2"),
        eight.astype("i4"),
        eight * np.uint16(257),
        eight.astype("f4"),
        eight / 255,
    ):
        assert_allclose(density(other, channel="dab"), expected, atol=5e-3)


def test_the_file_or_the_recipe_may_state_white():
    dim = (1000 * stained(0.6 * EOSIN)).astype("u2")
    fields = {"channel": "eosin", "stains": "H&E"}
    assert_allclose(density(dim, white=1000, **fields), 0.6, atol=5e-3)
    assert_allclose(density(nt.Image(dim, "YXS", white=1000), **fields), 0.6, atol=5e-3)
    assert_allclose(density(nt.Image(dim, "YXS", white=9), white=1000, **fields), 0.6, atol=5e-3)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"stains": "PAS"}, "Unknown stains"),
        ({"stains": {"a": [1, 2, 3]}}, "two or three"),
        ({"stains": {"a": [1, 2, 3], "b": [1, "x", 2]}}, "'b' needs three numbers"),
        ({"stains": {"a": [1, 2, 3], "b": [2, 4, 6]}}, "too alike"),
        ({"stains": "H&E", "channel": "dab"}, "Unknown channel 'dab'"),
        ({"white": 0}, "white"),
    ],
)
def test_refusals(fields, cause):
    with pytest.raises(nt.ThresholdError, match=cause):
        density(stained(EOSIN), **fields)


@pytest.mark.parametrize("channel", ["dab", "DAB", "Hematoxylin", " haematoxylin", "EOSIN"])
def test_the_methods_text_names_the_deconvolution_in_any_spelling(channel):
    assert "colour deconvolution" in methods_text(nt.Recipe(channel=channel))


def test_own_stains_are_saved_and_described(tmp_path):
    recipe = nt.Recipe(channel="red", stains={"blue": HEMATOXYLIN, "red": (2, 9, 4)}, white=240)
    recipe.save(tmp_path / "r.yaml")
    assert {nt.Recipe.load(tmp_path / "r.yaml")} == {recipe}
    assert "red 2, 9, 4; white 240" in methods_text(recipe)
