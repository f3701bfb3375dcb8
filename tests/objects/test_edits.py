"""The tools that correct objects, as functions of labels."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from napari_threshold import ThresholdError
from napari_threshold.image.canonical import canonical
from napari_threshold.image.pixels import Channel
from napari_threshold.objects import edits
from napari_threshold.objects.outlining import channel_showing, outline_at

CUBES = (1, 1, 1)


def after(labels, edit):
    labels = labels.copy()
    labels[*edit.places.T] = edit.labels
    return labels


def ball(shape, centre, radius, aspect=CUBES):
    offsets = (np.moveaxis(np.indices(shape), 0, -1) - centre) * aspect
    return np.linalg.norm(offsets, axis=-1) <= radius


def test_a_click_just_beside_a_spot_means_it():
    labels = np.zeros((1, 9, 9), int)
    labels[0, 1, 1] = 4
    assert [edits.number_at(labels, (0, 0, x)) for x in (0, 3, 4)] == [4, 4, 0]


@pytest.mark.parametrize(
    ("gap", "touch"), [(0, True), (1, True), (2, True), (3, False), (9, False)]
)
def test_a_merge_closes_only_a_hairline(gap, touch):
    labels = np.zeros((1, 10, 30), int)
    labels[0, 2:8, 2:8] = 1
    labels[0, 2:8, 8 + gap : 14 + gap] = 2
    expected = labels != 0
    expected[0, 2:8, 8 : 8 + gap] = touch
    edit, touches = edits.merge(labels, 2, 1)
    assert touches == touch
    np.testing.assert_array_equal(after(labels, edit), 2 * expected)


def test_a_merge_takes_no_pixel_of_a_third_object():
    labels = np.array([[[1, 1, 3, 2, 2]]])
    edit, touches = edits.merge(labels, 1, 2)
    assert after(labels, edit).ravel().tolist() == [1, 1, 3, 1, 1]
    assert not touches


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.floats(0, 2 * np.pi), st.floats(1.5, 5), st.sampled_from([1, 7]))
def test_a_line_at_any_angle_splits_all_planes_and_loses_no_pixel(angle, offset, depth):
    labels = 5 * ball((depth, 30, 30), (depth // 2, 15, 15), 10, (2, 1, 1))
    along = np.array([0, np.sin(angle), np.cos(angle)])
    across = np.array([0, np.cos(angle), -np.sin(angle)])
    middle = (depth // 2, 15, 15) + offset * across
    line = np.array([middle - 20 * along, middle + 20 * along])
    split = after(labels, edits.split(labels, line, 0, 9, (2, 1, 1)))
    side = (np.moveaxis(np.indices(labels.shape), 0, -1) - middle) @ across
    np.testing.assert_array_equal(split != 0, labels != 0)
    assert set(split[(labels != 0) & (side > 1.5)]) == {9}
    assert set(split[(labels != 0) & (side < -1.5)]) == {5}


@pytest.mark.parametrize("ends", [[(0, 0), (0, 29)], [(15, 0), (15, 15)], [(-9, -9), (-9, 50)]])
def test_a_line_that_misses_or_stops_halfway_cuts_nothing(ends):
    labels = 5 * ball((1, 30, 30), (0, 15, 15), 10)
    labels[0, 27:, :9] = 5  # it was in two pieces before
    with pytest.raises(ThresholdError, match="cuts nothing"):
        edits.split(labels, np.pad(np.array(ends, float), ((0, 0), (1, 0))), 0, 9, CUBES)


def outlined(pixels, click, diameter, labels=None, dark=False, **options):
    image = canonical(pixels, "ZYX", **options)
    if labels is None:
        labels = np.zeros(pixels.shape, int)
    channel = Channel(image.data[:, 0], dark=dark)
    mask = np.zeros(pixels.shape, bool)
    mask[*outline_at(labels, (0, *click), channel, image, diameter).T] = True
    return mask


def photographed(heights):
    blurred = ndimage.gaussian_filter(heights.astype(float), (0, 1, 1))
    return 100 + blurred + np.random.default_rng(0).normal(0, 2, heights.shape)


def overlap(first, second):
    return np.count_nonzero(first & second) / np.count_nonzero(first | second)


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize("diameter", [6, 20, 40])
def test_a_missed_object_is_outlined_whatever_size_the_others_have(dark, diameter):
    disc = ball((1, 90, 90), (0, 40, 45), 10)
    pixels = photographed(disc * (-30 if dark else 30))
    assert overlap(outlined(pixels, (0, 43, 41), diameter, dark=dark), disc) > 0.9


def test_a_dim_object_takes_neither_pixels_nor_glow_of_its_bright_neighbour():
    dim = ball((1, 70, 70), (0, 35, 25), 9)
    bright = ball((1, 70, 70), (0, 35, 44), 9)
    mask = outlined(photographed(30 * dim + 400 * bright), (0, 35, 25), 18, labels=1 * bright)
    assert not np.any(mask & bright)
    assert overlap(mask, dim) > 0.8


def test_a_ball_is_outlined_through_its_planes():
    truth = ball((15, 50, 50), (7, 25, 25), 9, (3, 1, 1))
    assert (
        overlap(outlined(photographed(40 * truth), (6, 25, 25), 18, scale=(3, 1, 1)), truth) > 0.85
    )


def test_a_spot_is_outlined_from_a_click_beside_it_and_within_its_parent():
    heights = np.zeros((1, 40, 40))
    heights[0, 20, 20] = 400
    regions = np.ones((1, 40, 40), int)
    regions[:, :20] = 2
    mask = outlined(photographed(heights), (0, 21, 21), 4, regions=regions)
    assert mask[0, 20, 20]
    assert not mask[0, :20].any()
    assert mask.sum() < 20


@pytest.mark.parametrize("noise", [0, 5])
@pytest.mark.parametrize("diameter", [3, 20])
def test_nothing_is_outlined_in_an_empty_field(noise, diameter):
    rng = np.random.default_rng(0)
    pixels = rng.normal(100.1, noise, (1, 80, 80))
    for y, x in rng.integers(0, 80, (10, 2)):
        with pytest.raises(ThresholdError, match="Nothing stands out"):
            outlined(pixels, (0, y, x), diameter)


def test_the_channel_and_polarity_of_given_labels_are_read_from_their_objects():
    disc = ball((1, 40, 40), (0, 20, 20), 9)
    pixels = np.stack([photographed(0 * disc), photographed(-30 * disc)])
    channel = channel_showing(1 * disc, (0, 0, 3, 3), canonical(pixels, "CZYX"))
    assert channel.dark
    np.testing.assert_array_equal(channel.values[0], pixels[1])
