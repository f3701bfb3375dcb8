"""Stain vectors fitted to the picture."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_threshold as nt
from napari_threshold.image.canonical import canonical
from napari_threshold.image.channels import ChannelChoice, pick_channel
from napari_threshold.image.stains import STAIN_SETS
from napari_threshold.recipe.wording import methods_text

FITTED = nt.Recipe(channel="hematoxylin", stains="fitted H&E")
OTHER_LAB = np.array([[0.55, 0.77, 0.32], [0.1, 0.95, 0.3]])


def slide(vectors, shape=(60, 60)):
    """Return a picture, and the two densities in it. A third of the pixels has each stain pure."""
    rng = np.random.default_rng(0)
    densities = rng.uniform(0.2, 0.9, (*shape, 2))
    missing = rng.integers(0, 3, shape)
    densities[missing == 0, 0] = densities[missing == 1, 1] = 0
    vectors = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    return 10.0 ** -(densities @ vectors), densities


def unmixed(image, stain="hematoxylin", stains="fitted H&E", **options):
    channel = pick_channel(canonical(image, **options), ChannelChoice(stain, stains))
    return np.asarray(channel.values).squeeze(), [note.code for note in channel.notes]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.sampled_from(["H&E", "H-DAB"]), st.lists(st.floats(-0.1, 0.1), min_size=6, max_size=6))
def test_finds_the_true_densities(stains, drift):
    usual = STAIN_SETS[stains]
    image, densities = slide(np.reshape(drift, (2, 3)) + list(usual.values()))
    for index, stain in enumerate(usual):
        found, notes = unmixed(image, stain, f"fitted {stains}")
        assert_allclose(found, densities[..., index], atol=1e-3)
        assert not notes


def test_beats_the_usual_vectors_at_any_bit_depth():
    image, densities = slide(OTHER_LAB)
    eight_bits = np.rint(255 * image).astype("u1")
    fitted, _ = unmixed(eight_bits)
    usual, _ = unmixed(eight_bits, stains="H&E")
    assert abs(fitted - densities[..., 0]).mean() < abs(usual - densities[..., 0]).mean() / 3
    assert_allclose(unmixed(eight_bits * np.uint16(257))[0], fitted, atol=1e-5)


@pytest.mark.parametrize(
    "image",
    [
        slide(OTHER_LAB[[0, 0]])[0],
        slide(np.array([OTHER_LAB[0], [0.1, 0.1, 0.9]]))[0],
        np.ones((20, 20, 3)),
        np.zeros((20, 20, 3)),
        slide(OTHER_LAB, (5, 5))[0],
    ],
    ids=["one stain", "another dye", "glass", "black", "tiny"],
)
def test_falls_back_to_the_usual_vectors_and_says_so(image):
    found, notes = unmixed(image)
    assert_array_equal(found, unmixed(image, stains="H&E")[0])
    assert notes == ["stains_not_fitted"]


def test_chunks_give_the_same_result():
    image, _ = slide(OTHER_LAB, (300, 330))
    chunked = da.from_array(image, (70, 111, 3))
    assert_array_equal(unmixed(chunked)[0], unmixed(image)[0])


def test_excluded_pixels_do_not_steer_it():
    image, densities = slide(OTHER_LAB)
    image[:10] = 0.1, 0.6, 0.2  # a pen's mark
    image[10:15] = np.nan
    regions = np.indices((60, 60))[0] >= 10
    assert_allclose(unmixed(image, regions=regions)[0][15:], densities[15:, :, 0], atol=1e-3)


def test_is_stored_in_format_3_and_cited(tmp_path):
    FITTED.save(tmp_path / "recipe.yaml")
    assert "version: 3" in (tmp_path / "recipe.yaml").read_text(encoding="utf-8")
    assert nt.Recipe.load(tmp_path / "recipe.yaml") == FITTED
    assert "Macenko" in methods_text(FITTED)
    assert "Macenko" not in methods_text(FITTED.replace(stains="H&E"))
