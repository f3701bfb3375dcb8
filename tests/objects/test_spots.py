import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage as ndi

import napari_threshold as nt
from napari_threshold.image.pixels import Channel
from napari_threshold.objects.spots import spot_columns

from .shapes import objects_of, spots


def table_of(image, threshold, recipe=None, **given):
    fields = {"method": "manual", "params": {"values": [threshold]}} | (recipe or {})
    return nt.segment(image, nt.Recipe(measure={"spot_signal": True}, **fields), **given).objects


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize("sigma", [(0.8, 0.8), (1.5, 1.5), (3, 3), (0.9, 1.3, 1.3), (2.5, 1, 1)])
def test_noisy_spots_are_located_to_a_tenth_of_a_pixel(sigma, dark):
    rng = np.random.default_rng(0)
    ndim = len(sigma)
    shape = (21, 27, 200)[-ndim:]
    centres = np.array([(10, 13, 14 + 28 * index)[-ndim:] for index in range(7)])
    centres = centres + rng.random(centres.shape)
    image = 200 + 1000 * spots(shape, centres, sigma) + rng.normal(0, 20, shape)
    scale = np.array((0.3, 0.1, 0.1)[-ndim:])
    given = {"axes": "ZYX"[-ndim:], "scale": tuple(scale), "unit": "µm"}
    if dark:
        table = table_of(1400 - image, 750, {"foreground": "dark"}, **given)
        assert (table["net_mean_intensity"] < -450).all()
    else:
        table = table_of(image, 650, **given)
        assert_allclose(table["background_intensity"], 200, atol=25)
    found = table.sort_values("spot_x")[[f"spot_{axis}" for axis in "zyx"[-ndim:]]]
    assert_allclose(found / scale, centres, atol=0.1, rtol=0)


def test_close_spots_hardly_draw_each_other():
    centres = np.array([(15.3, 12.2), (15.6, 18.4)])
    table = table_of(100 + 1000 * spots((30, 30), centres, 1.3), 600).sort_values("spot_x")
    assert_allclose(table[["spot_y", "spot_x"]], centres, atol=0.1, rtol=0)


@settings(max_examples=15)
@given(st.integers(0, 999), st.sampled_from([(1, 1), (1.5, 1), (2, 1, 1)]))
def test_the_ring_against_a_distance_transform(seed, scale):
    rng = np.random.default_rng(seed)
    shape = (6, 20, 22)[-len(scale) :]
    labels = ndi.grey_dilation(rng.integers(1, 6, shape) * (rng.random(shape) < 0.015), 2)
    pixels = np.where(rng.random(shape) < 0.05, np.nan, rng.random(shape))
    objects = objects_of(labels, pixels, scale=scale, unit="µm")
    found = spot_columns(objects, Channel(objects.image.data[:, 0]), None)
    for row, number in enumerate(objects.numbers):
        gap = max(objects.table["diameter"][row] / 2, 2)
        away = ndi.distance_transform_edt(labels != number, scale)
        background = np.nanmedian(pixels[(away > gap) & (away <= 2 * gap) & (labels == 0)])
        net = pixels[labels == number] - background
        assert found["background_intensity"][row] == pytest.approx(background)
        assert found["net_mean_intensity"][row] == pytest.approx(np.nanmean(net))
        assert found["net_total_intensity"][row] == pytest.approx(np.nansum(net))


@pytest.fixture
def in_a_strip():
    image = np.zeros((21, 21))
    image[9:12] = 50
    image[10, 10] = 200
    return image


def test_ignored_zeros_are_no_background(in_a_strip):
    assert table_of(in_a_strip, 100)["background_intensity"].item() == 0
    table = table_of(in_a_strip, 100, {"region": {"ignore_zeros": True}})
    assert table["background_intensity"].item() == 50


@pytest.mark.parametrize("elsewhere", [0, 7])
def test_the_background_is_that_of_the_spots_own_region(in_a_strip, elsewhere):
    table = table_of(in_a_strip, 100, regions=np.where(in_a_strip > 0, 3, elsewhere))
    assert table["net_total_intensity"].item() == 150


def test_without_room_for_a_ring():
    assert table_of(np.pad([[9.0]], 1, constant_values=2), 5)["background_intensity"].item() == 2
    filled = table_of(np.array([[8.0, 9], [9, 9]]), 5)
    assert filled["background_intensity"].isna().all()
    assert filled["spot_x"].item() == 0.5


def test_each_channel_has_its_background_and_the_thresholded_one_gives_the_position():
    image = np.stack([10 + 90 * spots((25, 25), [(12, x)], 1.0) for x in (13, 12.3)])
    image[0] += 30
    table = table_of(image, 50, {"channel": 1}, axes="CYX")
    assert table["spot_x"].item() == pytest.approx(12.3, abs=0.02)
    assert_allclose(table[["background_intensity_0", "background_intensity_1"]], [[40, 10]], 0.02)
