from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage as ndi

import napari_threshold as nt
from napari_threshold.samples import rods
from napari_threshold.samples.sample import photograph

DENSE = ((10, 10, 30),)
SPARSE = ((4, 4, 1), (5, 14, 2), (15, 6, 2), (15, 15, 1))


def object_f1(labels, truth):
    found = np.unique(labels[labels != 0])
    matches = 0
    for label in found:
        own = labels == label
        partner = np.bincount(truth[own]).argmax()
        other = truth == partner
        matches += partner != 0 and (own & other).sum() > (own | other).sum() / 2
    return 2 * matches / (len(found) + len(np.unique(truth[truth != 0])))


@cache
def field(width, colonies=DENSE, side=20):
    """The optical thickness of some colonies, and their labels."""
    rng = np.random.default_rng(1)
    cells = [cell for y, x, count in colonies for cell in rods.colony(rng, (y, x), count)]
    return rods.drawn(rng, cells, (round(side * width),) * 2, width)


def in_phase(thickness, width, halo=0.8):
    return photograph(900 * rods.phase_contrast(thickness, width, halo), max(width / 6, 0.6))


def found(image, **told):
    return nt.segment(image, nt.suggest(image, kind="rods", **told))


def test_the_sample_is_found():
    sample = rods.sample()
    result = found(sample.image)
    assert result.recipe.foreground == "dark"
    assert not result.recipe.objects.split
    assert not result.notes
    assert object_f1(result.labels, sample.truth) > 0.95


@pytest.mark.parametrize(
    ("width", "colonies"), [(3.5, SPARSE), (5, DENSE), (8, DENSE), (20, SPARSE), (20, DENSE)]
)
def test_phase_contrast_at_any_magnification(width, colonies):
    thickness, truth = field(width, colonies)
    result = found(in_phase(thickness, width))
    assert result.recipe.objects.valleys == pytest.approx(width, rel=0.3)
    assert object_f1(result.labels, truth) > 0.9


@pytest.mark.parametrize("colonies", [DENSE, SPARSE])
def test_halos_that_outshine_the_cells_are_not_taken_for_them(colonies):
    thickness, truth = field(8, colonies)
    assert object_f1(found(in_phase(thickness, 8, halo=1.8)).labels, truth) > 0.85


@pytest.mark.parametrize("colonies", [DENSE, SPARSE])
def test_fluorescent_rods_are_bright(colonies):
    thickness, truth = field(8, colonies)
    glow = ndi.gaussian_filter(thickness, 16)
    assert object_f1(found(photograph(10 + 200 * thickness + 80 * glow, 1.3)).labels, truth) > 0.9


@pytest.mark.parametrize("dark", [True, False])
def test_a_field_without_background(dark):
    thickness, truth = field(8, ((12, 12, 110),), 24)
    image = photograph(10 + 200 * thickness, 1.3)
    if dark:
        image = in_phase(thickness, 8)
    middle = np.s_[36:-36, 36:-36]
    result = found(image[middle])
    assert (result.recipe.foreground == "dark") == dark
    assert object_f1(result.labels, truth[middle]) > 0.8


def test_a_blurred_field_without_background_is_not_taken_for_noise():
    thickness, truth = field(8, ((12, 12, 110),), 24)
    middle = np.s_[56:-56, 56:-56]
    image = photograph(10 + 2000 * thickness, 2)[middle]
    assert object_f1(found(image).labels, truth[middle]) > 0.7


def test_the_wall_of_a_well_is_no_rod():
    thickness, truth = field(8, SPARSE)
    y, x = np.mgrid[-130:130, -130:130]
    light = np.where(np.hypot(y, x) < 115, 1500 + 8 * x, 0) * np.exp(-np.pad(thickness, 50))
    assert object_f1(found(photograph(light) - 100).labels, np.pad(truth, 50)) == 1


def test_a_colony_in_the_corner_of_a_large_field():
    thickness, truth = field(6)
    margins = ((600, 0), (0, 500))
    result = found(in_phase(np.pad(thickness, margins), 6))
    assert object_f1(result.labels[600:, :120], truth) > 0.9
    assert result.mask.sum() == result.mask[600:, :120].sum()


def test_gain_and_bit_depth_change_nothing():
    image = (in_phase(field(8)[0], 8) // 32).astype(np.uint8)
    expected = found(image).labels
    assert_array_equal(found(image.astype(np.uint16) * 16).labels, expected)
    assert_array_equal(found(image / 256).labels, expected)


def test_dark_rods_on_a_subtracted_background():
    thickness, truth = field(8)
    image = in_phase(thickness, 8) - 3700.0
    assert object_f1(found(image).labels, truth) > 0.9


def test_what_is_told_is_kept():
    recipe = nt.suggest(in_phase(field(8)[0], 8), kind="rods", foreground="bright", size=5)
    assert recipe.foreground == "bright"
    assert recipe.objects.valleys == 5


def test_excluded_pixels_are_no_rods():
    thickness, truth = field(8, SPARSE)
    image = in_phase(thickness, 8).astype(float)
    image[76:84] = np.nan
    assert object_f1(found(image).labels, truth) == 1


def test_a_stack_with_deep_voxels():
    thickness, truth = field(8, SPARSE)
    z = np.arange(-5, 6)[:, np.newaxis, np.newaxis]
    solid = (z / 2) ** 2 < thickness**2 - 0.25  # the cytoplasm, within a dark wall
    image = photograph(10 + 200 * ndi.gaussian_filter1d(1.0 * solid, 0.7, axis=0))
    where = {"axes": "ZYX", "scale": (2, 1, 1)}
    labels = nt.segment(image, nt.suggest(image, kind="rods", **where), **where).labels
    assert object_f1(labels, solid * truth) == 1


@pytest.mark.parametrize("blur", [0, 1])
@pytest.mark.parametrize("foreground", [None, "dark", "bright"])
def test_a_blank_field_stays_empty(foreground, blur):
    shading = np.tile(np.linspace(800, 1000, 300), (300, 1))
    image = ndi.gaussian_filter(photograph(shading), blur)
    assert not found(image, foreground=foreground).mask.any()


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (3, 3), (20, 20)])
@pytest.mark.parametrize("foreground", [None, "dark"])
def test_tiny_and_flat_images_have_no_rods(shape, foreground):
    assert not found(np.zeros(shape, np.uint8), foreground=foreground).mask.any()
