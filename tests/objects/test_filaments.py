import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage as ndi
from skimage import measure

from napari_threshold.objects.filaments import filament_columns
from napari_threshold.objects.thinning import neighbours_in, thin

from .shapes import objects_of, positions, tube

SHAPE = (100, 100)
CENTRE = np.array([50.3, 49.6])


def measured(mask, **calibration):
    columns = filament_columns(objects_of(mask.astype("u1"), **calibration))
    return {name: values.item() for name, values in columns.items()}


def arm(degrees, length, width, start=CENTRE):
    heading = np.array([math.sin(math.radians(degrees)), math.cos(math.radians(degrees))])
    return tube(SHAPE, start, start + length * heading, width)


def bar(degrees, length, width):
    return arm(degrees, length / 2, width) | arm(degrees + 180, length / 2, width)


@pytest.mark.parametrize("width", [2, 5, 12])
def test_a_bar_measures_the_same_at_any_angle(width):
    for degrees in np.arange(0, 180, 11.25):
        mask = bar(degrees, 80, width)
        found = measured(mask)
        assert found["length"] == pytest.approx(80, rel=0.025)
        assert found["mean_width"] == pytest.approx(mask.sum() / 80, rel=0.025)
        assert found["branch_points"] == 0


@pytest.mark.parametrize("scale", [(0.2, 0.2, 0.2), (0.6, 0.2, 0.2)])
@pytest.mark.parametrize("heading", [(1, 0, 0), (0, 1, 0), (1, 1, 1), (1, 4, -2), (3, 1, 2)])
def test_a_tube_in_a_calibrated_stack(heading, scale):
    half = 4.5 * np.array(heading) / np.linalg.norm(heading)
    shape = [round(12 / side) for side in scale]
    mask = tube(shape, 6.05 - half, 6.05 + half, 1.8, scale)
    found = measured(mask, scale=scale, unit="µm")
    assert found["length"] == pytest.approx(9, rel=0.05)
    assert found["mean_width"] == pytest.approx(1.8, rel=0.05)
    assert found["branch_points"] == 0


@pytest.mark.parametrize("z_step", [1, 3])
def test_a_tube_that_is_blurred_along_z_grows_no_teeth(z_step):
    for angle in np.radians(range(0, 90, 18)):
        centre = np.array([4.2, 35.4, 35.1])
        half = 30 * np.array([0.02, math.sin(angle), math.cos(angle)])
        mask = tube((24 // z_step, 70, 70), centre - half, centre + half, 4, (z_step / 3, 1, 1))
        found = measured(mask, scale=(z_step, 1, 1), unit="µm")
        assert found["length"] == pytest.approx(60, rel=0.06)
        assert found["branch_points"] == 0


@pytest.mark.parametrize("z_step", [1, 2.5])
def test_a_fork_in_a_stack(z_step):
    centre = np.array([30.2, 30.4, 30.1])
    shape = (int(60 / z_step), 60, 60)
    ways = [(26, 0, 0), (-10, 24, 0), (-10, -14.4, 19.2)]
    arms = [tube(shape, centre, centre + way, 6, (z_step, 1, 1)) for way in ways]
    found = measured(np.any(arms, axis=0), scale=(z_step, 1, 1), unit="µm")
    assert found["length"] == pytest.approx(78, rel=0.05)
    assert found["branch_points"] == 1


def test_oblong_pixels():
    mask = tube((50, 100), (10, 10), (70, 90), 6, (2, 1))
    assert measured(mask, scale=(2, 1), unit="µm")["length"] == pytest.approx(100, rel=0.03)


def test_a_hollow_tube_has_one_centre_line():
    outer = tube((15, 15, 60), (7, 7, 5), (7, 7, 55), 9)
    found = measured(outer & ~ndi.binary_erosion(outer, iterations=2))
    assert found["length"] == pytest.approx(50, rel=0.03)


@pytest.mark.parametrize("radius", [12, 40])
def test_a_ring(radius):
    found = measured(np.abs(np.linalg.norm(positions(SHAPE) - CENTRE, axis=-1) - radius) < 2)
    assert found["length"] == pytest.approx(2 * math.pi * radius, rel=0.02)
    assert found["branch_points"] == 0


@pytest.mark.parametrize("width", [3, 6])
@pytest.mark.parametrize(
    "arms", [(0, 90, 180), (0, 120, 240), (0, 90, 180, 270), (0, 50, 180, 230)]
)
def test_a_junction_counts_once(arms, width):
    for turn in range(0, 90, 13):
        found = measured(np.any([arm(turn + degrees, 40, width) for degrees in arms], axis=0))
        assert found["branch_points"] == 1
        assert found["length"] == pytest.approx(40 * len(arms), rel=0.04)


@pytest.mark.parametrize(("standing_out", "branches"), [(2, 0), (4, 0), (10, 2)])
def test_spurs_shorter_than_the_width_do_not_count(standing_out, branches):
    mask = bar(0, 80, 6)
    for x, degrees in ((-15, 90), (15, 270)):
        mask |= arm(degrees, 3 + standing_out, 3, np.add(CENTRE, (0, x)))
    found = measured(mask)
    assert found["branch_points"] == branches
    assert found["length"] == pytest.approx(80 + branches * (3 + standing_out), rel=0.02)


@pytest.mark.parametrize("pixels", [1, 2, 3, 30])
def test_a_row_of_pixels_is_as_long_as_they_are(pixels):
    found = measured(np.ones((1, pixels), bool))
    assert found == pytest.approx({"length": pixels, "mean_width": 1, "branch_points": 0})


def test_the_pieces_of_an_object_add_up():
    mask = np.zeros((30, 50), bool)
    mask[2:5, 5:45] = mask[10:30, 7:10] = True
    assert measured(mask)["length"] == pytest.approx(60, rel=0.01)


@settings(max_examples=20)
@given(st.integers(0, 9999), st.sampled_from([(1, 14, 14), (7, 7, 7)]), st.floats(0.2, 0.9))
def test_thinning_keeps_pieces_and_loops_and_any_tangle_has_a_length(seed, shape, share):
    frame = [(int(side > 1),) * 2 for side in shape]
    mask = np.pad(np.random.default_rng(seed).random(shape) < share, frame)
    flat = mask.flatten()
    pixels = np.flatnonzero(mask)
    thin(flat, pixels, np.zeros(len(pixels), np.float32), neighbours_in(mask.shape, (1, 1, 1)))

    before = mask.squeeze()
    after = flat.reshape(before.shape)
    assert measure.label(after).max() == measure.label(before).max()
    assert measure.euler_number(after) == measure.euler_number(before)
    assert 0 < measured(before)["length"] < math.inf
