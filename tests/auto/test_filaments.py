"""Auto for vessels, neurites and other filaments."""

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import KDTree

import napari_threshold as nt
from napari_threshold.auto.evidence.ridge_width import typical_lines
from napari_threshold.auto.request import Request
from napari_threshold.auto.scores import dice
from napari_threshold.auto.suggest import suggest_for
from napari_threshold.image.canonical import canonical
from napari_threshold.recipe.plan import plan_of
from napari_threshold.samples.filaments import sample

pytestmark = pytest.mark.usefixtures("quiet")


def photographed(truth, contrast=100, background=50, blur=1):
    light = background + ndimage.gaussian_filter(contrast * truth.astype(float), blur)
    return np.random.default_rng(0).poisson(light).astype(np.uint16)


def waves(width, side=160):
    y, x = np.ogrid[:side, :side]
    return (y + 6 * np.sin(x / 25)) % (side / 2) // width == side // 4 // width


def found(image, **told):
    return nt.segment(image, nt.suggest(image, kind="filaments", **told))


def test_the_sample_is_one_network_with_solid_somata():
    neurons = sample()
    result = found(neurons.image)
    assert result.mask[neurons.truth].mean() > 0.97
    assert dice(result.mask, neurons.truth) > 0.75
    assert len(result.objects) == ndimage.label(neurons.truth, np.ones((3, 3)))[1]
    assert result.recipe.measure.skeleton
    assert not result.recipe.objects.split


@pytest.mark.parametrize("width", [4, 8, 16])
def test_the_width_is_measured(width):
    image = canonical(photographed(waves(width), blur=0), "YX", None, None, None)
    lines = typical_lines([image], plan_of(nt.Recipe()).channel, dark=False)
    assert lines.width == pytest.approx(width, rel=0.25)


def test_gain_and_offset_change_nothing_and_a_size_is_kept():
    image = photographed(waves(5))
    recipe = nt.suggest(image, kind="filaments")
    assert nt.suggest(image / 64 + 3, kind="filaments") == recipe
    sized = nt.suggest(image, kind="filaments", size=9)
    assert (sized.prepare.ridges, sized.adjust.edge_radius) == (7.2, 9)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_dense_network_is_not_taken_for_its_meshes(sign):
    centres = np.random.default_rng(0).random((35, 2)) * 160
    distances, _ = KDTree(centres).query(np.indices((160, 160)).reshape(2, -1).T, 2)
    truth = (np.diff(distances) < 5).reshape(160, 160)
    assert dice(found(photographed(truth, sign * 100, 150)).mask, truth) > 0.9


def test_a_soma_far_wider_than_its_neurites_stays_solid():
    y, x = np.ogrid[:200, :200]
    soma = np.hypot(y - 100, x - 100) < 25
    neurites = (abs(y - 100) < 2) | (abs(x - y) < 2)
    result = found(photographed(np.maximum(3 * soma, neurites)))
    assert len(result.objects) == 1
    assert result.mask[soma | neurites].mean() > 0.99


def test_vessels_of_mixed_calibre_in_anisotropic_voxels():
    z, y, x = np.meshgrid(np.arange(20) * 2, np.arange(80), np.arange(80), indexing="ij")
    wide = np.hypot(z - 20, y - 20) <= 10
    thin = (np.hypot(z - 10, x - y + 30) <= 3) | (np.hypot(z - 30, y - 60) <= 3)
    stack = photographed(wide | thin, 40, blur=(0.7, 1, 1))
    mask = found(nt.Image(stack, axes="ZYX", scale=(2, 1, 1), unit="µm")).mask
    assert mask[np.hypot(z - 20, y - 20) <= 8].all()  # solid, but for its outermost voxels
    assert mask[thin].mean() > 0.9
    assert dice(mask, wide | thin) > 0.85


def test_one_faint_filament_does_not_bring_the_noise_with_it():
    truth = np.zeros((400, 400), bool)
    truth[200:203, 100:300] = True
    assert dice(found(photographed(truth, 30, 100)).mask, truth) > 0.6


def test_excluded_pixels_leave_no_rim():
    truth = waves(5)
    image = photographed(truth).astype(np.float32)
    image[:, 60:100] = np.nan
    truth[:, 60:100] = False
    result = found(image)
    assert len(result.objects) == 4
    assert dice(result.mask, truth) > 0.8


@pytest.mark.parametrize("shape", [(200, 200), (8, 64, 64), (1, 40), (3, 3)])
def test_a_blank_field_stays_empty(shape):
    image = nt.Image(photographed(np.zeros(shape)), axes="ZYX"[-len(shape) :])
    assert not found(image).mask.any()


def test_one_recipe_serves_a_blank_among_others():
    truth = waves(6)
    full = photographed(truth)
    blank = photographed(0 * truth)
    images = [canonical(one, "YX", None, None, None) for one in (blank, full, blank)]
    recipe = suggest_for(images, Request("filaments"))
    assert dice(nt.segment(full, recipe).mask, truth) > 0.8
    assert not nt.segment(blank, recipe).mask.any()


def test_a_real_neuron_is_nearly_all_one_piece(shared):
    result = found(nt.read(shared / "data/looks/xy_16bit__rat_hippocampal_neuron.tif"))
    sizes = np.bincount(result.labels.ravel())
    soma = result.labels[225, 215]
    assert soma != 0
    assert sizes[soma] > 0.8 * sizes[1:].sum()
