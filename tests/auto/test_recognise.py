"""Told nothing, Auto works out the kind; told a kind, it works out the channel."""

from importlib import import_module

import numpy as np
import pytest
import scenes
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage as ndi

import napari_threshold as nt
from napari_threshold.auto.base import base_recipe
from napari_threshold.auto.evidence.scale_space import scale_space
from napari_threshold.auto.evidence.shapes import Shapes
from napari_threshold.auto.evidence.strongest_blobs import sharpness
from napari_threshold.auto.recognise import plausible_kinds
from napari_threshold.auto.request import Request
from napari_threshold.auto.suggest import suggestions_for
from napari_threshold.image.canonical import canonical
from napari_threshold.image.sampling import sample

SHAPE = (256, 256)
NUCLEI = scenes.balls(SHAPE, 20, 64, jitter=0.1) > 0


def kinds(*images, regions=None, **told):
    samples = [sample(canonical(image, regions=regions)) for image in images]
    request = Request(**told)
    return plausible_kinds(samples, base_recipe(samples, request), request)


def base_of(image, axes=None, **told):
    return base_recipe([canonical(image, axes)], Request(**told))


def points(sigma, count=60, within=None):
    """Points of light of height 1."""
    if within is None:
        within = np.pad(np.ones(np.subtract(SHAPE, 8), bool), 4)
    light = np.zeros(SHAPE)
    light.flat[np.random.default_rng(1).choice(np.flatnonzero(within), count, replace=False)] = 1
    return 2 * np.pi * sigma**2 * ndi.gaussian_filter(light, sigma)


def bacteria(width=8):
    y, x = np.indices(SHAPE)
    rng = np.random.default_rng(0)
    mask = np.zeros(SHAPE, bool)
    for row in range(3 * width, 250, 5 * width):
        for column in range(3 * width, 250, 5 * width):
            angle = rng.uniform(0, np.pi)
            along = (y - row) * np.sin(angle) + (x - column) * np.cos(angle)
            across = (y - row) * np.cos(angle) - (x - column) * np.sin(angle)
            mask |= np.hypot(np.maximum(abs(along) - 1.3 * width, 0), across) < width / 2
    return mask.astype(float)


def phase_contrast(thickness, halo):
    return scenes.photograph(1000 - 600 * (thickness - ndi.gaussian_filter(thickness, halo)))


def spots():
    return scenes.photograph(30 + 200 * points(1.4), blur=0)


def nuclei():
    return scenes.photograph(30 + 200 * NUCLEI)


def network():
    return scenes.network()[0][:256, :256]


def test_each_level_has_the_laplacian_of_its_sigma():
    plane = ndi.gaussian_filter(np.random.default_rng(0).normal(size=(160, 160)), 2)
    for level in scale_space(plane)[:7]:
        smoothed = ndi.gaussian_filter(plane, level.sigma)[:: level.step, :: level.step]
        expected = -((level.sigma / level.step) ** 2) * ndi.laplace(smoothed)[8:-8, 8:-8]
        found = (level.across + level.along)[8:-8, 8:-8]
        assert abs(found - expected).max() < 0.01 * abs(expected).max()


def test_a_disc_is_one_round_blob_with_an_outline_and_a_glow_has_none():
    radii = np.hypot(*np.mgrid[-64:64, -64:64])
    for plane, least, most in (
        (1.0 * (radii < 11.3), 0.6, 1),
        (np.exp(-(radii**2) / 128), 0.2, 0.35),
    ):
        shapes = Shapes.of_plane(plane)
        blob = shapes.blobs[0]
        assert (blob["y"], blob["x"], blob["sigma"]) == (64, 64, 8)
        assert blob["roundness"] > 0.95
        assert least < sharpness(shapes.blobs[:1], shapes.levels)[0] < most


@pytest.mark.parametrize(
    ("name", "kind"),
    [(name, "spots") for name in ("spots", "faint_spots")]
    + [(name, "filaments") for name in ("filaments", "network")]
    + [
        (name, "nuclei")
        for name in ("confluent", "crowded", "dark_cells", "stack", "one_cell", "hot_pixels")
    ]
    + [(name, "nuclei") for name in ("padded", "noisy", "blank", "vignetted_blank")],
)
def test_scenes(name, kind):
    assert kinds(getattr(scenes, name)()[0][..., :320, :320]) == [kind]


@pytest.mark.parametrize("sigma", [0.6, 1, 2, 3])
def test_spots_at_any_magnification(sigma):
    assert kinds(scenes.photograph(30 + 300 * points(sigma, 30), blur=0)) == ["spots"]


@pytest.mark.parametrize("width", [5, 8, 14])
def test_bacteria_in_fluorescence_and_in_phase_contrast(width):
    assert kinds(scenes.photograph(30 + 200 * bacteria(width))) == ["rods"]
    assert kinds(phase_contrast(bacteria(width), halo=width)) == ["rods"]


def test_unstained_cells():
    grain = np.random.default_rng(0).normal(size=SHAPE)
    cells = ndi.gaussian_filter(grain, 8) > 0.015
    assert kinds(phase_contrast(1.0 * cells, halo=3)) == ["label_free"]


def test_tubes_that_cross_the_planes():
    z, y, x = np.indices((40, 128, 128))
    tubes = np.zeros(z.shape, bool)
    for start in range(10, 128, 22):
        tubes |= np.hypot(y - start - 5 * np.sin(z / 5), (x - 20 - 2 * z) / 2) < 2.5
    assert kinds(scenes.photograph(30 + 200 * tubes)) == ["filaments"]


def test_faint_neurites_come_before_their_cell_bodies():
    somas = scenes.balls(SHAPE, 10, 128) > 0
    light = 1000 * somas + 100 * scenes.filaments()[1][:256, :256].astype(bool)
    assert kinds(scenes.photograph(30 + light)) == ["filaments", "nuclei"]


def test_nuclei_and_their_foci_are_both_offered_the_plainer_first():
    foci = points(1.4, 120, within=ndi.binary_erosion(NUCLEI, iterations=3))
    chromatin = ndi.gaussian_filter(foci, (0, 1.1))  # whose clumps are not circular
    speckled = scenes.photograph(30 + 400 * NUCLEI + 500 * chromatin, blur=0.5)
    fish = scenes.photograph(30 + 100 * NUCLEI + 500 * foci, blur=0.5)
    assert kinds(speckled) == ["nuclei", "spots"]
    recipes = suggestions_for([canonical(fish)])
    assert [recipe.kind for recipe in recipes] == ["spots", "nuclei"]
    assert nt.suggest(fish) == recipes[0]

    assert kinds(fish, size=40) == ["nuclei"]
    assert kinds(speckled, size=3)[0] == "spots"


def test_the_side_that_is_told_decides_what_is_seen():
    image = scenes.photograph(300 + 200 * bacteria() - 250 * points(1.5, 40).clip(max=1))
    assert kinds(image, foreground="bright") == ["rods"]
    assert kinds(image, foreground="dark", size=4)[0] == "spots"


def test_samples_vote_and_blank_ones_abstain():
    blank = scenes.blank()[0][:128, :128]
    assert kinds(blank, blank, blank, spots()) == ["spots"]
    assert kinds(spots(), nuclei(), spots()) == ["spots"]
    assert kinds(spots(), nuclei()) == ["nuclei", "spots"]


def test_excluded_pixels_say_nothing():
    image = np.hstack([spots(), 5 * network()]).astype(float)
    left = np.indices(image.shape)[1] < 256
    assert kinds(image, regions=left) == kinds(np.where(left, image, np.nan)) == ["spots"]
    assert kinds(image, regions=~left) == ["filaments"]


@pytest.mark.parametrize("gain", [1e-12, 1e30])
def test_gain_and_offset_do_not_matter(gain):
    images = (spots(), network(), nuclei())
    found = [kinds(gain * (image + 500.0)) for image in images]
    assert found == [["spots"], ["filaments"], ["nuclei"]]


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    shape=st.tuples(st.sampled_from([1, 1, 3]), st.integers(1, 50), st.integers(1, 50)),
    lit=st.sampled_from([0, 0.01, 0.3, 1]),
    missing=st.sampled_from([0, 0, 0.2, 0.95, 1]),
    size=st.sampled_from([None, None, 0.1, 3, 1e6]),
)
def test_any_image_gets_one_kind_or_two(shape, lit, missing, size):
    rng = np.random.default_rng(0)
    image = ndi.maximum_filter(1.0 * (rng.random(shape) < lit), 2)
    image[rng.random(shape) < missing] = np.nan
    samples = [canonical(image, "ZYX")]
    found = plausible_kinds(samples, nt.Recipe(), Request(size=size))
    assert len(found) == len(set(found)) in (1, 2)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("looks/xy_16bit__autophagosomes.tif", "spots"),
        ("looks/xy_16bit__microtubules.tif", "filaments"),
        ("looks/xy_16bit__rat_hippocampal_neuron.tif", "filaments"),
        ("looks/xy_8bit__mitocheck_incenp_t70.tif", "nuclei"),
        ("looks/xy_8bit__some_spots_with_uneven_bg.tif", "spots"),
        ("looks/xyz_8bit__nucleus.tif", "nuclei"),
        ("assays/colonies/6-1.jpg", "nuclei"),
        ("assays/speckles/1-162hrh2ax2.tif", "spots"),
        ("assays/wound/DMSO_B5_t0.JPG", "label_free"),
        ("kinds/rods/worms/images/A01.png", "rods"),
    ],
)
def test_real_images(shared, path, expected):
    assert kinds(nt.read(shared / "data" / path))[0] == expected


def test_each_kind_takes_its_channel():
    cells = scenes.photograph(30 + 100 * ndi.binary_dilation(NUCLEI, iterations=10))
    blank = scenes.blank()[0][:256, :256]
    rods = scenes.photograph(30 + 200 * bacteria())
    image = np.stack([blank, nuclei(), spots(), cells, network(), rods])
    for kind, channel in ("spots", 2), ("cells", 3), ("filaments", 4), ("rods", 5):
        assert base_of(image, "CYX", kind=kind).channel == channel
    assert base_of(image, "CYX", kind="spots", channel=1).channel == 1
    assert base_of(image[[0, 0]], "CYX", kind="spots").channel == 0


def test_the_cell_bodies_of_a_real_assay(shared):
    files = sorted((shared / "data/assays/human").glob("*.tif"))
    image = np.stack([nt.read(file).data for file in files])
    assert base_of(image, "CYX", kind="cells").channel == 2


def test_the_nuclear_stain_is_not_taken_for_the_cells():
    wide = scenes.photograph(30 + 100 * ndi.binary_dilation(NUCLEI, iterations=3))
    image = nt.Image(np.stack([wide, nuclei()]), "CYX", channel_names=("DAPI", "GFP"))
    assert base_of(image, kind="cells").channel == "GFP"
    assert base_of(image, kind="nuclei").channel == "DAPI"


def test_spots_beside_a_counterstain_in_a_merged_picture():
    red, blue = spots() - 100, nuclei() - 100
    assert base_of(np.dstack([red, 0 * red, blue]), kind="spots").channel == "red"
    assert base_of(np.dstack([red, red, red]), kind="spots").channel == "maximum"


def test_tiny_spots_are_not_hot_pixels():
    tiny = scenes.photograph(30 + 3000 * points(0.45), blur=0)
    assert base_of(tiny).prepare.smooth == "none"

    single = points(0.01) > 0
    assert base_of(np.where(single, 4000, spots()), kind="spots").prepare.smooth == "median"
    alone = scenes.photograph(30 + 3000 * single, blur=0)
    assert base_of(alone).prepare.smooth == "median"
    assert base_of(alone, kind="spots").prepare.smooth == "none"


@pytest.mark.parametrize("kind", ["nuclei", "spots", "filaments", "rods", "label_free"])
def test_the_sample_of_each_kind(kind):
    assert kinds(import_module(f"napari_threshold.samples.{kind}").sample().image)[0] == kind


@pytest.mark.parametrize("seed", range(6))
def test_the_rim_of_one_large_nucleus_is_no_filament(seed):
    y, x = np.mgrid[-100:100, -100:100]
    light = 30 + 200 * (np.hypot(y / 70, x / 50) < 1)
    for at_y, at_x in (-30, 0), (10, -20), (25, 18):
        light[np.hypot(y - at_y, x - at_x) < 8 + seed] = 80
    assert kinds(scenes.photograph(light, seed)) == ["nuclei"]
