"""Auto, told that the objects are spots."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage

import napari_threshold as nt
from napari_threshold.auto.scores import spot_f1
from napari_threshold.samples.spots import sample

SHAPE = (200, 200)
Y, X = np.indices(SHAPE)
NUCLEI = np.hypot(Y % 100 - 50, X % 100 - 50) < 30


def scattered(spacing, shape=SHAPE):
    """Return places on a jittered grid."""
    lines = [np.arange(spacing // 2 + 2, length - 3, spacing) for length in shape]
    places = np.stack(np.meshgrid(*lines), -1).reshape(-1, len(shape))
    return places + np.random.default_rng(0).integers(-1, 2, places.shape)


def light(places, heights, sigma=1.5, shape=SHAPE):
    image = np.zeros(shape)
    image[tuple(np.transpose(places))] = heights
    volume = np.prod(np.broadcast_to(sigma, len(shape)) * np.sqrt(2 * np.pi))
    return ndimage.gaussian_filter(image, sigma) * volume


def photons(image):
    return np.random.default_rng(1).poisson(image).astype(np.uint16)


def found(image, **options):
    return nt.segment(image, nt.suggest(image, kind="spots", **options), **options)


def score(result, places):
    labels = result.labels
    centres = ndimage.center_of_mass(labels > 0, labels, range(1, labels.max() + 1))
    return spot_f1(np.reshape(centres, (-1, labels.ndim)), places)


def test_the_sample_is_found_without_a_note():
    spots = sample()
    result = found(spots.image)
    assert score(result, np.argwhere(spots.truth)) > 0.98
    assert not result.notes
    assert result.recipe.measure.spot_signal


def test_gain_offset_and_polarity_make_no_difference():
    image = sample().image
    labels = found(image).labels
    assert_array_equal(found(image / np.float32(4096)).labels, labels)
    assert_array_equal(found(image + 5000).labels, labels)
    assert_array_equal(found(9000 - image).labels, labels)


@pytest.mark.parametrize("sigma", [1, 2, 4])
def test_the_filter_follows_the_size(sigma):
    places = scattered(30)
    result = found(photons(50 + light(places, 100, sigma)))
    assert score(result, places) == 1
    assert 0.6 < result.recipe.prepare.spots / (2.355 * sigma) < 1


def test_a_given_size_and_polarity_are_kept():
    recipe = nt.suggest(sample().image, kind="spots", size=10, foreground="dark")
    assert recipe.foreground == "dark"
    assert 7 <= recipe.prepare.spots <= 9


@pytest.mark.parametrize("shape", [(1, 1), (40, 40), (600, 600), (12, 60, 60)])
def test_noise_alone_has_no_spots(shape):
    assert not found(photons(np.full(shape, 30)), axes="ZYX"[-len(shape) :]).mask.any()


def test_one_spot_is_not_outnumbered_by_the_noise_of_a_large_field():
    image = photons(50 + light([(300, 200)], 60, shape=(600, 600)))
    assert score(found(image), np.array([(300, 200)])) == 1


def test_the_noise_of_bright_nuclei_is_not_taken_for_spots():
    places = np.array([(y + d, x - d) for y in (50, 150) for x in (50, 150) for d in (-9, 9)])
    glow = 10 + 150 * ndimage.gaussian_filter(NUCLEI * 1.0, 3)
    assert score(found(photons(glow + light(places, 150))), places) == 1


def test_a_bright_clump_does_not_hide_the_spots():
    places = scattered(20)
    image = photons(50 + light(places, 70) + light([(102, 102)], 3000, 2.5))
    assert score(found(image), places) > 0.97


def test_crowded_spots_are_not_taken_for_noise():
    places = scattered(7)
    heights = 200 * np.random.default_rng(2).lognormal(0, 0.3, len(places))
    assert score(found(photons(20 + light(places, heights))), places) > 0.95


def test_spots_that_are_drawn_out_along_z_are_one_each():
    shape = (40, 64, 64)
    places = scattered(20, shape)
    result = found(photons(30 + light(places, 40, (3.5, 1.3, 1.3), shape)), axes="ZYX")
    assert score(result, places) == 1
    assert result.recipe.prepare.spot_depth > 2 * result.recipe.prepare.spots
