"""The figures of shape and focus, on drawings whose answer is known."""

import math

import numpy as np
import pytest
from scipy import ndimage
from skimage import draw

from napari_threshold.batches.work.figures import outline_ratio, sharpness


def discs(number, radius=12):
    labels = np.zeros((256, 256), np.int64)
    for index in range(number):
        centre = (32 + 64 * (index // 4), 32 + 64 * (index % 4))
        labels[draw.disk(centre, radius)] = 10**12 + index
    return labels


def photograph(labels, blur, gain=1000, noise=0):
    light = gain * ndimage.gaussian_filter((labels > 0).astype(float), blur)
    return 100 + light + np.random.default_rng(0).normal(0, noise, labels.shape)


@pytest.mark.parametrize("radius", [8, 15, 30])
def test_a_disc_of_any_size_has_the_shape_one(radius):
    assert outline_ratio(discs(3, radius)) == pytest.approx(1, abs=0.07)


def test_a_rod_has_a_longer_outline_and_specks_do_not_count():
    labels = np.zeros((64, 128), int)
    labels[10:16, 10:110] = 1
    labels[40, 10:100:10] = np.arange(2, 11)
    outline = 6 * 100 - 4 * 98
    assert outline_ratio(labels) == pytest.approx(outline / (4 * math.sqrt(2 * 600 / math.pi)))


def test_without_an_outline_there_is_no_shape():
    assert math.isnan(outline_ratio(np.zeros((9, 9), int)))
    assert math.isnan(outline_ratio(np.ones((9, 9), int)))


def test_focus_follows_blur_but_not_brightness_noise_or_number():
    sharp = sharpness(photograph(discs(16), 0.7))
    assert sharpness(photograph(discs(16), 3)) < sharp / 1.5
    assert sharpness(photograph(discs(3), 0.7)) == pytest.approx(sharp, rel=0.02)
    dim = photograph(discs(16), 0.7, gain=50, noise=5)
    assert sharpness(dim) == pytest.approx(sharp, rel=0.1)


@pytest.mark.parametrize(
    "plane",
    [
        np.zeros((32, 32), bool),
        photograph(discs(0), 1, noise=5),
        np.eye(8),
        np.full((32, 32), np.inf),
        np.full((32, 32), np.nan),
    ],
)
def test_without_detail_there_is_no_focus(plane):
    assert math.isnan(sharpness(plane))
