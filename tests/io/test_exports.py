"""ROI sets and GeoJSON, read back and filled, give the same objects."""

import dask.array as da
import numpy as np
import pytest
import roifile
import tifffile
from filling import features_in, fill_geojson, fill_rois
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_array_equal

import napari_threshold as nt
from napari_threshold.engine.segmenter import Segmenter
from napari_threshold.image.canonical import canonical
from napari_threshold.io.exports.geojson import write_geojson
from napari_threshold.io.exports.kinds import CLASSES, MASKS
from napari_threshold.io.exports.rois import write_rois
from napari_threshold.objects.objects import Objects

NUMBERS = np.array([0, 1, 70_000, 2**32 + 5])


def export(labels, folder, chunks=None):
    """Write TZYX labels both ways, check that they come back, and return the two files."""
    given_labels = labels
    if chunks is not None:
        given_labels = da.from_array(labels, chunks)
    objects = Objects.from_labels(given_labels, canonical(given_labels, "TZYX"))
    rois = folder / "rois.zip"
    geojson = folder / "objects.geojson"
    write_rois(rois, objects)
    write_geojson(geojson, objects)
    assert_array_equal(fill_rois(rois, labels.shape), labels)
    assert_array_equal(fill_geojson(geojson, labels.shape), labels)
    return rois, geojson


def drawn(*rows):
    return np.array([[[[int(pixel) for pixel in row.replace(".", "0")] for row in rows]]])


@settings(max_examples=60)
@given(
    st.tuples(st.integers(1, 2), st.integers(1, 2), st.integers(1, 8), st.integers(1, 8)).flatmap(
        lambda shape: arrays(int, shape, elements=st.sampled_from([0, 1, 1, 2, 3]))
    )
)
def test_any_labels_come_back(tmp_path_factory, codes):
    export(NUMBERS[codes], tmp_path_factory.mktemp("any"))


@pytest.mark.parametrize("share", [0.3, 0.5, 0.6, 0.8])
def test_noise_with_its_many_holes_and_corners_comes_back(tmp_path, share):
    export((np.random.default_rng(0).random((1, 1, 48, 48)) < share) * 7, tmp_path)


@pytest.mark.parametrize(
    ("rows", "rings"),
    [
        (["11", "1."], [1]),
        (["111", "1.1", "111"], [2]),
        (["1.", ".1"], [1, 1]),
        (["11.", "1.1", "111"], [2]),  # the hole meets the outside at a corner
        (["1111", "1.11", "11.1", "1111"], [3]),
        ([".1.", "1.1", ".1."], [1, 1, 1, 1]),
        (["11111", "1...1", "1.1.1", "1...1", "11111"], [2, 1]),
    ],
)
def test_an_object_is_one_roi_and_one_feature(tmp_path, rows, rings):
    rois, geojson = export(drawn(*rows), tmp_path)
    (roi,) = roifile.roiread(rois)
    assert roi.name == "1"
    assert roi.composite == (rings != [1])
    (feature,) = features_in(geojson)
    polygons = feature["geometry"]["coordinates"]
    if feature["geometry"]["type"] == "Polygon":
        polygons = [polygons]
    assert [len(polygon) for polygon in polygons] == rings
    assert "classification" not in feature["properties"]


@pytest.mark.parametrize(
    ("frames", "planes", "name", "position"),
    [(1, 1, "9", 0), (3, 1, "9_t3", 3), (1, 2, "9_z2", 2), (3, 2, "9_t3_z2", 0)],
)
def test_a_roi_has_the_position_that_its_stack_needs(tmp_path, frames, planes, name, position):
    labels = np.zeros((frames, planes, 3, 3), int)
    labels[-1, -1, 1, 1] = 9
    rois, _ = export(labels, tmp_path)
    (roi,) = roifile.roiread(rois)
    assert (roi.name, roi.position, roi.c_position) == (name, position, 0)


def test_an_image_too_wide_for_16_bits_comes_back(tmp_path):
    labels = np.zeros((1, 1, 3, 70_000), int)
    labels[..., 0, 5:40_000] = 1
    labels[..., 1, 32_760:32_767] = 2
    labels[..., 1, 32_767:32_769] = 3
    labels[..., 1:, 69_990:] = 4
    export(labels, tmp_path)


def test_an_outline_with_more_corners_than_16_bits_count_comes_back(tmp_path):
    labels = np.ones((1, 1, 3, 17_000), int)
    labels[..., ::2, ::2] = 0
    rois = tmp_path / "rois.zip"
    write_rois(rois, Objects.from_labels(labels, canonical(labels, "TZYX")))
    assert_array_equal(fill_rois(rois, labels.shape), labels)
    assert len(roifile.roiread(rois)[0].coordinates()) > 2**16


def test_no_objects_give_empty_files(tmp_path):
    rois, geojson = export(np.zeros((1, 1, 4, 4), int), tmp_path)
    assert roifile.roiread(rois) == []
    assert features_in(geojson) == []


def test_chunks_give_the_same_bytes(tmp_path):
    labels = np.kron(np.arange(1, 65).reshape(2, 2, 4, 4), np.ones((1, 2, 5, 5), int))
    labels *= np.random.default_rng(1).random(labels.shape) < 0.7
    whole = [path.read_bytes() for path in export(labels, tmp_path)]
    assert [path.read_bytes() for path in export(labels, tmp_path, (1, 3, 8, 8))] == whole


@pytest.mark.parametrize("chunked", [False, True])
def test_masks_and_class_maps_are_8_bit_and_calibrated(tmp_path, chunked):
    classes = np.random.default_rng(2).integers(0, 3, (3, 8, 9))
    pixels = (classes * 100).astype(np.uint16)
    if chunked:
        pixels = da.from_array(pixels, 5)
    recipe = nt.Recipe(method="manual", classes=3, params={"values": [50, 150]})
    structure = Segmenter(canonical(pixels, "ZYX", (2, 0.5, 0.5), "µm")).run(recipe)
    for kind, expected in (MASKS, (classes == 2) * 255), (CLASSES, classes):
        path = kind.write(tmp_path / kind.name, kind.extension, structure, "")
        image = nt.read(path)
        assert (image.data.dtype, image.scale, image.unit) == (np.uint8, (2, 0.5, 0.5), "µm")
        assert_array_equal(image.data, expected)
        if not chunked:
            assert_array_equal(tifffile.imread(path), expected)
