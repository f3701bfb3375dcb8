import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal
from scipy import ndimage as ndi
from skimage.segmentation import watershed

import napari_threshold as nt
from napari_threshold.objects.flood import flood

CUT = nt.Recipe(method="manual", params={"values": 0.2})
VALLEYS = CUT.replace(objects={"valleys": 10})


def rods(centres, shape=(60, 90), length=60, scale=(1, 1)):
    """Rods along X, 10 wide, as bright as they are thick."""
    *across, along = np.indices(shape) * np.reshape(scale, (-1,) + (1,) * len(shape))
    image = np.zeros(shape)
    for *middle, x in centres:
        squares = np.maximum(abs(along - x) - (length - 10) / 2, 0) ** 2
        squares += sum((axis - at) ** 2 for axis, at in zip(across, middle, strict=True))
        image = np.maximum(image, np.sqrt(np.maximum(1 - squares / 25, 0)))
    return ndi.gaussian_filter(image, np.divide(1.2, scale))


SIDE_BY_SIDE = rods([(20, 45), (29, 45), (38, 45)])


def texture(seed, shape):
    field = ndi.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 2)
    return (field / field.std()).astype(np.float32)


@settings(max_examples=30)
@given(st.integers(0, 999), st.sampled_from([(1, 20, 21), (5, 9, 10)]))
def test_the_flood_is_a_watershed_from_markers(seed, shape):
    rng = np.random.default_rng(seed)
    heights = rng.permutation(np.prod(shape)).reshape(shape).astype(np.float32)
    mask = rng.random(shape) < 0.7
    seeds = np.where(mask & (rng.random(shape) < 0.03), rng.integers(1, 5, shape), 0)
    expected = seeds.copy()
    front = set(map(tuple, np.argwhere(seeds)))
    while front:
        highest = max(front, key=lambda pixel: heights[pixel])
        front.remove(highest)
        near = np.zeros(shape, bool)
        near[tuple(slice(max(i - 1, 0), i + 2) for i in highest)] = True
        reached = near & mask & (expected == 0)
        expected[reached] = expected[highest]
        front |= set(map(tuple, np.argwhere(reached)))
    named = np.where(expected != 0, 2 * expected - 1, 2 * mask)
    assert_array_equal(flood(mask, seeds, lambda: heights), named)
    assert_array_equal(expected != 0, watershed(-heights, seeds, 3, mask=mask) != 0)


def test_rods_side_by_side_come_apart_where_necks_fail():
    assert nt.segment(SIDE_BY_SIDE, CUT.replace(objects={"split": True})).labels.max() == 1
    labels = nt.segment(SIDE_BY_SIDE, VALLEYS).labels
    assert labels.max() == 3
    for label, row in enumerate((20, 29, 38), 1):
        assert (labels[row - 4 : row + 5, 22:68] == label).all()


def test_rods_end_to_end_come_apart():
    labels = nt.segment(rods([(30, 26), (30, 65)], length=40), VALLEYS).labels
    assert labels.max() == 2
    assert labels[30, 44] != labels[30, 47]


@pytest.mark.parametrize("seed", range(5))
def test_texture_does_not_cut_a_rod(seed):
    image = rods([(30, 45)], length=80) * (1 + 0.15 * texture(seed, (60, 90)))
    assert nt.segment(image, VALLEYS).labels.max() == 1


@pytest.mark.parametrize("shape", [0, 1])
def test_noise_does_not_cut_a_flat_top(shape):
    y, x = np.mgrid[-50:50, -50:50]
    image = (np.hypot(y, x) < 30) + np.random.default_rng(0).normal(0, 0.05, y.shape)
    recipe = CUT.replace(objects={"valleys": 50, "valley_shape": shape, "min_size": 9})
    assert nt.segment(image, recipe).labels.max() == 1


def test_shape_adds_to_a_valley_that_is_too_faint():
    y, x = np.mgrid[-30:30, -50:50]
    image = 1.0 * (np.hypot(y, abs(x) - 12) < 15)
    recipe = CUT.replace(objects={"valleys": 30, "valley_sharpness": 0.3})
    assert nt.segment(image, recipe).labels.max() == 1
    assert nt.segment(image, recipe.replace(objects={"valley_shape": 2})).labels.max() == 2


def test_polarity_gain_and_offset_change_nothing():
    image = np.round(100 * SIDE_BY_SIDE + 2 * texture(0, (60, 90)))
    expected = nt.segment(image / 100, VALLEYS.replace(params={"values": 0.205})).labels
    dark = VALLEYS.replace(foreground="dark", params={"values": 5000 - 16 * 20.5})
    assert_array_equal(nt.segment((5000 - 16 * image).astype(np.uint16), dark).labels, expected)


@pytest.mark.parametrize("scope", ["frame", "plane"])
def test_a_stack_is_split_in_its_unit(scope):
    image = rods([(12, 14, 35), (12, 23, 35)], (12, 40, 70), scale=(2, 1, 1))
    recipe = CUT.replace(unit="µm", scope=scope, params={"values": 0.3}, objects={"valleys": 1})
    labels = nt.segment(image, recipe, axes="ZYX", scale=(0.2, 0.1, 0.1), unit="µm").labels
    assert labels.max() == 2
    assert labels[6, 14, 35] != labels[6, 23, 35]


def test_rods_above_each_other_come_apart():
    image = rods([(10, 15, 35), (20, 15, 35)], (16, 30, 70), scale=(2, 1, 1))
    labels = nt.segment(image, VALLEYS, axes="ZYX", scale=(2, 1, 1)).labels
    assert labels.max() == 2
    assert labels[5, 15, 35] != labels[10, 15, 35]


def test_excluded_pixels_make_no_valley():
    image = rods([(30, 45)])
    image[:30, 40:50] = np.nan
    assert nt.segment(image, VALLEYS).labels.max() == 1


@settings(max_examples=6, deadline=None)
@given(st.integers(0, 999), st.booleans(), st.sampled_from([0, 1]))
def test_it_only_divides_and_chunks_change_nothing(seed, necks, shape):
    image = texture(seed, (40, 330)) + 0.5
    image[texture(seed + 1, image.shape) > 2] = np.nan
    before = CUT.replace(objects={"split": necks})
    recipe = before.replace(objects={"valleys": 7, "valley_shape": shape})
    whole = nt.segment(image, before).labels
    labels = nt.segment(image, recipe).labels
    assert_array_equal(labels != 0, whole != 0)
    pairs = np.unique([labels.ravel(), whole.ravel()], axis=1)
    assert pairs.shape[1] == labels.max() + 1 > whole.max() + 1

    lazy = nt.segment(da.from_array(image, (40, 110)), recipe)
    assert_array_equal(lazy.labels, labels)
    assert [note.code for note in lazy.notes].count("split_in_chunks") == 1


def test_a_rod_longer_than_any_halo_stays_whole_across_chunks():
    image = rods([(12, 300)], (24, 600), length=580)
    assert np.max(nt.segment(da.from_array(image, (24, 120)), VALLEYS).labels) == 1


@pytest.mark.parametrize("shape", [(1, 1), (1, 5), (5, 1), (2, 2), (2, 1, 3)])
def test_tiny_images_keep_their_pixels(shape):
    image = np.arange(np.prod(shape)).reshape(shape) % 2
    axes = "ZYX"[-len(shape) :]
    result = nt.segment(image, VALLEYS.replace(objects={"valley_shape": 1}), axes=axes)
    assert_array_equal(result.labels != 0, image == 1)


def test_a_huge_width_is_refused():
    with pytest.raises(nt.ThresholdError, match=r"objects\.valleys"):
        _ = nt.segment(np.eye(2, 2000), CUT.replace(objects={"valleys": 1500})).labels
