from concurrent.futures import ThreadPoolExecutor

import pytest

from napari_threshold.core.notes import ThresholdError
from napari_threshold.io.read import read

from .helpers import GREY, check, noise


def test_only_y_and_x_may_have_length_one(tiff):
    data = noise(1, 2, 1, 1, 6)
    check(read(tiff(data, ome=True, metadata={"axes": "TCZYX"})), data[0, :, 0], "CYX")


def test_samples(tiff):
    data = noise(5, 6, 3)
    planar = data.transpose(2, 0, 1)
    check(read(tiff(data, photometric="rgb")), data, "YXS")
    check(read(tiff(planar, photometric="rgb", planarconfig="separate")), data, "YXS")
    check(read(tiff(data, planarconfig="contig", **GREY)), planar, "CYX")
    check(read(tiff(data[..., :2], extrasamples=["unassalpha"], **GREY)), data[..., 0], "YX")


def test_rgb_channels_become_channels(tiff):
    data = noise(2, 5, 6, 3)
    image = read(tiff(data, photometric="rgb", metadata={"axes": "CYXS"}))
    check(image, data.transpose(0, 3, 1, 2).reshape(6, 5, 6), "CYX")


def test_min_is_white(tiff):
    data = noise(5, 6, dtype="u1")
    check(read(tiff(data, photometric="miniswhite")), 255 - data, "YX")
    fiji = {"description": "ImageJ=1.54f\n", "metadata": None}
    check(read(tiff(data, photometric="miniswhite", **fiji)), data, "YX")


def test_one_bit_tiff(tiff):
    mask = noise(5, 11) > 2000
    check(read(tiff(mask)), mask.astype("u1"), "YX")
    check(read(tiff(mask, photometric="miniswhite", metadata=None)), (~mask).astype("u1"), "YX")


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (noise(2, 2, 5, 6), {}, "does not say what its axes"),
        (noise(2, 5, 6), {"metadata": {"axes": "EYX"}}, "axis is not supported"),
        (noise(5, 6, dtype="c8"), {}, "complex64"),
    ],
)
def test_unsupported_content(tiff, data, options, cause):
    with pytest.raises(ThresholdError, match=f"a.tif.*{cause}"):
        read(tiff(data, **options))


def test_threads(tiff):
    paths = [tiff(noise(5, 20, 30) + i, f"{i}.tif", compression="zlib") for i in range(4)] * 4
    with ThreadPoolExecutor(4) as pool:
        for i, image in enumerate(pool.map(read, paths)):
            check(image, noise(5, 20, 30) + i % 4, "ZYX")
