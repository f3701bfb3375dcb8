"""The kinds whose objects may fill the field: label_free, area and cells."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import ndimage as ndi

import napari_threshold as nt
from napari_threshold.auto.evidence.grain import grain_of
from napari_threshold.auto.request import Request
from napari_threshold.auto.scores import dice, object_f1
from napari_threshold.auto.suggest import suggest_for
from napari_threshold.image.canonical import canonical
from napari_threshold.image.stains import STAIN_SETS
from napari_threshold.samples import area, cells, label_free
from napari_threshold.samples.mottle import mottle

KINDS = {"label_free": label_free, "area": area, "cells": cells}
PART = np.s_[:256, :256]
each_kind = pytest.mark.parametrize("kind", KINDS)


@cache
def sample(kind):
    return KINDS[kind].sample()


def grey(kind):
    """Return a part of the kind's sample as one bright channel, and its mask."""
    image = sample(kind).image[PART]
    if kind == "area":
        image = 300 - image[..., 2].astype(np.uint16)
    return image, sample(kind).truth[PART] != 0


def found(image, kind, told=None, **geometry):
    return nt.segment(image, nt.suggest(image, kind=kind, **told or {}, **geometry), **geometry)


def blank(level=200):
    return np.random.default_rng(0).poisson(level * np.linspace(1, 1.1, 200) * np.ones((200, 1)))


def test_grain_tells_noise_from_structure():
    noise = np.random.default_rng(0).normal(0, 2, (300, 300))
    grain = grain_of(10 * mottle(noise.shape, 4, seed=1) + noise)
    assert grain.width == pytest.approx(2 * 4 * np.sqrt(np.log(2)), rel=0.15)
    assert grain.contrast == pytest.approx(10, rel=0.15)
    assert grain.noise == pytest.approx(2, rel=0.1)


@each_kind
def test_each_kind_finds_its_sample(kind):
    result = found(sample(kind).image, kind)
    assert dice(result.mask, sample(kind).truth != 0) > 0.93
    if kind == "cells":
        assert object_f1(result.labels, sample(kind).truth) > 0.9


@each_kind
def test_gain_and_type_do_not_matter(kind):
    image, _ = grey(kind)
    assert dice(found(image, kind).mask, found(image / 7919, kind).mask) > 0.999


@each_kind
def test_dark_objects_and_a_subtracted_background(kind):
    image, truth = grey(kind)
    dark = found(2 * int(image.max()) - image.astype(int), kind, {"foreground": "dark"})
    assert dark.recipe.foreground == "dark"
    assert dice(dark.mask, truth) > 0.85
    assert dice(found(image - np.median(image[~truth]), kind).mask, truth) > 0.85


@each_kind
def test_a_stack_with_missing_pixels(kind):
    image, truth = grey(kind)
    stack = np.stack([image, image]).astype(np.float32)
    stack[:, :40] = np.nan
    mask = found(stack, kind, axes="ZYX", scale=(4, 1, 1), unit="µm").mask
    assert not mask[:, :40].any()
    assert dice(mask[0, 40:], truth[40:]) > 0.88


@each_kind
def test_a_blank_field_stays_empty_alone_and_in_a_batch(kind):
    image, truth = grey(kind)
    empty = blank(np.median(image[~truth]))
    assert not found(empty, kind).mask.any()
    recipe = suggest_for([canonical(one, *[None] * 4) for one in (empty, image)], Request(kind))
    assert nt.segment(empty, recipe).mask.mean() < 0.001
    assert dice(nt.segment(image, recipe).mask, truth) > 0.88


@each_kind
@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (5, 6), (2, 2, 2)])
def test_tiny_and_flat_images(kind, shape):
    assert found(np.random.default_rng(0).random(shape), kind).mask.shape == shape
    assert not found(np.zeros(shape, np.uint8), kind).mask.any()


def test_a_confluent_field_is_full_alone_and_with_the_recipe_of_a_wound():
    image = sample("label_free").image[:, :90]
    assert found(image, "label_free").mask.mean() > 0.97
    recipe = nt.suggest(sample("label_free").image, kind="label_free")
    # A smooth spot at the border is not enclosed, so it is not filled.
    assert nt.segment(image, recipe).mask[12:-12, 12:-12].mean() > 0.99


def test_label_free_takes_the_transmitted_light():
    image = np.stack([grey("cells")[0], grey("label_free")[0]])
    assert nt.suggest(image, axes="CYX", kind="label_free").channel == 1


@pytest.mark.parametrize(("name", "coverage"), [("t0", 0.325), ("t24", 0.701)])
def test_a_real_wound(shared, name, coverage):
    image = nt.read(shared / f"data/assays/wound/DMSO_B5_{name}.JPG")
    assert found(image, "label_free").mask.mean() == pytest.approx(coverage, abs=0.06)


@pytest.mark.parametrize("level", [-0.8, 0.8])
def test_large_fluorescent_regions_are_whole(level):
    truth = mottle((256, 256), 25, seed=2) > level
    image = np.random.default_rng(0).poisson(20 + 150 * ndi.gaussian_filter(1.0 * truth, 1))
    assert dice(found(image, "area").mask, truth) > 0.97


def slide(hematoxylin, dab=0):
    vectors = STAIN_SETS["H-DAB"]
    density = np.multiply.outer(hematoxylin, vectors["hematoxylin"])
    density += np.multiply.outer(dab, vectors["dab"])
    return np.random.default_rng(0).normal(240 * 10**-density, 1.5).astype(np.uint8)


def test_pale_tissue_counts_against_the_glass():
    truth = mottle((256, 256), 25, seed=2) > -0.8
    result = found(slide(truth * (0.12 + 0.5 * (mottle(truth.shape, 3, seed=3) > 0))), "area")
    assert result.recipe.channel == "luminance"
    assert dice(result.mask, truth) > 0.98


def test_a_little_dab_is_preferred_to_much_hematoxylin_and_a_negative_slide_is_empty():
    nuclei = 0.1 + 0.8 * (mottle((256, 256), 3, seed=3) > 0.5)
    truth = mottle((256, 256), 10, seed=4) > 1.5
    result = found(slide(nuclei, 0.4 * truth), "area")
    assert result.recipe.channel == "dab"
    assert dice(result.mask, truth) > 0.9
    assert_array_equal(nt.segment(slide(nuclei), result.recipe).mask, False)


def test_cells_keep_to_a_given_size():
    assert nt.suggest(grey("cells")[0], kind="cells", size=70).objects.valleys == 70
