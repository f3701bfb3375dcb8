"""Auto counts what a biologist would: each of several that touch, and one with lobes as one."""

import numpy as np
import pytest
import scenes
from scipy import ndimage as ndi

import napari_threshold as nt


def ring_of_discs(count, radius, overlap, centre=(100, 100), shape=(200, 200)):
    y, x = np.indices(shape)
    reach = (radius - overlap) / np.sin(np.pi / count)
    mask = np.zeros(shape, bool)
    for angle in 0.3 + np.arange(count) * 2 * np.pi / count:
        at = np.add(centre, [reach * np.sin(angle), reach * np.cos(angle)])
        mask |= np.hypot(y - at[0], x - at[1]) <= radius
    return mask


@pytest.mark.parametrize("overlap", [0, 0.5])
@pytest.mark.parametrize(("count", "radius"), [(3, 24), (4, 10), (4, 16), (4, 24), (5, 12)])
def test_discs_that_touch_around_a_gap(count, radius, overlap):
    mask = ring_of_discs(count, radius, overlap)
    result = nt.segment(scenes.photograph(30 + 300 * mask))
    assert len(result.objects) == count
    assert np.ptp(result.objects["area"]) < 0.25 * result.objects["area"].mean()


def test_a_gap_stays_open_while_nucleoli_are_filled():
    nuclei = scenes.balls((400, 200), 16, 50, jitter=0.1)
    nuclei[:200] = 0
    nucleoli = (ndi.distance_transform_edt(nuclei) > 12) & (nuclei % 2 == 1)
    mask = ring_of_discs(4, 16, 1, shape=nuclei.shape) | (nuclei > 0)
    result = nt.segment(scenes.photograph(30 + 300 * (mask & ~nucleoli)))
    assert len(result.objects) == 4 + 16
    assert result.mask[nucleoli].all()
    assert not result.mask[100, 100]


@pytest.mark.parametrize("planes", [1, 5])
def test_one_large_nucleus_with_nucleoli(planes):
    y, x = np.mgrid[-100:100, -100:100]
    light = 30 + 200 * (np.hypot(y / 70, x / 50) < 1)
    for at_y, at_x in (-30, 0), (10, -20), (25, 18):
        light[np.hypot(y - at_y, x - at_x) < 11] = 80
    result = nt.segment(scenes.photograph(np.squeeze([light] * planes)))
    assert list(result.objects["pixels"]) == pytest.approx([planes * np.pi * 70 * 50], rel=0.05)


def test_a_real_nucleus_through_seven_planes(shared):
    result = nt.segment(nt.read(shared / "data/looks/xyz_8bit__nucleus.tif"))
    assert len(result.objects) == 1
    assert result.recipe.objects.split
    assert (result.mask[3] == ndi.binary_fill_holes(result.mask[3])).all()


def test_real_lobed_nuclei_and_a_dim_one(shared):
    result = nt.segment(nt.read(shared / "data/looks/xy_8bit__mitocheck_incenp_t70.tif"))
    assert 5 <= len(result.objects) <= 7
    dim = result.labels[149, 149]
    assert dim != 0
    assert result.labels[142, 134] == result.labels[168, 176] == dim


@pytest.mark.parametrize("side", range(4))
def test_a_nucleus_with_a_dim_side_stays_whole(side):
    y, x = np.indices((400, 400))
    image = np.full(y.shape, 30.0)
    for row, column in (100, 100), (100, 300), (300, 100):
        image[np.hypot((y - row) / 60, (x - column) / 40) <= 1] = 1000
    dim_side = (abs(y - 100) < 14) & (x > 85) & (x < 200) & (image > 30)
    image[dim_side] = 350
    assert len(nt.segment(scenes.photograph(np.rot90(image, side))).objects) == 3


def test_the_four_nuclei_of_a_real_composite(shared):
    result = nt.segment(nt.read(shared / "data" / "files" / "xyc_16bit__hela-cells.tif"))
    assert result.recipe.channel == "blue"
    assert len(result.objects) == 4
