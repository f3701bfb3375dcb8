"""Auto on a small part of a large field."""

import imageio.v3 as iio
import numpy as np
import pytest

import napari_threshold as nt
from napari_threshold.auto import suggest
from napari_threshold.auto.base import cleaning_recipe
from napari_threshold.auto.request import Request
from napari_threshold.auto.shortcut import recipe_for_plain_nuclei
from napari_threshold.image.canonical import canonical
from napari_threshold.samples import filaments, rods, spots


def shortcut(image):
    samples = [canonical(image)]
    return recipe_for_plain_nuclei(samples, cleaning_recipe(samples, Request()), Request())


def test_plain_nuclei_are_counted_as_from_the_whole(shared, monkeypatch):
    field = iio.imread(min((shared / "data/nuclei/bbbc039/images").iterdir()))
    mosaic = np.tile(field, (2, 2))[:1024, :1024]
    quick = shortcut(mosaic)
    assert quick is not None
    monkeypatch.setattr(suggest, "recipe_for_plain_nuclei", lambda *_: None)
    count = len(nt.segment(mosaic).objects)
    assert len(nt.segment(mosaic, quick).objects) == pytest.approx(count, rel=0.02)


@pytest.mark.parametrize("kind", [filaments, rods, spots])
def test_other_kinds_are_looked_at_whole(kind):
    assert shortcut(np.tile(kind.sample().image, (3, 3))) is None


def test_so_are_a_blank_field_and_a_few_large_nuclei(nuclei):
    assert shortcut(np.random.default_rng(0).poisson(100, (900, 900)).astype("u2")) is None
    assert shortcut(nuclei.repeat(3, 0).repeat(3, 1)) is None


def test_and_an_embryo_whose_tip_alone_looks_plain(shared):
    folder = shared / "data/nuclei/dsb2018_fluorescence/images"
    embryos = [iio.imread(path) for path in folder.iterdir() if iio.improps(path).shape[1] == 1272]
    assert embryos
    assert all(shortcut(embryo) is None for embryo in embryos)
