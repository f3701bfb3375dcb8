"""Auto within a parent: foci in nuclei, and a stain in tissue."""

import dask.array as da
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import ndimage

import napari_threshold as nt
from napari_threshold.core.filters.laplacian import laplacian_of_gaussian, without_edges
from napari_threshold.samples.ellipses import ellipses, lit
from napari_threshold.samples.mottle import mottle
from napari_threshold.samples.sample import photograph

SHAPE = (160, 160)


def inside(image, parents, kind, **fields):
    assay = nt.Assay({"child": {"auto": kind, "inside": "parent", **fields}})
    return nt.analyze(image, assay, labels={"parent": parents})


def centres(nuclei):
    places = ndimage.center_of_mass(nuclei > 0, nuclei, range(1, nuclei.max() + 1))
    return np.rint(places).astype(int)


@pytest.mark.parametrize("texture", [0, 0.15])
@pytest.mark.parametrize(("radius", "count"), [(10, 14), (22, 3)])
def test_bright_nuclei_have_their_foci_and_a_control_has_none(radius, count, texture):
    nuclei = ellipses(SHAPE, (radius, radius), count)
    light = 20 + lit(nuclei, 200, 900) * (1 + texture * mottle(SHAPE, 1.5, seed=1))
    control = photograph(light, blur=1.3)
    for y, x in centres(nuclei)[1:]:
        light[y, [x - 3, x + 3]] += 10_000

    treated = inside(photograph(light, blur=1.3), nuclei, "spots")
    assert list(treated["parent"].objects["child_count"]) == [0] + [2] * (count - 1)
    assert not inside(control, nuclei, "spots")["child"].labels.any()
    assert not nt.analyze(control, treated.assay, labels={"parent": nuclei})["child"].labels.any()


def test_nucleoli_are_no_foci_unless_dark_spots_are_asked_for():
    nuclei = ellipses(SHAPE, (22, 22), 3)
    light = 20 + lit(nuclei, 500, 900)
    for y, x in centres(nuclei):
        light[y - 2 : y + 3, x - 2 : x + 3] *= 0.3
    image = photograph(light, blur=1.3)
    assert not inside(image, nuclei, "spots")["child"].labels.any()
    assert inside(image, nuclei, "spots", foreground="dark")["child"].labels.max() == 3


def test_ignoring_edges_leaves_a_spot_and_no_rim():
    y, x = np.indices((1, 80, 80))[1:]
    sigmas = (0, 1.3, 1.3)
    disc = ndimage.gaussian_filter(1.0 * (np.hypot(y - 40, x - 40) < 25), sigmas)
    image = disc + np.exp(-((y - 40) ** 2 + (x - 40) ** 2) / 4)
    plain = laplacian_of_gaussian(image, None, sigmas)
    damped = without_edges(plain, image, None, sigmas)
    rim = np.hypot(y - 40, x - 40) > 12
    assert plain[rim].max() > 0.2 * plain.max()
    assert_allclose(damped[rim], 0, atol=0.01 * plain.max())
    assert_allclose(damped.max(), plain.max())


def test_chunks_ignore_the_same_edges():
    shape = (5, 50, 60)
    image = mottle(shape, 1, seed=2)
    regions = mottle(shape, 5, seed=3) > -0.5
    recipe = nt.Recipe(
        method="manual", params={"values": [0.2]}, prepare={"spots": 3, "ignore_edges": True}
    )
    whole = nt.segment(image, recipe, axes="ZYX", regions=regions)
    chunked = nt.segment(da.from_array(image, (5, 25, 30)), recipe, axes="ZYX", regions=regions)
    assert whole.mask.any()
    assert_array_equal(chunked.mask, whole.mask)


@pytest.mark.parametrize("share", [0, 0.05, 0.5, 0.9])
def test_a_fluorescent_stain_may_cover_any_share_of_the_tissue(share):
    tissue = np.indices(SHAPE)[1] > 40
    patches = mottle(SHAPE, 8, seed=5)
    stained = tissue & (patches > np.quantile(patches[tissue], 1 - share))
    light = 20 + (40 * tissue + 300 * stained) * (1 + 0.2 * mottle(SHAPE, 2, seed=1))
    summary = inside(photograph(light), tissue, "area").summary
    assert summary["child_share"][0] == pytest.approx(share, abs=0.03)
