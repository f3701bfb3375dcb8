import dask.array as da
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import napari_threshold as nt
from napari_threshold.core.blocks import Block
from napari_threshold.image.grid import Grid
from napari_threshold.image.pixels import Pixels
from napari_threshold.steps.filters.flatten import Flatten

DENSE = nt.Recipe(
    method="manual", params={"values": -0.3}, foreground="dark", prepare={"flatten": 5}
)


def slow_opening(values, valid, radius):
    """The highest of the least values of all boxes that hold a pixel."""
    out = np.full(values.shape, -np.inf)
    sides = 2 * np.array(radius) + 1
    for end in np.ndindex(*(values.shape + sides - 1)):
        near = tuple(slice(max(i + 1 - n, 0), i + 1) for i, n in zip(end, sides, strict=True))
        out[near] = np.maximum(out[near], values[near][valid[near]].min(initial=np.inf))
    return out


@settings(max_examples=15)
@given(st.integers(0, 999), st.booleans(), st.sampled_from([1, 4]))
def test_it_is_the_log_ratio_to_an_opening_or_closing(seed, dark, depth):
    rng = np.random.default_rng(seed)
    values = rng.integers(0, 200, (depth, 7, 8)).astype(np.uint8)
    valid = rng.random(values.shape) < 0.8
    raised = np.maximum(values, 20.0)
    background = abs(slow_opening(raised * (-1) ** dark, valid, (1, 2, 2)))
    pixels = Pixels(Block.entire(values.shape), values, valid, dark=dark)
    grid = Grid(values.shape, (2, 1, 1), "px")
    flat = Flatten(flatten=2.0, flatten_floor=20.0).apply(pixels, grid)
    assert_allclose(flat[valid], np.log(raised[valid] / background[valid]), atol=1e-6)


@pytest.mark.parametrize("lazy", [False, True])
def test_dim_and_bright_parts_of_a_well_are_alike_and_its_wall_is_no_object(lazy):
    light = np.tile(np.linspace(200, 2000, 120), (60, 1))
    light[:15] = np.random.default_rng(0).integers(0, 4, (15, 120))
    rods = np.zeros(light.shape, bool)
    rods[25:50, 10:14] = rods[25:50, 100:104] = True
    image = np.where(rods, light / 2, light)
    if lazy:
        image = da.from_array(image, (20, 25))
    assert_array_equal(nt.segment(image, DENSE.replace(prepare={"flatten_floor": 50})).mask, rods)


def test_black_is_dark_and_not_excluded():
    image = np.full((20, 20), 9, np.uint8)
    image[8:11, 8:11] = 0
    assert_array_equal(nt.segment(image, DENSE).mask, image == 0)


def test_a_radius_below_a_pixel_is_refused():
    with pytest.raises(nt.ThresholdError, match=r"prepare\.flatten"):
        nt.segment(np.eye(9), DENSE.replace(prepare={"flatten": 0.2}))
