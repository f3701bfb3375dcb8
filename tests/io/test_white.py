import re

import numpy as np
import pytest
import tifffile

from napari_threshold.io.read import read

from .helpers import check, noise

MAX_SAMPLE_VALUE = 281


def max_sample_value(*values):
    return {"extratags": [(MAX_SAMPLE_VALUE, "H", len(values), values, True)]}


def significant_bits(bits):
    return {"ome": True, "metadata": {"SignificantBits": bits}}


@pytest.mark.parametrize(
    ("options", "white"),
    [
        ({}, None),
        (max_sample_value(4095), 4095),
        (max_sample_value(4095, 4095, 4095), 4095),
        (max_sample_value(16383), 16383),
        (max_sample_value(65535), None),
        (max_sample_value(5000), None),  # not a bit depth
        (max_sample_value(1023), None),  # the pixels exceed it
        (max_sample_value(0), None),
        (significant_bits(12), 4095),
        (significant_bits(16), None),
        (significant_bits(10), None),
        (significant_bits(0), None),
        (significant_bits("many"), None),
        (significant_bits(16) | max_sample_value(4095), 4095),
    ],
)
def test_tiff(tiff, options, white):
    data = noise(5, 6, 3)
    image = read(tiff(data, photometric="rgb", **options))
    check(image, data, "YXS")
    assert image.white == white


def test_tiff_with_packed_samples(tiff):
    # Three bytes hold two samples of 12 bits, so eight pixels of 12 bits are six of 16.
    stored = np.full((5, 6, 3), 0xFFFF, "u2")
    path = tiff(stored, photometric="rgb", metadata=None)
    with tifffile.TiffFile(path, mode="r+") as tif:
        tif.pages.first.tags["BitsPerSample"].overwrite((12, 12, 12))
        tif.pages.first.tags["ImageWidth"].overwrite(8)
    image = read(path)
    check(image, np.full((5, 8, 3), 4095, "u2"), "YXS")
    assert image.white == 4095


def test_alpha_may_exceed_white(tiff):
    data = noise(5, 6, 4)
    data[..., 3] = 65535
    assert read(tiff(data, photometric="rgb", **significant_bits(12))).white == 4095


def test_only_rgb_integers_have_a_white(tiff):
    assert read(tiff(noise(5, 6), **significant_bits(12))).white is None
    floats = noise(5, 6, 3, dtype="f4")
    assert read(tiff(floats, photometric="rgb", **significant_bits(12))).white is None


def test_a_large_image_is_taken_at_its_word(tiff, lazy):
    assert read(tiff(noise(5, 6, 3), photometric="rgb", **significant_bits(10))).white == 1023


@pytest.mark.parametrize(("bits", "white"), [(b"12", 4095), (b"16", None), (b"10", None)])
def test_czi(tmp_path, bits, white):
    pytest.importorskip("pylibCZIrw")
    from pylibCZIrw import czi

    path = tmp_path / "a.czi"
    with czi.create_czi(str(path)) as file:
        file.write(noise(5, 6, 3))
        file.write_metadata()
    # The writer cannot state a depth, so one takes the place of an element that is not read.
    content = path.read_bytes()
    unused = re.search(rb"<Dimensions>.*?</Dimensions>", content, re.DOTALL).group()
    depth = b"<ComponentBitCount>" + bits + b"</ComponentBitCount>"
    path.write_bytes(content.replace(unused, depth.ljust(len(unused))))
    assert read(path).white == white
