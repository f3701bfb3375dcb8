import warnings

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage as ndi
from skimage.measure import label, regionprops

import napari_threshold as nt

NUMBERS = {
    "uint8": [0, 3, 100, 255],
    ">u2": [0, 1, 300, 65535],
    "int32": [0, 5, 70_000, 2**31 - 1],
    "uint32": [0, 5, 2**31, 2**32 - 1],
    "uint64": [0, 2**31 + 1, 2**63 - 2, 2**63 - 1],
    "float64": [0, 2, 9, 2**40],
}


def scene(shape, seed=0):
    """Return three touching objects, each in several pieces, and intensities."""
    rng = np.random.default_rng(seed)
    field = ndi.gaussian_filter(rng.normal(size=shape), 1)
    labels = np.digitize(field, np.quantile(field, [0.4, 0.6, 0.8]))
    return labels, rng.integers(0, 4096, shape).astype(np.uint16)


def assert_agrees(table, labels, pixels, spacing=None):
    regions = regionprops(labels, pixels, spacing=spacing)
    assert len(table) == len(regions)
    for (_, row), region in zip(table.iterrows(), regions, strict=True):
        expected = {
            "pixels": region.num_pixels,
            "diameter": region.equivalent_diameter_area,
            "major_axis": region.axis_major_length,
            "minor_axis": region.axis_minor_length,
            "mean_intensity": region.intensity_mean,
            "min_intensity": region.intensity_min,
            "max_intensity": region.intensity_max,
            "total_intensity": region.image_intensity.sum(),
        }
        for axis, position in zip("zyx"[-labels.ndim :], region.centroid, strict=True):
            expected[f"centroid_{axis}"] = position
        if labels.ndim == 2:
            expected["area"] = region.area
            expected["eccentricity"] = region.eccentricity
            expected["perimeter"] = region.perimeter_crofton
        else:
            expected["volume"] = region.area
        assert row[list(expected)].to_dict() == pytest.approx(expected, abs=1e-6)


@given(st.integers(0, 999), st.sampled_from(list(NUMBERS)), st.sampled_from([1, 0.325]))
def test_sparse_labels_in_pieces_agree_with_regionprops(seed, dtype, side):
    labels, pixels = scene((20, 24), seed)
    table = nt.measure(np.array(NUMBERS[dtype], dtype)[labels], pixels, scale=(side, side))
    assert table["label"].tolist() == NUMBERS[dtype][1:]
    assert_agrees(table, labels, pixels, (side, side))


def test_a_stack_with_spacing_agrees_with_regionprops():
    labels, pixels = scene((6, 14, 16))
    spacing = (1.5, 0.4, 0.3)
    assert_agrees(nt.measure(labels, pixels, axes="ZYX", scale=spacing), labels, pixels, spacing)


def test_a_bool_mask_is_its_connected_parts():
    labels, pixels = scene((20, 24))
    assert_agrees(nt.measure(labels == 3, pixels), label(labels == 3), pixels)


def test_a_number_that_recurs_is_an_object_in_each_frame():
    labels, pixels = scene((3, 20, 24))
    labels[1] = 0
    table = nt.measure(labels, pixels, axes="TYX")
    assert table["frame"].tolist() == [0, 0, 0, 2, 2, 2]
    for frame in (0, 2):
        assert_agrees(table[table["frame"] == frame], labels[frame], pixels[frame])


@pytest.mark.parametrize(("axes", "dtype"), [("TYX", "uint64"), ("ZYX", "uint8")])
def test_chunks_measure_the_same(axes, dtype):
    labels, pixels = scene((3, 20, 24))
    labels = np.array(NUMBERS[dtype], dtype)[labels]
    labels[:, :10, :12] = 0  # a whole chunk
    chunked = nt.measure(da.from_array(labels, (2, 10, 12)), da.from_array(pixels, 13), axes=axes)
    pd.testing.assert_frame_equal(chunked, nt.measure(labels, pixels, axes=axes))


@pytest.mark.parametrize("dtype", [bool, np.uint16, float])
def test_no_object_gives_the_columns_and_no_row(dtype):
    labels, pixels = scene((20, 24))
    table = nt.measure(np.zeros(labels.shape, dtype), pixels)
    assert len(table) == 0
    assert list(table) == list(nt.measure(labels, pixels))


@pytest.mark.parametrize(
    "labels",
    [
        np.array([[0, -1]]),
        np.array([[0, 1.5]]),
        np.array([[0, 2**63]], np.uint64),
        da.from_array(np.array([[0, -1]])),
    ],
)
def test_numbers_that_are_no_labels_are_refused(labels):
    with pytest.raises(nt.ThresholdError, match="whole numbers"):
        nt.measure(labels, np.ones((1, 2)))


def test_a_mask_of_0_and_255_is_one_object_with_a_warning():
    mask = np.array([[255, 0, 0, 255, 0, 0, 255]], np.uint8)
    with pytest.warns(nt.ThresholdWarning, match="255, so its 3 separate pieces.*bool mask"):
        assert len(nt.measure(mask, mask)) == 1

    assay = nt.Assay(structures={"rim": {"around": "dots", "reach": 1}})
    notes = nt.analyze(mask, assay, labels={"dots": mask}).notes
    assert [note.code for note in notes] == ["mask_as_labels"]
    assert notes[0].message.startswith("dots: ")
    assert not nt.analyze(mask, assay, labels={"dots": mask > 0}).notes


def test_one_piece_in_each_frame_gets_no_warning():
    dish = np.array([[[255, 255, 0]], [[0, 0, 255]]], np.uint8)
    with warnings.catch_warnings():
        warnings.simplefilter("error", nt.ThresholdWarning)
        assert len(nt.measure(dish, dish, axes="TYX")) == 2
