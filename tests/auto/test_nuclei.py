"""Auto for nuclei: in sections, in clumps, in stacks, and at a size that it is given."""

import numpy as np
import pytest
import scenes
from scipy import ndimage as ndi

import napari_threshold as nt
from napari_threshold.auto.scores import object_f1
from napari_threshold.image.stains import STAIN_SETS


def nuclei_in(image, **told):
    return nt.segment(image, nt.suggest(image, kind="nuclei", **told))


@pytest.mark.parametrize("glass", [0, 300])
def test_nuclei_in_a_blotchy_section(glass):
    rng = np.random.default_rng(0)
    truth = scenes.balls((240, 240), 9, 40, jitter=0.15)
    blotches = ndi.gaussian_filter(rng.normal(size=truth.shape), 4)
    stroma = np.clip(0.25 + 0.2 * blotches / blotches.std(), 0, 0.5)
    hematoxylin, eosin = np.array(list(STAIN_SETS["H&E"].values()))
    density = np.where(truth, 1.1, stroma)[..., None] * hematoxylin + stroma[..., None] * eosin
    density = ndi.gaussian_filter(np.pad(density, [(0, 0), (0, glass), (0, 0)]), (1, 1, 0))
    image = np.uint8(rng.normal(235 * 10**-density, 1))
    assert object_f1(nuclei_in(image).labels, np.pad(truth, [(0, 0), (0, glass)])) > 0.9


def test_pairs_without_a_neck_are_split_at_their_seam():
    singles = scenes.balls((250, 250), 12, 50)
    y, x = np.indices((50, 250))
    pairs = np.hypot((y - 25) / 12, (x % 50 - 25) / 20) < 1
    seam = 1 - 0.4 * np.exp(-((x % 50 - 25) ** 2) / 8)
    image = scenes.photograph(30 + 400 * np.vstack([singles > 0, pairs * seam]))
    assert len(nuclei_in(image).objects) == 25 + 2 * 5


def test_what_is_debris_follows_from_the_size():
    large = scenes.balls((300, 300), 30, 100, jitter=0) > 0
    small = np.roll(scenes.balls((300, 300), 6, 100, jitter=0), (40, 40), (0, 1)) > 0
    image = scenes.photograph(30 + 300 * (large | small))
    assert len(nuclei_in(image, size=60).objects) == 9
    assert len(nuclei_in(image, size=30).objects) == 18


def test_a_size_finds_nothing_in_a_blank_field():
    assert not nuclei_in(scenes.blank()[0], size=20).mask.any()


@pytest.mark.parametrize("size", [0.01, 3, 1e4])
def test_any_size_gives_a_result(size):
    image = scenes.photograph(30 + 300 * (scenes.balls((100, 100), 6, 25) > 0))
    assert nuclei_in(image, size=size).mask.shape == image.shape


def test_real_clumps_are_split(shared):
    image = nt.read(shared / "data/assays/translocation/Channel 2-01-A-01-00.tif")
    assert len(nuclei_in(image).objects) == pytest.approx(744, rel=0.1)
