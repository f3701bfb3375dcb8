import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import ndimage as ndi
from skimage import measure

import napari_threshold as nt
from napari_threshold.image.canonical import canonical
from napari_threshold.objects.hull import hulls
from napari_threshold.objects.objects import Objects
from napari_threshold.objects.spread import spread

EVERYTHING = dict.fromkeys(type(nt.Recipe().measure).model_fields, True)


def blobs(seed, shape):
    noise = ndi.gaussian_filter(np.random.default_rng(seed).normal(size=shape), 1.2)
    return noise / noise.std()


def above(threshold, **fields):
    return nt.Recipe(method="manual", params={"values": [threshold]}, **fields)


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from([(1, 1), (0.7, 0.3), (1, 1, 1), (2, 0.5, 0.5)]))
def test_any_labels_against_regionprops(seed, scale):
    shape = (5, 12, 14)
    if len(scale) == 2:
        shape = (30, 34)
    pixels = 1e6 + blobs(seed, shape)
    compact = measure.label(pixels > 1e6 + 0.7)
    compact[compact > 0] = compact[compact > 0] % 4 + 1  # some are in several pieces
    image = canonical(pixels, "ZYX"[-len(scale) :], scale=scale, unit="µm")
    objects = Objects.from_labels(image.align(compact * 70_000, "labels"), image)

    parts = measure.regionprops(compact, pixels, spacing=scale)
    for part, hull, (own,) in zip(parts, hulls(objects), spread(objects), strict=True):
        assert own["median"] == np.median(pixels[compact == part.label])
        assert own["std"] == pytest.approx(part.intensity_std)
        # scikit-image has no hull for a flat object in a stack.
        if len(scale) == 2 or np.linalg.matrix_rank(part.coords - part.coords[0]) == 3:
            assert hull["solidity"] == pytest.approx(part.solidity)
            assert hull["feret_diameter"] == pytest.approx(part.feret_diameter_max)


def test_a_flat_object_in_a_stack_has_a_hull():
    stack = np.zeros((3, 5, 9))
    stack[1, 2, 1:8] = 1
    table = nt.segment(stack, above(0.5, measure=EVERYTHING), axes="ZYX").objects
    assert table[["solidity", "feret_diameter"]].to_numpy().tolist() == [[1, 7]]


@pytest.mark.parametrize(
    ("axes", "shape", "chunks"),
    [("TCYX", (2, 2, 44, 50), (2, 2, 23, 26)), ("ZYX", (8, 24, 40), (4, 24, 21))],
)
def test_chunks_give_the_same_numbers(axes, shape, chunks):
    pixels = blobs(1, shape)
    pixels[..., 20, 5:25] = np.nan
    recipe = above(1.4, measure=EVERYTHING)
    whole = nt.segment(pixels, recipe, axes=axes).objects
    chunked = nt.segment(da.from_array(pixels, chunks), recipe, axes=axes).objects
    assert len(whole) > 10
    pd.testing.assert_frame_equal(chunked, whole, rtol=1e-9, atol=1e-6)


def test_many_objects_take_no_more_passes_than_one():
    def passes(step):
        dots = np.zeros((40, 40))
        dots[2::step, 2::step] = 1
        result = nt.segment(da.from_array(dots, (20, 40)), above(0.5, measure={"solidity": True}))
        started = []
        with pytest.MonkeyPatch.context() as patch:
            compute = da.Array.compute
            patch.setattr(
                da.Array, "compute", lambda *a, **k: started.append(1) or compute(*a, **k)
            )
            assert len(result.objects) == (40 // step) ** 2
        return len(started)

    assert passes(4) == passes(40) > 0


def test_an_object_too_large_for_memory_is_refused(monkeypatch):
    labels = np.zeros((1, 1, 2500, 2500), "u1")
    labels[0, 0, 0, 0] = labels[0, 0, -1, -1] = 1
    lazy = da.from_array(labels, 1250)
    objects = Objects.from_labels(lazy, canonical(lazy[0, 0]))
    monkeypatch.setattr("napari_threshold.core.memory._limit", lambda: 2**27)
    with pytest.raises(nt.ThresholdError, match="Measuring the largest object"):
        spread(objects)


@pytest.mark.parametrize(("axes", "shape"), [("YXS", (20, 20, 3)), ("ZYX", (4, 20, 20))])
def test_the_usual_columns_stay_and_a_blank_field_has_them_all(axes, shape):
    pixels = blobs(2, shape)
    usual = nt.segment(pixels, above(0.5), axes=axes).objects
    table = nt.segment(pixels, above(0.5, measure=EVERYTHING), axes=axes).objects
    pd.testing.assert_frame_equal(table.iloc[:, : usual.shape[1]], usual)
    blank = nt.segment(pixels, above(99, measure=EVERYTHING), axes=axes).objects
    assert len(blank) == 0
    assert list(blank) == list(table)


@pytest.mark.parametrize(
    "name", ["median_intensity", "std_intensity", "solidity", "feret_diameter"]
)
def test_a_switch_adds_only_its_column(name):
    pixels = blobs(3, (20, 20))
    usual = nt.segment(pixels, above(0.5)).objects
    assert list(nt.segment(pixels, above(0.5, measure={name: True})).objects) == [*usual, name]


def test_masked_pixels_are_left_out():
    pixels = np.ma.masked_equal(np.array([[[0, 9, 9, 9]], [[0, 4, 99, 6]]], "u1"), 99)
    table = nt.segment(pixels, above(5, channel=0, measure=EVERYTHING), axes="CYX").objects
    assert table[["median_intensity_1", "std_intensity_1"]].to_numpy().tolist() == [[5, 1]]


def test_the_density_of_each_stain():
    vectors = {"blue": (0.65, 0.7, 0.29), "brown": (0.27, 0.57, 0.78)}
    amounts = np.zeros((12, 12, 2))
    amounts[2:6, 2:7] = (0.8, 0.3)
    matrix = np.array([np.divide(vector, np.linalg.norm(vector)) for vector in vectors.values()])
    picture = 900 * 10 ** -(amounts @ matrix)
    recipe = above(0.4, channel="blue", stains=vectors, white=900, measure={"stain_density": True})
    for pixels in picture, da.from_array(picture, (4, 12, 3)):
        table = nt.segment(pixels, recipe, axes="YXS").objects
        assert_allclose(table[["mean_density_blue", "mean_density_brown"]], [[0.8, 0.3]], 1e-4)
        assert_allclose(table[["total_density_blue", "total_density_brown"]], [[16, 6]], 1e-4)


def test_a_grey_image_has_no_stains_and_says_so():
    result = nt.segment(blobs(4, (20, 20)), above(0.5, measure={"stain_density": True}))
    assert not any("density" in name for name in result.objects)
    assert any("not RGB" in str(note) for note in result.notes)
